/* acgp-bench audit: draws problems, gives each to one check, and counts. */
#include "audit.h"
#include "commands.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "base/text.h"
#include "tools/cli/json.h"
#include "tools/cli/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CHECKS = 64, LEAST_COVERED_PROBLEMS = 10 };

/* An audit passes if this share of the shortcuts' results is within its tolerance, and none is beyond so
 * many. */
static const double least_share = 0.97, most_error = 3;
/* And if each check's intervals cover 95% to within this, or within so many standard errors more. */
static const double coverage_tolerance = 0.03, coverage_errors = 2;

typedef struct {
    const audit_check *check;
    bool must_hold; /* on every problem */
    int problems, flagged, missed, far;
    double worst, seconds;
    double coverages[3]; /* the sums of their powers */
} tally;

typedef struct {
    job job;
    json out;
    audit audit;
    tally tallies[MOST_CHECKS];
    int count, shares;
} study;

/* `only` is a name, or the first word of several. */
static void enlist(study *s, const audit_check *list, const char *only) {
    for (const audit_check *c = list; c->name; c++) {
        if (only && (strncmp(only, c->name, strlen(only)) != 0 || !strchr("-", c->name[strlen(only)])))
            continue;
        s->tallies[s->count++] =
            (tally){.check = c, .must_hold = list == invariance_checks || list == truth_checks};
        s->shares += c->share;
    }
}

/* The step is prime, so that a short run meets every check. */
static tally *tally_of(study *s, uint64_t seed) {
    tally *t = s->tallies;
    for (int place = (int)(seed % s->shares * 7919 % s->shares); place >= t->check->share; t++)
        place -= t->check->share;
    return t;
}

static void report_miss(study *s, const tally *t, double error) {
    char problem[256], command[128];
    text_format(problem, sizeof problem, "%d rows of %d inputs", s->audit.table.rows, s->audit.table.inputs);
    if (t->check->most_rows)
        drawn_describe(&s->audit.problem, problem, sizeof problem);
    text_format(command, sizeof command, "acgp-bench audit --check %s --seed %" PRIu64 " --repeats 1",
                t->check->name, s->audit.problem.seed);
    progress_clear();
    if (!s->job.json) {
        printf("%.3g tolerances off: %s\n  %s\n  %s\n", error, s->audit.remark, problem, command);
        fflush(stdout);
        return;
    }
    json_open(&s->out, NULL, '{');
    json_string(&s->out, "check", t->check->name);
    json_number(&s->out, "error", error);
    json_string(&s->out, "remark", s->audit.remark);
    json_string(&s->out, "problem", problem);
    json_string(&s->out, "command", command);
    json_close(&s->out, '}');
}

/* A table that acgp reads, under a comment with the true parameters. */
static void save_problem(study *s, const char *path) {
    const written *t = &s->audit.table;
    FILE *file = fopen(path, "we");
    if (file && *t->kernel)
        fprintf(file, "# --kernel %s --noise %.17g --mean %.17g\n", t->kernel, t->noise, t->mean);
    for (int i = 0; file && i < t->rows; i++) {
        for (int d = 0; d < t->inputs; d++)
            fprintf(file, "%.17g,", t->x[i * t->inputs + d]);
        fprintf(file, "%.17g\n", t->y[i]);
    }
    if (!file || fclose(file))
        job_fail(&s->job, "cannot write %s", path);
}

static void run_problem(study *s, uint64_t seed) {
    audit *a = &s->audit;
    tally *t = tally_of(s, seed);
    double start = clock_seconds();
    progress_show("seed %" PRIu64 ": %s", seed, t->check->name);
    a->problem.seed = seed;
    a->coverage = NAN;
    if (t->check->most_rows) {
        drawn_make(&a->problem, seed, t->check->least_rows, t->check->most_rows, t->check->design);
        drawn_write(&a->problem, (writing){0}, &a->table);
    }
    double error = t->check->run(a);
    if (s->job.args->values[FLAG_OUTPUT])
        save_problem(s, s->job.args->values[FLAG_OUTPUT]);
    for (int power = 0; power < 3 && !isnan(a->coverage); power++)
        t->coverages[power] += pow(a->coverage, power);
    t->problems++;
    t->flagged += isnan(error) != 0;
    t->missed += error > 1;
    t->far += error > most_error;
    t->worst = fmax(t->worst, error);
    t->seconds += clock_seconds() - start;
    if (error > 1)
        report_miss(s, t, error);
}

