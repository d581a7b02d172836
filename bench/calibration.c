/* acgp-bench calibration: how often each rule keeps its promise on cases with known values, and what it
 * saves. */
#include "cases.h"
#include "commands.h"
#include "curves.h"

#include "adaptive/rule.h"
#include "gp/context.h"
#include "tools/cli/report.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RULES = 2, TOLERANCES = 8, PARTS = 3 };

static const char *const rule_names[RULES] = {"calibrated", "paper"};
static const char *const part_names[PARTS] = {"all", "tuning", "held-out"};
/* The data sets that the calibrated rule's constants were fitted on. */
static const char *const tuning_sets[] = {"kin40k", "protein", "bike",      "pumadyn32nm",
                                          "metro",  "pm25",    "elevators", "pol"};
/* Beyond this an exact run is not timed, if the value is known without one. */
enum { MOST_TIMED_ROWS = 20000 };

typedef struct {
    int runs, within, early, covered, timed;
    double worst, log_saving;
} tally;

typedef struct {
    job job;
    json out;
    double tolerances[TOLERANCES]; /* falling */
    int tolerance_count;
    tally tallies[RULES][TOLERANCES][PARTS];
    const cJSON *entry;
    int index;
    int64_t seed;
    double truth, exact_seconds, worst_exact_error;
} study;

static int part_of(const cJSON *entry) {
    for (size_t i = 0; i < sizeof tuning_sets / sizeof *tuning_sets; i++)
        if (strcmp(case_text(entry, "data"), tuning_sets[i]) == 0)
            return 1;
    return 2;
}

static void count_run(study *s, acgp_rule rule, int tolerance, const acgp_summary *run) {
    double truth = s->truth, saving = s->exact_seconds / run->seconds;
    bool early = run->stop != ACGP_STOP_EXACT, covered = early && run->lower <= truth && truth <= run->upper;
    double error = fabs(run->lml / truth - 1);
    for (int part = 0; part < PARTS; part++) {
        tally *t = &s->tallies[rule][tolerance][part];
        if (part == 0 || part == part_of(s->entry))
            *t = (tally){.runs = t->runs + 1,
                         .within = t->within + (error <= s->tolerances[tolerance]),
                         .early = t->early + early,
                         .covered = t->covered + covered,
                         .worst = fmax(t->worst, error),
                         .timed = t->timed + isfinite(saving),
                         .log_saving = t->log_saving + (isfinite(saving) ? log(saving) : 0)};
    }
    if (!s->job.json)
        return;
    json_open(&s->out, NULL, '{');
    json_integer(&s->out, "case", s->index + 1);
    json_string(&s->out, "rule", rule_names[rule]);
    json_number(&s->out, "rtol", s->tolerances[tolerance]);
    json_integer(&s->out, "seed", s->seed);
    json_integer(&s->out, "rows_factored", run->rows_factored);
    json_integer(&s->out, "neighbours", run->neighbours);
    json_integer(&s->out, "iterations", run->iterations);
    json_string(&s->out, "precision", precision_name(run->precision));
    json_number(&s->out, "seconds", run->seconds);
    json_number(&s->out, "half_width", (run->upper - run->lower) / 2 / fabs(truth));
    json_number(&s->out, "error", error);
    json_number(&s->out, "saving", saving);
    json_close(&s->out, '}');
}

/* Every run starts without buffers, so that none gains from the pages that another has touched. */
static acgp_result *run_at(job *j, acgp_rule rule, double rtol) {
    acgp_result *result = NULL;
    if (job_check(j, acgp_context_release_memory(j->context)) &&
        job_check(j, acgp_options_set_rule(j->options, rule)) &&
        job_check(j, acgp_options_set_tolerance(j->options, rtol, 0)))
        job_check(j, acgp_lml(j->prior, j->data, j->options, &result));
    return result;
}

static void run_calibrated(study *s) {
    for (int tolerance = 0; tolerance < s->tolerance_count; tolerance++) {
        acgp_result *result = run_at(&s->job, ACGP_RULE_CALIBRATED, s->tolerances[tolerance]);
        if (result)
            count_run(s, ACGP_RULE_CALIBRATED, tolerance, acgp_result_summary(result));
        acgp_result_destroy(result);
    }
}

