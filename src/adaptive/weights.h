/* The calibrated rule's fitted constants. `acgp-bench refit` derives them from stored curves, and prints this
 * table. */
#ifndef ACGP_WEIGHTS_H
#define ACGP_WEIGHTS_H

/* X(name, value, what it weighs) */
// clang-format off
#define WEIGHT_LIST(X) \
    X(ratio_bend, 0.79, "forecast: the change in the slope of the log variance ratio's logit") \
    X(quad_near, 0.99, "forecast: quad's trend over the last doubling") \
    X(quad_far, 0.1, "forecast: and over the last two") \
    X(quad_rise, 0.88, "forecast: a trend that is upward") \
    X(row_luck, 2.9, "forecast: the slope that the luck of the factored rows can make") \
    X(patience, 8.5, "forecast: how much longer than the log variance ratio a lasting trend goes on") \
    X(ratio_doubt, 0.017, "drift: the change of the log variance ratio") \
    X(bend_doubt, 0.15, "drift: the bend's part in that") \
    X(rise_doubt, 0.73, "drift: a rise of quad, which may level off at any time") \
    X(fall_doubt, 0.071, "drift: a fall of quad") \
    X(span_doubt, 1, "drift: the gap between the trends of one doubling and of two") \
    X(loose_doubt, 0.069, "drift: the part of quad's trend that the log variance ratio does not account for") \
    X(residual_doubt, 0.083, "drift: residuals that do not follow their variances") \
    X(underfit_doubt, 0.42, "drift: residuals far above their variances, which fall long after the log variance ratio") \
    X(flat_doubt, 0.0054, "drift: a curve that is flat now and may be steep later") \
    X(luck_doubt, 1.4, "drift: the luck of the factored rows") \
    X(unseen_repeats, 0.35, "sampling: near-repeats that the probes may have missed") \
    X(slope_sampling, 1.3, "sampling: the probes' error in the slope") \
    X(slope_luck, 1.1, "sampling: the remaining rows' own") \
    X(pair_luck, 0.22, "sampling: near-repeats among the remaining rows, which no probe shows") \
    X(tail_hurry, 0.81, "neighbours: the steps' ratio, from one rung to the next") \
    X(tail_logdet, 1.2, "neighbours: the last step of the log-determinant, continued") \
    X(tail_quad, 1.5, "neighbours: and that of quad") \
    X(tail_doubt, 0.2, "neighbours' drift: the log-determinant's continuation") \
    X(step_doubt, 0.19, "neighbours' drift: quad's last step") \
    X(earlier_doubt, 0.23, "neighbours' drift: its step before that") \
    X(net_doubt, 0.15, "neighbours' drift: the continuation of both together") \
    X(turn_doubt, 2, "neighbours' drift: quad's steps, where they do not shrink as the others do") \
    X(misfit_doubt, 0.28, "neighbours' drift: residuals far above their variances, which distant rows move") \
    X(stuck_doubt, 0.054, "neighbours' drift: steps that are small but do not shrink") \
    X(probes_width, 2.6, "standard errors in the probes' interval at 95%") \
    X(ladder_width, 2.4, "and in the neighbours'")
// clang-format on

#define WEIGHT_FIELD(name, value, meaning) double name;
typedef struct {
    WEIGHT_LIST(WEIGHT_FIELD)
} rule_weights;

#define WEIGHT_VALUE(name, value, meaning) .name = (value),
static const rule_weights fitted_weights = {WEIGHT_LIST(WEIGHT_VALUE)};

#endif