static double coverage_of(const tally *t) {
    return t->coverages[1] / t->coverages[0];
}

static bool miscovers(const tally *t) {
    double variance = t->coverages[2] / t->coverages[0] - square(coverage_of(t));
    return t->coverages[0] >= LEAST_COVERED_PROBLEMS &&
           fabs(coverage_of(t) - 0.95) >
               coverage_tolerance + coverage_errors * sqrt(fmax(0, variance) / (t->coverages[0] - 1));
}

static void report_tally(study *s, const tally *t) {
    if (!s->job.json) {
        printf("%-16s %8d %8d %8d %10.3g %8.1f", t->check->name, t->problems, t->flagged, t->missed, t->worst,
               t->seconds);
        printf(t->coverages[0] ? " %7.1f%%\n" : "\n", 100 * coverage_of(t));
        return;
    }
    json_open(&s->out, NULL, '{');
    json_string(&s->out, "check", t->check->name);
    json_integer(&s->out, "problems", t->problems);
    json_integer(&s->out, "flagged", t->flagged);
    json_integer(&s->out, "missed", t->missed);
    json_number(&s->out, "worst", t->worst);
    if (t->coverages[0])
        json_number(&s->out, "coverage", coverage_of(t));
    json_close(&s->out, '}');
}

static bool report(study *s) {
    int compared = 0, within = 0, far = 0, broken = 0;
    progress_clear();
    if (s->job.json) {
        json_close(&s->out, ']');
        json_open(&s->out, "checks", '[');
    } else {
        printf("%-16s %8s %8s %8s %10s %8s %8s\n", "check", "problems", "flagged", "missed", "worst",
               "seconds", "cover");
    }
    for (const tally *t = s->tallies; t < s->tallies + s->count; t++) {
        report_tally(s, t);
        broken += t->must_hold ? t->missed + miscovers(t) : 0;
        compared += t->must_hold ? 0 : t->problems - t->flagged;
        within += t->must_hold ? 0 : t->problems - t->flagged - t->missed;
        far += t->must_hold ? 0 : t->far;
    }
    bool passed = within >= least_share * compared && !far && !broken;
    if (!s->job.json) {
        printf("%d of %d results of shortcuts are within their tolerance, and %d beyond %g times it; %d "
               "checks against the truth or invariances are broken.\n",
               within, compared, far, most_error, broken);
        return passed;
    }
    json_close(&s->out, ']');
    json_integer(&s->out, "compared", compared);
    json_integer(&s->out, "within", within);
    json_integer(&s->out, "far", far);
    json_integer(&s->out, "broken", broken);
    json_boolean(&s->out, "passed", passed);
    json_close(&s->out, '}');
    return passed;
}

int command_audit(arguments *args) {
    static study s;
    int64_t count = flag_count(args, FLAG_REPEATS, 1, 200), first = flag_count(args, FLAG_SEED, 0, 0);
    enlist(&s, shortcut_checks, args->values[FLAG_CHECK]);
    enlist(&s, posterior_checks, args->values[FLAG_CHECK]);
    enlist(&s, outcome_checks, args->values[FLAG_CHECK]);
    enlist(&s, map_checks, args->values[FLAG_CHECK]);
    enlist(&s, truth_checks, args->values[FLAG_CHECK]);
    enlist(&s, invariance_checks, args->values[FLAG_CHECK]);
    if (!s.count)
        usage_error(args, "there is no check \"%s\"; an audit without --check lists them",
                    args->values[FLAG_CHECK]);
    if (!job_open(&s.job, args) || !s.count)
        return job_close(&s.job);
    s.audit.context = s.job.context;
    if (s.job.json) {
        json_open(&s.out, NULL, '{');
        json_open(&s.out, "misses", '[');
    }
    for (int64_t i = 0; i < count && !s.job.exit_status; i++)
        run_problem(&s, (uint64_t)first + i);
    if (!s.job.exit_status && !report(&s))
        s.job.exit_status = EXIT_FAILURE;
    return job_close(&s.job);
}