/* The paper's rule does the same work at any tolerance, so the trace of the tightest run holds the others. */
static void run_paper(study *s) {
    acgp_result *result = run_at(&s->job, ACGP_RULE_PAPER, s->tolerances[s->tolerance_count - 1]);
    for (int tolerance = 0; result && tolerance < s->tolerance_count; tolerance++) {
        const acgp_check *check;
        for (int i = 0; (check = acgp_result_check(result, i)) &&
                        !rule_paper_stops(check, &(accuracy){s->tolerances[tolerance]});)
            i++;
        acgp_summary run = *acgp_result_summary(result);
        if (check)
            run = (acgp_summary){.lml = check->estimate,
                                 .lower = check->lower,
                                 .upper = check->upper,
                                 .rows_factored = check->rows_factored,
                                 .stop = ACGP_STOP_TOLERANCE,
                                 .seconds = check->seconds};
        count_run(s, ACGP_RULE_PAPER, tolerance, &run);
    }
    acgp_result_destroy(result);
}

static void run_replay(study *s, const char *folder) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%016" PRIx64 "-%" PRId64 ".curves", folder, case_fingerprint(s->entry),
             s->seed);
    curves *c = curves_get(&s->job, path);
    s->truth = c ? c->lml : NAN;
    for (int tolerance = 0; c && tolerance < s->tolerance_count; tolerance++) {
        acgp_summary run = curves_replay(
            c, &fitted_weights,
            (accuracy){.rtol = s->tolerances[tolerance], .confidence = s->job.options->accuracy.confidence},
            s->job.context->precision != ACGP_DOUBLE);
        count_run(s, ACGP_RULE_CALIBRATED, tolerance, &run);
    }
    free(c);
}

/* In double, whatever the precision and the method of the other runs. */
static void run_exact(study *s) {
    job *j = &s->job;
    acgp_precision precision = j->context->precision;
    acgp_method method = j->options->method;
    j->context->precision = ACGP_DOUBLE;
    j->options->method = ACGP_METHOD_EXACT;
    acgp_result *result = run_at(j, ACGP_RULE_CALIBRATED, 0);
    j->context->precision = precision;
    j->options->method = method;
    if (!result)
        return;
    const acgp_summary *exact = acgp_result_summary(result);
    s->exact_seconds = fmin(s->exact_seconds, exact->seconds);
    s->truth = isnan(s->truth) ? exact->lml : s->truth;
    s->worst_exact_error = fmax(s->worst_exact_error, fabs(exact->lml / s->truth - 1));
    acgp_result_destroy(result);
}

/* The better of two runs, so that a slow one cannot flatter every saving on its data set. */
static void time_exact(study *s) {
    s->exact_seconds = INFINITY;
    for (int run = 0; run < 2 && !s->job.exit_status; run++)
        run_exact(s);
}

static void run_case(study *s) {
    job *j = &s->job;
    const char *curves_folder = j->args->values[FLAG_CURVES];
    int only = flag_choice(j->args, FLAG_RULE, "calibrated|paper", -1);
    int64_t first = flag_count(j->args, FLAG_SEED, 0, 0), repeats = flag_count(j->args, FLAG_REPEATS, 1, 3);
    if (!case_load(j, s->entry, j->args->operands[1]) || j->args->bad)
        return;
    /* The exact run's time depends on the data's shape, not on the kernel's parameters. */
    const cJSON *before = s->index ? s->entry->prev : NULL;
    s->truth = case_truth(j, s->entry);
    if (curves_folder)
        s->exact_seconds = 1;
    else if (acgp_data_rows(j->data) > MOST_TIMED_ROWS && !isnan(s->truth))
        s->exact_seconds = NAN;
    else if (!before || isnan(s->truth) ||
             strcmp(case_text(before, "data"), case_text(s->entry, "data")) != 0 ||
             case_number(before, "rows") != case_number(s->entry, "rows"))
        time_exact(s);
    for (int64_t repeat = 0; repeat < repeats && !j->exit_status; repeat++) {
        /* Cases on one data set would otherwise share their shuffles, and their luck. */
        s->seed = (int64_t)((uint64_t)first + repeat + 1000 * (uint64_t)s->index);
        job_check(j, acgp_options_set_seed(j->options, s->seed));
        if (curves_folder)
            run_replay(s, curves_folder);
        if (!curves_folder && only != ACGP_RULE_PAPER)
            run_calibrated(s);
        if (!curves_folder && only != ACGP_RULE_CALIBRATED)
            run_paper(s);
    }
}

