#include "fit/multistart/multistart.h"

#include "base/statistics.h"
#include "fit/multistart/candidates.h"
#include "fit/multistart/periodogram.h"
#include "fit/multistart/periods.h"
#include "posterior/left_out.h"
#include "posterior/predict.h"

#include <stdlib.h>
#include <string.h>

enum {
    SCANNED_TARGETS = 8,
    SCAN_ROUNDS = 4, /* each finds one structure or period */
    SCAN_FINDINGS = 3,
    PERIODOGRAM_PEAKS = 3
};
/* Structure that is nearly as fine as the rows' spacing shows as only a small share of the residuals. So the
 * first guess at a share is at least `hoped`, and one below `doubtful` is then tried as it is. */
static const double hoped_share = 0.85, doubtful_share = 0.6;
/* In nats: what a Newton step must promise on the way to a member's optimum. */
static const double member_step_gain = 0.05;

typedef struct {
    race race;
    sample *runs;
    structure along;   /* what the runs follow */
    sample scanned;    /* the first of the fit's rows */
    double *residuals; /* the incumbent's, there */
} search;

int64_t multistart_rows(subset all) {
    int64_t rows = all.cap;
    while (rows > min64(FIRST_STAGE_ROWS, all.evaluator->capacity))
        rows /= 2;
    return rows;
}

static bool is_open_period(const space *s, int p) {
    return s->at[p].role == FIELD_PERIOD && space_is_open(s, p);
}

static bool is_open_angle(const space *s, int p) {
    return s->at[p].role == FIELD_ANGLE && space_is_open(s, p);
}

bool multistart_is_open(const objective *o) {
    for (int p = 0; o->space->at[p].term >= 0; p++)
        if (is_open_period(o->space, p) || is_open_angle(o->space, p) ||
            candidates_may_scale(o, o->space->at[p].term))
            return true;
    return false;
}

static screening usual_screening(race *r) {
    return race_screening(r, race_rows(r).sample);
}

/* Returns the variance that the incumbent leaves unexplained, or 0 if there are no residuals. */
static double take_residuals(search *s, int target) {
    const objective *o = &s->race.objective;
    int64_t rows = s->race.first.rows, count = s->scanned.data.rows;
    if (objective_lacks_time(o, 1e-8 * (double)(rows * count))) /* a kernel entry takes 10 ns at most */
        return 0;
    posterior *trial = objective_posterior(o, race_rows(&s->race), s->race.incumbent.x);
    if (!trial)
        return 0;
    acgp_data scanned = data_with_target(&s->scanned.data, target);
    posterior_select(trial, target);
    predict_residuals(trial, &scanned, s->residuals, NULL);
    double deviation = spread_of(s->residuals, count).deviation;
    /* Scales that chance has made short let a posterior pass close to its own rows, and explain nothing. */
    deviation = count == rows ? fmax(deviation, left_out_scores(trial).rmse) : deviation;
    posterior_destroy(trial);
    return fmax(deviation * deviation, o->prior->noise);
}

static bool try_structure(search *s, const structure *found, double variance) {
    race *r = &s->race;
    fault *f = r->objective.engine->fault;
    sample runs = {0};
    if (race_screens(r))
        runs = structure_runs(r->first.sample, r->first.cap, r->first.cap, found, f);
    screening rows = race_screening(r, runs.columns && !f->status ? &runs : r->first.sample);
    structure hoped = *found;
    hoped.share = fmax(found->share, hoped_share);
    bool won = race_run(r, &rows, candidate_of_structure(r, rows.on, &hoped, variance)) ||
               (found->share < doubtful_share && race_has_budget(r) &&
                race_run(r, &rows, candidate_of_structure(r, rows.on, found, variance)));
    sample_close(won ? s->runs : &runs);
    if (won) {
        *s->runs = runs;
        s->along = *found;
    }
    return won;
}

static bool try_periods(search *s, const double *values, int peaks) {
    race *r = &s->race;
    const objective *o = &r->objective;
    bool won = false;
    for (int p = 0; p < o->space->count; p++) {
        if (!is_open_period(o->space, p) || objective_is_over(o))
            continue;
        double periods[PERIODOGRAM_PEAKS];
        int count = periodogram_peaks(&s->scanned, values, o->space->at[p].input, &o->training->scales,
                                      periods, peaks, o->engine->fault);
        for (int k = 0; k < count; k++) {
            screening rows = usual_screening(r);
            won = race_run(r, &rows, candidate_of_period(r, rows.on, p, periods[k])) || won;
        }
    }
    return won;
}

static bool try_parts_of_periods(race *r) {
    bool won = false;
    for (int p = 0; p < r->objective.space->count; p++) {
        if (is_open_period(r->objective.space, p)) {
            screening rows = usual_screening(r);
            won = race_run(r, &rows, candidate_of_part_period(r, rows.on, p)) || won;
        }
    }
    return won;
}

static void try_angles(race *r) {
    for (int p = 0; p < r->objective.space->count; p++) {
        if (is_open_angle(r->objective.space, p)) {
            screening rows = usual_screening(r);
            race_run(r, &rows, candidate_of_angle(r, rows.on, p));
        }
    }
}

