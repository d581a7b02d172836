#include "tools/cli/commands.h"
#include "tools/cli/describe.h"
#include "tools/cli/files.h"
#include "tools/cli/progress.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>

static acgp_context *volatile fitting;
static volatile sig_atomic_t interrupted;

static void interrupt(int number) {
    (void)number;
    interrupted = 1;
    acgp_context_interrupt(fitting);
}

/* A run is announced if it has this long to go. */
enum { LONG_SECONDS = 30 };

typedef struct {
    bool quiet;
    double announced;
} watch;

static int show_step(void *user, const acgp_fit_step *step) {
    watch *w = user;
    if (!w->quiet && step->expected_seconds > fmax(step->seconds + LONG_SECONDS, 1.5 * w->announced)) {
        bool minutes = step->expected_seconds >= 120;
        progress_clear();
        fprintf(stderr, "note: %s%sthis fit should take about %.0f %s; --max-seconds bounds it\n",
                step->reason, *step->reason ? "; " : "", step->expected_seconds / (minutes ? 60 : 1),
                minutes ? "minutes" : "seconds");
        w->announced = step->expected_seconds;
    }
    progress_show("%" PRId64 " rows, evaluation %" PRId64 ": log p(y) per row %.5f, noise %.3g, %.0f s",
                  step->rows, step->evaluations, step->lml / (double)step->rows, step->noise, step->seconds);
    return 0;
}

/* An interrupted fit leaves the old file, and saves its own model beside that. A device or a pipe has nothing
 * to lose. If saving fails, the parameters are still shown. */
static void save(job *j, const char *output) {
    struct stat old;
    char path[PATH_MAX + 16];
    bool beside = interrupted && (stat(output, &old) != 0 || S_ISREG(old.st_mode));
    snprintf(path, sizeof path, "%s%s", output, beside ? ".partial" : "");
    if ((beside && !files_may_write(j, path)) || !job_check(j, acgp_model_save(j->model, path)))
        j->quiet = false;
    else if (beside)
        fprintf(stderr, "note: the partial model is saved as %s; %s was not written\n", path, output);
}

/* The first Ctrl-C ends the search and keeps its best model. A second one ends the program. */
static bool fit(job *j) {
    struct sigaction once = {.sa_handler = interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, before;
    fitting = j->context;
    sigaction(SIGINT, &once, &before);
    acgp_status status = acgp_fit(j->prior, j->data, j->options, &j->model);
    sigaction(SIGINT, &before, NULL);
    return job_check(j, status);
}

/* These settings belong to one kernel, or to the one way in which that is to be fitted. */
static const char *default_kernel(arguments *args) {
    static const flag of_one_kernel[] = {FLAG_LENGTHSCALE, FLAG_VARIANCE, FLAG_NO_OPTIMIZE, FLAG_FIX,
                                         FLAG_BOUNDS,      FLAG_TREND,    FLAG_RESTARTS};
    bool any = flag_choice(args, FLAG_STRATEGY, "staged|paper|exact", 0) ||
               flag_choice(args, FLAG_PRIORS, "weak|none", 0);
    for (size_t i = 0; i < sizeof of_one_kernel / sizeof *of_one_kernel; i++)
        any = any || args->values[of_one_kernel[i]];
    return any ? "matern32" : "auto";
}

int command_fit(arguments *args) {
    job j;
    watch w = {.quiet = args->values[FLAG_QUIET]};
    const char *output = args->values[FLAG_OUTPUT];
    if (!output)
        usage_error(args, "fit needs -o MODEL, the file to write");
    args->values[FLAG_STANDARDIZE] = NULL; /* a fit does that inside, and stays in the file's units */
    if (!args->values[FLAG_KERNEL])
        args->values[FLAG_KERNEL] = default_kernel(args);
    if (job_open(&j, args) && output && files_check_output(&j, output) &&
        job_check(&j, acgp_options_set_fit_progress(j.options, show_step, &w)) &&
        job_read(&j, args->operands[0]) && fit(&j)) {
        if (!j.follower)
            save(&j, output);
        describe_model(&j, true);
    }
    int status = job_close(&j);
    return interrupted ? 128 + SIGINT : status;
}