static void print_tally(study *s, int rule, int tolerance, int part) {
    const tally *t = &s->tallies[rule][tolerance][part];
    if (!t->runs)
        return;
    double saving = exp(t->log_saving / t->timed);
    if (!s->job.json) {
        printf("%-11s %-5g %-9s %3d of %-3d %3d of %-3d %8.2f%% %7.2fx\n", rule_names[rule],
               s->tolerances[tolerance], part_names[part], t->within, t->runs, t->covered, t->early,
               100 * t->worst, saving);
        return;
    }
    json_open(&s->out, NULL, '{');
    json_string(&s->out, "rule", rule_names[rule]);
    json_number(&s->out, "rtol", s->tolerances[tolerance]);
    json_string(&s->out, "data", part_names[part]);
    json_integer(&s->out, "runs", t->runs);
    json_integer(&s->out, "within", t->within);
    json_integer(&s->out, "stopped_early", t->early);
    json_integer(&s->out, "covered", t->covered);
    json_number(&s->out, "worst_error", t->worst);
    json_number(&s->out, "saving", saving);
    json_close(&s->out, '}');
}

static void report(study *s) {
    bool replayed = s->job.args->values[FLAG_CURVES];
    if (s->job.json) {
        json_close(&s->out, ']');
        json_string(&s->out, "saving_of", replayed ? "flops" : "time");
        json_number(&s->out, "worst_exact_error", replayed ? NAN : s->worst_exact_error);
        json_open(&s->out, "summary", '[');
    } else {
        printf("rule        rtol  data      within     covered    worst error  %s saved\n",
               replayed ? "flops" : "time");
    }
    for (int row = 0; row < RULES * TOLERANCES * PARTS; row++)
        print_tally(s, row / PARTS / TOLERANCES, row / PARTS % TOLERANCES, row % PARTS);
    if (s->job.json) {
        json_close(&s->out, ']');
        json_close(&s->out, '}');
    } else if (!replayed) {
        printf("The exact runs differ from the known values by at most %.1e.\n", s->worst_exact_error);
    }
}

static bool read_tolerances(study *s, arguments *args) {
    if (!args->values[FLAG_TOLERANCES])
        args->values[FLAG_TOLERANCES] = "0.1,0.03,0.01";
    double *given = flag_numbers(args, FLAG_TOLERANCES, &s->tolerance_count);
    bool falling = given && s->tolerance_count <= TOLERANCES;
    for (int i = 0; falling && i < s->tolerance_count; i++) {
        s->tolerances[i] = given[i];
        falling = given[i] > 0 && (!i || given[i] < given[i - 1]);
    }
    free(given);
    return falling || job_fail(&s->job, "--tolerances takes up to %d falling numbers above 0", TOLERANCES);
}

int command_calibration(arguments *args) {
    study s = {.index = 0};
    cJSON *cases =
        job_open(&s.job, args) && read_tolerances(&s, args) ? cases_read(&s.job, args->operands[0]) : NULL;
    if (cases && s.job.json) {
        json_open(&s.out, NULL, '{');
        json_open(&s.out, "runs", '[');
    }
    for (s.entry = cases ? cases->child : NULL; s.entry && !s.job.exit_status;
         s.entry = s.entry->next, s.index++)
        run_case(&s);
    if (cases && !s.job.exit_status && !args->bad)
        report(&s);
    cJSON_Delete(cases);
    return job_close(&s.job);
}
