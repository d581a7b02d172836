#include "fit/multistart/race.h"

#include "fit/multistart/periods.h"
#include "posterior/left_out.h"

#include <stdlib.h>

/* For a maximisation that only ranks starts. */
static const optimiser_limits ranking_limits = {1e-4, 60};
enum {
    RACE_LEGS = 4,
    LEG_EVALUATIONS = 12,
    RACE_BUDGET_ROWS = 3600, /* fruitless candidates may cost one evaluation of so many, */
    RACE_BUDGET_SHARE = 5,   /* or one over this of an evaluation of all the rows, */
    BRISK_ROWS = 4096        /* if there are more than these, so that a fit takes over a few seconds */
};
/* A candidate is given up if it is this far behind after a leg. It has to be this far ahead to win, and to
 * pass a screening, which is repeated often enough for chance to show. */
static const double hopeless_lag = 6, winning_lead = 1, screening_lead = 4;
/* In nats a row: a lead that has paid for the search so far, and what the steps after a screening must
 * promise. */
static const double rich_lead = 0.15, screened_step_gain = 1e-3;
/* Two optima whose noises are closer than this, in logarithms, and whose values are level, are one. */
static const double same_noise = 0.5;

subset race_rows(const race *r) {
    subset on = r->first;
    on.sample = r->runs->columns ? r->runs : on.sample;
    return on;
}

bool race_has_budget(const race *r) {
    int64_t cap = r->first.cap;
    double most = fmin(objective_work(RACE_BUDGET_ROWS),
                       cap > BRISK_ROWS ? objective_work(cap) / RACE_BUDGET_SHARE : INFINITY);
    return !objective_is_over(&r->objective) &&
           (r->first.rows == cap || r->objective.progress->work - r->paid_work < most);
}

static optimum maximise_fully(const objective *o, subset on, optimum from) {
    maximiser a = maximiser_from(o, on, from);
    periods_confine(&a, false);
    return maximiser_run(&a, on.rows == on.cap ? final_limits : ranking_limits);
}

optimum race_first_optimum(const objective *o, subset on, const double *start) {
    maximiser held = maximiser_from(o, on, optimum_unknown(start));
    return maximise_fully(
        o, on, periods_confine(&held, true) ? maximiser_run(&held, ranking_limits) : optimum_unknown(start));
}

/* From the optimum of a screening, Newton steps are the shorter way. */
static optimum maximise_after_screening(const race *r, subset on, const double *x) {
    newton *steps = maximiser_make_newton(&r->objective);
    optimum found = maximise_by_newton(&r->objective, on, steps, optimum_unknown(x), screened_step_gain,
                                       on.rows == on.cap ? screened_step_gain / dear_step_factor : 0)
                        .best;
    free(steps);
    return found;
}

/* The incumbent on other rows, after as much of a climb as a candidate has. */
static optimum defend(const race *r, subset on) {
    if (on.rows == r->first.rows && race_screens(r))
        return maximise_after_screening(r, on, r->incumbent.x);
    int evaluations = race_screens(r) ? (RACE_LEGS - 1) * LEG_EVALUATIONS : LEG_EVALUATIONS / 2;
    return maximise(&r->objective, on, r->incumbent.x,
                    (optimiser_limits){ranking_limits.tolerance, evaluations});
}

static double value_at(const race *r, subset on, const double *x) {
    return objective_at(&r->objective, on, x).at.value;
}

screening race_screening(race *r, const sample *rows) {
    screening s = {.on = subset_first(r->first, race_screens(r) ? SCREENING_ROWS : r->first.rows)};
    s.on.sample = rows;
    if (rows != race_rows(r).sample) {
        double before = value_at(r, s.on, r->incumbent.x);
        optimum defence = defend(r, s.on);
        s.to_beat = defence.at.value;
        s.revealed = isfinite(before) && s.to_beat - before > rich_lead ? defence.x : NULL;
    } else if (race_screens(r)) {
        s.to_beat = r->screened = isnan(r->screened) ? defend(r, s.on).at.value : r->screened;
    } else {
        s.to_beat = r->incumbent.at.value;
    }
    return s;
}