static bool try_residuals(search *s, int target) {
    structure found[SCAN_FINDINGS];
    double variance = take_residuals(s, target);
    if (variance == 0)
        return false;
    if (try_periods(s, s->residuals, 1))
        return true;
    int count = structure_find(&s->scanned, s->residuals, STRUCTURE_INPUTS, found, SCAN_FINDINGS,
                               s->race.objective.engine->fault);
    for (int k = 0; k < count && race_has_budget(&s->race); k++) {
        /* An incumbent that stands on runs is poor between them, so their structure stays in its residuals.
         */
        bool known = s->runs->columns && found[k].count == s->along.count &&
                     !memcmp(found[k].inputs, s->along.inputs, found[k].count * sizeof(int));
        if (!known && try_structure(s, &found[k], variance))
            return true;
    }
    return false;
}

static bool follow_residuals(search *s) {
    int rounds = 0;
    for (int target = 0; target < min64(SCANNED_TARGETS, sample_targets(s->race.first.sample)); target++)
        while (rounds < SCAN_ROUNDS && race_has_budget(&s->race) && try_residuals(s, target))
            rounds++;
    return rounds > 0;
}

/* In the first climb the parts of a sum take their roles by the accident of their order. */
static bool try_fine_terms(race *r) {
    bool won = false;
    for (int i = r->objective.prior->kernel.term_count - 1; i >= 0 && race_has_budget(r); i--) {
        if (candidates_may_be_fine(&r->objective, i)) {
            screening rows = usual_screening(r);
            won = race_run(r, &rows, candidate_of_fine_term(r, rows.on, i)) || won;
        }
    }
    return won;
}

static bool try_single_inputs(race *r) {
    if (!race_has_budget(r))
        return false;
    screening rows = usual_screening(r);
    return race_run(r, &rows, candidate_of_single_inputs(r, rows.on));
}

static bool scan(search *s, int64_t rows) {
    fault *f = s->race.objective.engine->fault;
    if (objective_is_over(&s->race.objective))
        return false;
    sample_close(&s->scanned);
    free(s->residuals);
    sample_select(&s->scanned, s->race.first.sample, NULL, rows, f);
    s->residuals = host_alloc(f, rows, sizeof(double));
    return !f->status;
}

static void try_all(search *s) {
    race *r = &s->race;
    if (!scan(s, min64(r->first.cap, SCANNED_ROWS)))
        return;
    try_periods(s, s->scanned.data.y.values, PERIODOGRAM_PEAKS);
    try_angles(r);
    try_fine_terms(r);
    follow_residuals(s);
    if (!s->runs->columns && r->first.cap > 2 * SCANNED_ROWS && scan(s, r->first.cap)) {
        r->paid_work = r->objective.progress->work;
        follow_residuals(s);
    }
    if (try_single_inputs(r))
        follow_residuals(s);
    /* A part that wins may itself be a multiple. */
    for (int round = 0; round < SCAN_ROUNDS && try_parts_of_periods(r);)
        round++;
}

/* They come last, and win by the likelihood alone, so that one more never lowers it. */
static void try_restarts(race *r) {
    const acgp_options *options = r->objective.options;
    r->by_likelihood = true;
    for (int i = 0; i < options->restarts && !objective_is_over(&r->objective); i++) {
        screening rows = usual_screening(r);
        race_run(r, &rows, candidate_at_random(r, rows.on, mix64(options->seed) + i));
    }
}

static solution run_race(const objective *o, subset first, optimum incumbent, sample *runs) {
    search s = {.race = {.objective = objective_tentative(o),
                         .first = first,
                         .runs = runs,
                         .incumbent = incumbent,
                         .screened = NAN,
                         .paid_work = o->progress->work},
                .runs = runs};
    if (multistart_is_open(o))
        try_all(&s);
    try_restarts(&s.race);
    double *x = space_copy(o->space, s.race.incumbent.x);
    candidates_turn_long_axis_first(o, x);
    if (memcmp(x, s.race.incumbent.x, o->space->count * sizeof *x) != 0)
        s.race.incumbent.x = x;
    free(s.residuals);
    sample_close(&s.scanned);
    return (solution){race_rows(&s.race), s.race.incumbent};
}

/* A hyperprior gives every direction a curvature, so Newton steps are safe, and far fewer. Under another
 * likelihood than the Gaussian the start is near. */
static optimum maximise_once(const objective *o, subset on, const double *start) {
    optimum found = optimum_unknown(start);
    if (o->prior->likelihood || o->space->hyperpriors[o->space->layout.group_count - 2].width > 0) {
        newton *steps = maximiser_make_newton(o);
        found = maximise_by_newton(o, on, steps, found, member_step_gain / (double)on.rows, 0).best;
        free(steps);
    }
    return found.end == OPTIMISER_CONVERGED && optimum_is_known(found)
               ? found
               : maximise(o, on, found.x, member_limits);
}

solution multistart_run(const objective *o, subset all, sample *runs) {
    bool staged = o->training->strategy == ACGP_STRATEGY_STAGED;
    subset first = subset_first(all, multistart_rows(all));
    double *start = space_copy(o->space, o->space->start);
    if (o->options->inner.has_start)
        return (solution){first, staged && (first.rows == first.cap || o->prior->likelihood)
                                     ? maximise_once(o, first, start)
                                     : optimum_unknown(start)};
    if (!staged && !multistart_is_open(o) && !o->options->restarts)
        return (solution){first, optimum_unknown(start)};
    candidates_part_like_terms(o, start);
    bool found_periods = periods_start(o, first, start);
    optimum incumbent = race_first_optimum(o, first, start);
    solution found = run_race(o, first, incumbent, runs);
    if (!staged && !found_periods && found.best.x == incumbent.x && !objective_is_over(o))
        found.best = optimum_unknown(start);
    return found;
}
