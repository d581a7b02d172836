/* acgp-bench refit: the calibrated rule's constants, from stored curves.
 *
 * Each estimate's error, over its stated deviation, is taken to follow Student's t. The constants maximise
 * that likelihood over a spread of depths and rungs. The intervals' widths then come from replays of the
 * rule, since it stops at the moments when an estimate looks best. */
#include "commands.h"
#include "curves.h"

#include "adaptive/estimate.h"
#include "base/statistics.h"
#include "fit/optimiser/minimise.h"
#include "tools/cli/json.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

enum { WEIGHTS = sizeof(rule_weights) / sizeof(double), WIDTHS = 2, SHAPES = WEIGHTS - WIDTHS };
_Static_assert(offsetof(rule_weights, probes_width) == SHAPES * sizeof(double), "the widths come last");

/* Of a constant's logarithm about its present value, so that what the curves do not show stays as it is. */
static const double prior_deviation = 0.7;
/* Of Student's t. It is high, since the promises are about the worst few runs. */
static const double freedom = 30;
/* Relative errors that no tolerance in use can tell apart. */
static const double least_error = 5e-4;
/* With room for other data to do worse: shares of the early stops and of the runs, and a multiple of the
 * tolerance. */
static const double wanted_coverage = 0.98, wanted_within = 0.99, worst_error = 2;

typedef union {
    rule_weights named;
    double all[WEIGHTS];
} weights;

/* A moment of a run: the probes at a depth, or if the reading has a top, a ladder. */
typedef struct {
    const curves *curves;
    int64_t factored;
    survey probes;
    ladder ladder;
    ladder_reading reading;
} moment;

typedef struct {
    curves **curves;
    moment *moments;
    size_t curve_count, moment_count, moment_room;
    weights present;
    fault fault;
} study;

static void add_moment(study *s, moment m) {
    if (host_reserve(&s->fault, &s->moments, &s->moment_room, s->moment_count + 1, sizeof m))
        s->moments[s->moment_count++] = m;
}

static void add_moments(study *s, curves *c) {
    for (int64_t factored = LEAST_FACTORED; 3 * factored < 2 * c->rows;
         factored += ceil_div(factored, 3L * STEP) * STEP) {
        moment m = {.curves = c, .factored = factored, .reading.top = -1};
        if (factored + LEAST_PROBES < c->rows) {
            curves_survey(c, factored, factored + LEAST_PROBES, &m.probes);
            add_moment(s, m);
        }
        curves_survey(c, factored, c->rows, &m.probes);
        add_moment(s, m);
    }
    moment m = {.curves = c, .ladder = curves_ladder(c)};
    for (int rung = 0; rung < m.ladder.rungs && c->blocks[rung] >= PILOT_BLOCKS; rung++) {
        m.ladder.count[rung] = c->blocks[rung];
        m.reading = ladder_read(&m.ladder);
        if (m.reading.top >= 0)
            add_moment(s, m);
    }
}

static double surprise(const moment *m, const rule_weights *w) {
    double value, variance, truth = m->curves->lml;
    if (m->reading.top >= 0) {
        ladder_estimate e = ladder_judge(&m->ladder, &m->reading, w);
        value = e.value;
        variance = square((double)m->ladder.rows) *
                   (e.drift_variance + ladder_sampling_variance(&m->ladder, &m->reading, &e));
    } else {
        rule_state state = curves_state(m->curves, m->factored, NULL, w);
        estimate e = estimate_make(&state, &m->probes);
        value = e.value;
        variance = square((double)(state.rows - state.factored)) *
                   (e.drift_variance + estimate_sampling_variance(&e, &m->probes));
    }
    variance += square(least_error * truth);
    /* A run's moments err together, so each of the probes' counts for less. */
    return (log(variance / square(truth)) / 2 +
            (freedom + 1) / 2 * log1p(square(value - truth) / variance / freedom)) *
           (m->reading.top >= 0 ? 0.5 : 0.2);
}

static weights weights_at(const study *s, const double *x) {
    weights w = s->present;
    for (int p = 0; p < SHAPES; p++)
        w.all[p] *= exp(x[p]);
    return w;
}

static double loss_at(const study *s, const double *x) {
    weights w = weights_at(s, x);
    double loss = 0;
    for (int p = 0; p < SHAPES; p++)
        loss += square(x[p] / prior_deviation) / 2;
    for (size_t i = 0; i < s->moment_count; i++)
        loss += surprise(&s->moments[i], &w.named);
    return loss;
}

static double loss_and_slopes(void *user, const double *x, double *gradient) {
    const double step = 1e-6, loss = loss_at(user, x);
    for (int p = 0; p < SHAPES; p++) {
        double moved[SHAPES];
        memcpy(moved, x, sizeof moved);
        moved[p] += step;
        gradient[p] = (loss_at(user, moved) - loss) / step;
    }
    return loss;
}

