/* The calibrated rule has two independent estimates, from probes and from neighbours. It reports the
 * narrower, and works on whichever will reach the tolerance more cheaply. Where iterations on all the rows
 * would be cheaper than both, it turns to those. */
#include "adaptive/estimate.h"
#include "base/statistics.h"

/* The share of an exact run in double that neighbours may cost while they may yet fail, and of what single
 * saves. */
static const double stake_share = 0.03, saving_share = 0.3;
/* The same share of iterations. And of the rest of the factor, what iterations may cost before they are given
 * up. */
static const double iterations_stake = 0.15, iterations_budget = 0.7;

typedef struct {
    double value, half_width;
} interval;

/* The rule is calibrated at 95%. Other levels follow Student's t with 4 degrees of freedom, which has about
 * the tails that its errors have. */
double rule_widening(double confidence) {
    double root = sqrt(1 - square(confidence));
    return 2 * sqrt(cos(acos(root) / 3) / root - 1) / 2.7764451;
}

/* The relative tolerance is of the end of the interval that is nearer to zero. */
double rule_tolerance(const accuracy *asked, double value) {
    return fmax(asked->atol, asked->rtol * fabs(value) / (1 + asked->rtol));
}

/* How far an estimate lies outside another's interval. Its own has to reach that far. */
static double distance(double value, interval other) {
    return isfinite(other.half_width) ? fmax(0, fabs(value - other.value) - other.half_width) : 0;
}

static ladder_budget budget_of(const rule_state *state, const estimate *e, double allowed) {
    double speedup = 1 + state->double_surcharge;
    return (ladder_budget){.stake = pow((double)state->cap, 3) / 3 *
                                    (stake_share + saving_share * (1 - 1 / speedup)),
                           .rival = estimate_remaining_cost(state, e, allowed) / speedup};
}

static double iterations_of(const rule_state *state) {
    return state->iteration_cost > 0 ? state->iteration_cost : INFINITY;
}

/* Probes that contradict the neighbours often come round a few blocks later. */
static bool may_wait_for_agreement(const rule_state *state) {
    return state->factored < state->cap &&
           pow((double)state->factored, 3) / 3 < stake_share * iterations_of(state);
}

/* Where the factor cannot end, they have all the time that they need. */
static void consider_iterations(const rule_state *state, double rival, verdict *v) {
    bool ends = state->cap == state->rows;
    v->budget = !ends ? INFINITY
                      : iterations_budget * (pow((double)state->rows, 3) - pow((double)state->factored, 3)) /
                            3 / (1 + state->double_surcharge);
    if (iterations_of(state) <
        (state->factored < state->cap || v->next != NEXT_FACTOR ? fmin(rival, v->budget) : INFINITY))
        v->next = NEXT_ITERATE;
}

static void report(acgp_check *check, interval own, interval other) {
    double half_width = fmax(own.half_width, distance(own.value, other));
    check->estimate = own.value;
    check->lower = own.value - half_width;
    check->upper = own.value + half_width;
}

verdict rule_calibrated(const rule_state *state, const survey *s, const accuracy *asked) {
    const rule_weights *w = state->weights;
    const ladder *l = state->ladder;
    verdict v = {{state->factored, state->factored + s->rows[TIER_FULL] + s->rows[TIER_ROUGH],
                  rule_subset_estimate(state), -INFINITY, INFINITY, NAN, NAN, NAN, NAN},
                 NEXT_FACTOR,
                 .far = true};
    if (state->factored < 16 || s->rows[TIER_FULL] < min64(state->rows - state->factored, 16))
        return v;
    estimate e = estimate_make(state, s);
    double scale =
        rule_widening(asked->confidence) * w->probes_width * (double)(state->rows - state->factored);
    interval probed = {e.value, scale * sqrt(e.drift_variance + estimate_sampling_variance(&e, s))};
    if (!isfinite(probed.value + probed.half_width))
        return v;

    ladder_reading reading = ladder_read(l);
    ladder_estimate near =
        reading.top < 0 ? (ladder_estimate){.value = e.value} : ladder_judge(l, &reading, w);
    double near_scale = rule_widening(asked->confidence) * w->ladder_width * (double)state->rows,
           near_tolerance = rule_tolerance(asked, near.value);
    interval climbed = {near.value, reading.sees_all
                                        ? near_scale * sqrt(near.drift_variance +
                                                            ladder_sampling_variance(l, &reading, &near))
                                        : INFINITY};
    bool by_neighbours = climbed.half_width < probed.half_width;
    report(&v.check, by_neighbours ? climbed : probed, by_neighbours ? probed : climbed);
    v.check.neighbours = by_neighbours ? rung_neighbours(reading.top) : 0;
    v.check.rows_seen = reading.top < 0 ? v.check.rows_seen : state->rows;

    double allowed = square(rule_tolerance(asked, e.value) / scale);
    bool within = v.check.upper - v.check.estimate <= rule_tolerance(asked, v.check.estimate) * (1 + 1e-9);
    v.far = e.drift_variance > 12 * allowed;
    v.next = by_neighbours && within ? NEXT_STOP : estimate_next_move(state, s, &e, allowed, v.wanted);
    if (v.next == NEXT_STOP && !within)
        v.next = NEXT_FACTOR;
    if (within || state->factored < min64(LEAST_FACTORED, state->cap))
        return v;
    ladder_budget probing = budget_of(state, &e, allowed),
                  budget = {fmin(probing.stake, iterations_stake * iterations_of(state)),
                            fmin(probing.rival, iterations_of(state))};
    bool agree = distance(near.value, probed) <= near_tolerance + near_scale * sqrt(near.drift_variance);
    if (agree && ladder_plan(l, &reading, &near, square(near_tolerance / near_scale), budget, v.blocks))
        v.next = NEXT_CLIMB;
    else if (agree || !may_wait_for_agreement(state))
        consider_iterations(state, probing.rival, &v);
    return v;
}
