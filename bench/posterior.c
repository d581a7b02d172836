/* acgp-bench posterior: solves against LAPACK's dpotrs on the host, and a sliding window against a new
 * factor. */
#include "baseline.h"
#include "commands.h"
#include "made_rows.h"

#include "base/clock.h"
#include "tools/cli/report.h"

#include <acgp/posterior.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { COLUMNS = 64, FACTORS = 5, SOLVES = 20 };
enum { FACTOR, SOLVE, DPOTRS, SOLVE_MANY, DPOTRS_MANY, SLIDE, TIMES };

typedef struct {
    job job;
    int64_t rows, slides;
    double *x, *y; /* of the rows and those that slide in */
    double *b, *solved;
    acgp_posterior *posterior;
    double seconds[TIMES]; /* the best of the runs, but a slide's mean */
    double drift;          /* of log p(y) after the slides, relative to a new factor's */
} window;

static void record(window *w, int which, double start) {
    w->seconds[which] = fmin(w->seconds[which] ? w->seconds[which] : INFINITY, clock_seconds() - start);
}

/* Makes the posterior of so many rows, or adds them to it. */
static bool condition(window *w, int64_t first, int64_t count) {
    job *j = &w->job;
    acgp_data *data = NULL;
    bool ok = job_check(j, acgp_data_create(j->context, count, MADE_INPUTS, w->x + first * MADE_INPUTS,
                                            w->y + first, &data)) &&
              job_check(j, w->posterior ? acgp_posterior_add_rows(w->posterior, data)
                                        : acgp_posterior_create(j->prior, data, NULL, &w->posterior));
    acgp_data_destroy(data);
    return ok;
}

static bool factor(window *w, int64_t first) {
    acgp_posterior_destroy(w->posterior);
    w->posterior = NULL;
    double start = clock_seconds();
    bool ok = condition(w, first, w->rows);
    record(w, FACTOR, start);
    return ok;
}

static bool solve(window *w, int which, int64_t columns) {
    bool ok = true;
    for (int run = 0; ok && run < SOLVES; run++) {
        double start = clock_seconds();
        ok = job_check(
            &w->job, acgp_posterior_solve(w->posterior, columns, &(acgp_array){w->b, columns, 1}, w->solved));
        record(w, which, start);
    }
    return ok;
}

static bool solve_bare(window *w, int threads, int which, int64_t columns) {
    w->seconds[which] = baseline_potrs(threads, w->rows, columns, SOLVES);
    return isfinite(w->seconds[which]) ||
           job_fail(&w->job, "there is too little memory for dpotrs; lower --rows");
}

static bool slide(window *w) {
    job *j = &w->job;
    double start = clock_seconds(), slid, fresh;
    bool ok = true;
    for (int64_t i = 0; ok && i < w->slides; i++)
        ok = condition(w, w->rows + i, 1) &&
             job_check(j, acgp_posterior_remove_rows(w->posterior, 1, &(int64_t){0}));
    w->seconds[SLIDE] = (clock_seconds() - start) / (double)w->slides;
    ok = ok && job_check(j, acgp_posterior_lml(w->posterior, &slid)) && factor(w, w->slides) &&
         job_check(j, acgp_posterior_lml(w->posterior, &fresh));
    w->drift = ok ? fabs(slid / fresh - 1) : NAN;
    return ok;
}

static bool make_rows(window *w) {
    size_t count = (size_t)(w->rows + w->slides);
    w->x = calloc(count, sizeof(double[MADE_INPUTS]));
    w->y = calloc(count, sizeof(double));
    w->b = calloc(w->rows, sizeof(double[COLUMNS]));
    w->solved = calloc(w->rows, sizeof(double[COLUMNS]));
    if (!w->x || !w->y || !w->b || !w->solved)
        return job_fail(&w->job, "there is too little memory; lower --rows or --repeats");
    for (int64_t i = 0; i < w->rows + w->slides; i++)
        made_rows(NULL, 1, &i, w->x + i * MADE_INPUTS, w->y + i, &(double){0});
    for (int64_t i = 0; i < w->rows * COLUMNS; i++)
        w->b[i] = sin((double)i);
    return true;
}

static void report(const window *w, const acgp_info *info) {
    static const char *const keys[TIMES] = {"factor", "solve", "dpotrs", "solve_64", "dpotrs_64", "slide"};
    const double *t = w->seconds;
    if (!w->job.json) {
        report_machine_text(info);
        printf("\n%" PRId64 " rows, %d inputs\nnew factor %9.3f ms\n", w->rows, MADE_INPUTS, 1e3 * t[FACTOR]);
        printf("solve      %9.3f ms, %.2f times dpotrs on the host\n", 1e3 * t[SOLVE], t[SOLVE] / t[DPOTRS]);
        printf("%d columns %9.3f ms, %.2f times\n", COLUMNS, 1e3 * t[SOLVE_MANY],
               t[SOLVE_MANY] / t[DPOTRS_MANY]);
        printf("slide      %9.3f ms, %.3f times a new factor; after %" PRId64 ", log p(y) is off by %.1e\n",
               1e3 * t[SLIDE], t[SLIDE] / t[FACTOR], w->slides, w->drift);
        return;
    }
    json out = {0};
    json_open(&out, NULL, '{');
    report_machine_json(&out, info);
    json_integer(&out, "rows", w->rows);
    json_integer(&out, "slides", w->slides);
    json_number(&out, "drift", w->drift);
    json_open(&out, "seconds", '{');
    for (int which = 0; which < TIMES; which++)
        json_number(&out, keys[which], t[which]);
    json_close(&out, '}');
    json_close(&out, '}');
}

int command_posterior(arguments *args) {
    window w = {.rows = flag_count(args, FLAG_ROWS, 1, 2000),
                .slides = flag_count(args, FLAG_REPEATS, 1, 1000)};
    job *j = &w.job;
    const acgp_info *info = NULL;
    bool ok = job_open(j, args) && !args->bad && job_check(j, acgp_context_info(j->context, &info)) &&
              make_rows(&w);
    for (int run = 0; ok && run < FACTORS; run++)
        ok = factor(&w, 0);
    /* OpenBLAS's own threads spin after a call, so its solves come last. */
    if (ok && slide(&w) && solve(&w, SOLVE, 1) && solve(&w, SOLVE_MANY, COLUMNS) &&
        solve_bare(&w, info->threads, DPOTRS, 1) && solve_bare(&w, info->threads, DPOTRS_MANY, COLUMNS))
        report(&w, info);
    acgp_posterior_destroy(w.posterior);
    free(w.x);
    free(w.y);
    free(w.b);
    free(w.solved);
    return job_close(j);
}