static double left_out_density(const race *r, subset on, const double *x) {
    posterior *trial = objective_posterior(&r->objective, on, x);
    double density = trial ? -left_out_scores(trial).nlpd : -INFINITY;
    posterior_destroy(trial);
    return density;
}

/* The score of the last rung is the mean of two log densities of the rows: each given the earlier ones, which
 * is the objective, and each given all the others. The second keeps its worth where the kernel suits the data
 * badly. Maximum likelihood has only the first. */
static bool wins(const race *r, subset on, optimum candidate, double to_beat) {
    const objective *o = &r->objective;
    int noise = o->space->noise;
    double rows = (double)on.rows, lead = (candidate.at.value - to_beat) * rows;
    if (objective_is_over(o) ||
        (fabs(lead) <= winning_lead && fabs(candidate.x[noise] - r->incumbent.x[noise]) < same_noise))
        return false;
    if (options_ask_priors(o->options) && !r->by_likelihood)
        lead =
            (lead + rows * (left_out_density(r, on, candidate.x) - left_out_density(r, on, r->incumbent.x))) /
            2;
    return lead > winning_lead;
}

static optimum run_leg(const race *r, subset on, optimum from) {
    maximiser a = maximiser_from(&r->objective, on, from);
    periods_confine(&a, true);
    return maximiser_run(&a, (optimiser_limits){ranking_limits.tolerance, LEG_EVALUATIONS});
}

/* A screening's legs go to their end, since the first stage starts from there. */
static optimum run_legs(const race *r, const screening *s, optimum best) {
    double rows = (double)s->on.rows;
    for (int leg = 0; leg < RACE_LEGS; leg++) {
        double before = best.at.value;
        best = run_leg(r, s->on, best);
        if ((leg && best.end != OPTIMISER_UNFINISHED) ||
            (!race_screens(r) && best.at.value > s->to_beat + winning_lead / rows) ||
            s->to_beat - best.at.value > (best.at.value - before) + hopeless_lag / rows)
            break;
    }
    return best;
}

/* What a candidate has to beat on the first stage's rows, in the order that it was screened on. Runs are no
 * fair sample, so none will do if it loses more on the incumbent's rows than the incumbent does on its own.
 */
static double standard_for(const race *r, subset on, optimum candidate) {
    if (on.sample == race_rows(r).sample)
        return r->incumbent.at.value;
    double to_beat = value_at(r, on, r->incumbent.x), gain = candidate.at.value - to_beat,
           loss = r->incumbent.at.value - value_at(r, race_rows(r), candidate.x);
    if (loss > gain + rich_lead)
        return INFINITY;
    return isfinite(to_beat) && gain > rich_lead ? to_beat : defend(r, on).at.value;
}

bool race_run(race *r, screening *s, optimum candidate) {
    if (!optimum_is_known(candidate))
        return false;
    subset on = subset_first(s->on, r->first.rows);
    candidate = run_legs(r, s, candidate);
    double to_beat = s->to_beat, lead = (candidate.at.value - to_beat) * (double)s->on.rows;
    if (race_screens(r)) {
        if (!(lead > screening_lead) && !s->revealed)
            return false;
        const double *x = lead > 0 ? candidate.x : s->revealed;
        s->revealed = NULL;
        candidate = on.rows < on.cap ? maximise_after_screening(r, on, x)
                                     : maximise_fully(&r->objective, on, optimum_unknown(x));
        to_beat = standard_for(r, on, candidate);
    } else if (lead > winning_lead || (on.rows == on.cap && wins(r, on, candidate, to_beat))) {
        candidate = maximise_fully(&r->objective, on, candidate);
    } else {
        return false;
    }
    if (!optimum_is_known(candidate) || to_beat == INFINITY || !wins(r, on, candidate, to_beat))
        return false;
    if (candidate.at.value - to_beat > rich_lead)
        r->paid_work = r->objective.progress->work;
    r->incumbent = candidate;
    r->screened = NAN;
    objective_stand(&r->objective, candidate);
    return true;
}