static weights fit_shapes(study *s) {
    double x[SHAPES] = {0}, lower[SHAPES], upper[SHAPES];
    for (int p = 0; p < SHAPES; p++) {
        lower[p] = -3;
        upper[p] = 3;
    }
    minimise(&(minimisation){.count = SHAPES,
                             .lower = lower,
                             .upper = upper,
                             .objective = loss_and_slopes,
                             .user = s,
                             .ftol = 1e-6,
                             .gtol = 1e-2,
                             .most_evaluations = 150},
             x, &s->fault);
    return weights_at(s, x);
}

/* The mean logarithm of the work that is saved, or -infinity if the promises are not kept near some
 * tolerance. */
static double merit(const study *s, const rule_weights *w) {
    static const double tolerances[][3] = {{0.14, 0.1, 0.07}, {0.045, 0.03, 0.02}, {0.014, 0.01, 0.007}};
    double saved = 0, runs = 3 * (double)s->curve_count;
    for (int group = 0; group < 3; group++) {
        double stops = 0, covered = 0, within = 0;
        for (size_t i = 0; i < 3 * s->curve_count; i++) {
            curves *c = s->curves[i / 3];
            double rtol = tolerances[group][i % 3];
            acgp_summary run = curves_replay(c, w, (accuracy){.rtol = rtol, .confidence = 0.95}, true);
            double error = fabs(run.lml / c->lml - 1);
            stops += run.stop == ACGP_STOP_TOLERANCE;
            covered += run.stop == ACGP_STOP_TOLERANCE && run.lower <= c->lml && c->lml <= run.upper;
            within += error <= rtol;
            saved -= error > worst_error * rtol ? INFINITY : log(run.seconds) / runs / 3;
        }
        if (covered < wanted_coverage * stops || within < wanted_within * runs)
            return -INFINITY;
    }
    return saved;
}

/* From 4 down to 2.4, below which the curves at hand would flatter the rule. The widest pair stands if none
 * will do. */
static void fit_widths(const study *s, weights *w) {
    rule_weights trial = w->named;
    double best = -INFINITY;
    for (int fifths = 20; fifths >= 12; fifths--) {
        for (int other = 20; other >= 12; other--) {
            trial.probes_width = fifths / 5.0;
            trial.ladder_width = other / 5.0;
            double found = merit(s, &trial);
            if (found > best || fifths + other == 40) {
                best = found;
                w->named = trial;
            }
        }
    }
}

static void report(const job *j, const weights *w) {
#define WEIGHT_WORDS(name, value, meaning) {#name, meaning},
    static const char *const words[WEIGHTS][2] = {WEIGHT_LIST(WEIGHT_WORDS)};
    json out = {0};
    if (j->json)
        json_open(&out, NULL, '{');
    for (int p = 0; p < WEIGHTS; p++) {
        if (j->json)
            json_number(&out, words[p][0], w->all[p]);
        else
            printf("    X(%s, %.2g, \"%s\")%s\n", words[p][0], w->all[p], words[p][1],
                   p + 1 < WEIGHTS ? " \\" : "");
    }
    if (j->json)
        json_close(&out, '}');
}

static void read_folder(job *j, study *s, const char *folder) {
    char *pattern = NULL;
    glob_t found = {0};
    if (asprintf(&pattern, "%s/*.curves", folder) < 0)
        pattern = NULL;
    if (!pattern || glob(pattern, 0, NULL, &found))
        job_fail(j, "%s has no curves; store some there with calibration --curves", folder);
    s->curves = host_alloc(&s->fault, found.gl_pathc + 1, sizeof(curves *));
    for (size_t i = 0; s->curves && i < found.gl_pathc && !j->exit_status; i++) {
        curves *c = curves_read(found.gl_pathv[i]);
        if (c)
            add_moments(s, s->curves[s->curve_count++] = c);
        else
            job_fail(j, "%s is not of this version's layout; delete it", found.gl_pathv[i]);
    }
    globfree(&found);
    free(pattern);
}

int command_refit(arguments *args) {
    job j;
    study s = {.present.named = fitted_weights};
    if (job_open(&j, args))
        read_folder(&j, &s, args->operands[0]);
    if (s.curve_count && !j.exit_status) {
        weights w = fit_shapes(&s);
        fit_widths(&s, &w);
        if (s.fault.status)
            job_fail(&j, "%s", s.fault.message);
        else
            report(&j, &w);
    }
    while (s.curve_count)
        free(s.curves[--s.curve_count]);
    free((void *)s.curves);
    free(s.moments);
    return job_close(&j);
}
