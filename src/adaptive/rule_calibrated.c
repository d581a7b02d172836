/* The calibrated rule has two independent estimates, from probes and from neighbours. It reports the
 * narrower, and works on whichever will reach the tolerance more cheaply. */
#include "adaptive/estimate.h"
#include "base/statistics.h"

/* The share of an exact run in double that neighbours may cost while they may yet fail, and of what single
 * saves. */
static const double stake_share = 0.03, saving_share = 0.3;

typedef struct {
    double value, half_width;
} interval;

/* The rule is calibrated at 95%. Other levels follow Student's t with 4 degrees of freedom, which has about
 * the tails that its errors have. */
static double widening(double confidence) {
    double root = sqrt(1 - square(confidence));
    return 2 * sqrt(cos(acos(root) / 3) / root - 1) / 2.7764451;
}

/* The relative tolerance is of the end of the interval that is nearer to zero. */
static double tolerance(const accuracy *asked, double value) {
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
    double scale = widening(asked->confidence) * w->probes_width * (double)(state->rows - state->factored);
    interval probed = {e.value, scale * sqrt(e.drift_variance + estimate_sampling_variance(&e, s))};
    if (!isfinite(probed.value + probed.half_width))
        return v;

    ladder_reading reading = ladder_read(l);
    ladder_estimate near =
        reading.top < 0 ? (ladder_estimate){.value = e.value} : ladder_judge(l, &reading, w);
    double near_scale = widening(asked->confidence) * w->ladder_width * (double)state->rows,
           near_tolerance = tolerance(asked, near.value);
    interval climbed = {near.value, reading.sees_all
                                        ? near_scale * sqrt(near.drift_variance +
                                                            ladder_sampling_variance(l, &reading, &near))
                                        : INFINITY};
    bool by_neighbours = climbed.half_width < probed.half_width;
    report(&v.check, by_neighbours ? climbed : probed, by_neighbours ? probed : climbed);
    v.check.neighbours = by_neighbours ? rung_neighbours(reading.top) : 0;
    v.check.rows_seen = reading.top < 0 ? v.check.rows_seen : state->rows;

    double allowed = square(tolerance(asked, e.value) / scale);
    bool within = v.check.upper - v.check.estimate <= tolerance(asked, v.check.estimate) * (1 + 1e-9);
    v.far = e.drift_variance > 12 * allowed;
    v.next = by_neighbours && within ? NEXT_STOP : estimate_next_move(state, s, &e, allowed, v.wanted);
    if (v.next == NEXT_STOP && !within)
        v.next = NEXT_FACTOR;
    if (!within && state->factored >= min64(LEAST_FACTORED, state->cap) &&
        distance(near.value, probed) <= near_tolerance + near_scale * sqrt(near.drift_variance) &&
        ladder_plan(l, &reading, &near, square(near_tolerance / near_scale), budget_of(state, &e, allowed),
                    v.blocks))
        v.next = NEXT_CLIMB;
    return v;
}
