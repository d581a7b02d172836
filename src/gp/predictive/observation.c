#include "gp/predictive/observation.h"

#include "base/statistics.h"
#include "gp/predictive/hinge.h"

#include <math.h>

static double same(double value) {
    return value;
}

static double one(double value) {
    (void)value;
    return 1;
}

static double same_noise(double target, double variance) {
    (void)target;
    return variance;
}

static double plain_mean(gaussian g) {
    return g.mean;
}

static double plain_variance(gaussian g) {
    return g.variance;
}

static double plain_covariance(gaussian a, gaussian b, double shared) {
    (void)a, (void)b;
    return shared;
}

const observation plain_observation = {.kind = ACGP_TRANSFORM_NONE,
                                       .warp = same,
                                       .unwarp = same,
                                       .slope = one,
                                       .noise = same_noise,
                                       .mean = plain_mean,
                                       .variance = plain_variance,
                                       .covariance = plain_covariance};

static double positive_part(double value) {
    return fmax(value, 0);
}

static double unless_negative(double target) {
    return target < 0 ? NAN : target;
}

static bool is_clear_of_floor(gaussian g) {
    return g.mean > 0 && square(g.mean) > square(far_deviations) * g.variance;
}

static double floored_power_covariance(gaussian a, gaussian b, double shared, int power) {
    return a.variance > 0 && b.variance > 0
               ? hinge_covariance(hinge_expand(a, power), hinge_expand(b, power), shared)
               : 0;
}

static double floored_mean(gaussian g) {
    return is_clear_of_floor(g) ? g.mean : hinge_moment(g, 1);
}

static double floored_variance(gaussian g) {
    return is_clear_of_floor(g) ? g.variance : fmax(0, hinge_moment(g, 2) - square(hinge_moment(g, 1)));
}

static double floored_covariance(gaussian a, gaussian b, double shared) {
    return is_clear_of_floor(a) && is_clear_of_floor(b) ? shared : floored_power_covariance(a, b, shared, 1);
}

const observation floored_observation = {.kind = ACGP_TRANSFORM_NONE,
                                         .floored = true,
                                         .warp = unless_negative,
                                         .unwarp = positive_part,
                                         .slope = one,
                                         .noise = same_noise,
                                         .mean = floored_mean,
                                         .variance = floored_variance,
                                         .covariance = floored_covariance};

static double unless_outside(double target) {
    return target < 0 || target > 1 ? NAN : target;
}

static double share_unwarp(double value) {
    return fmin(1, positive_part(value));
}

/* A share is max(z, 0) - max(z - 1, 0). */
static gaussian past_one(gaussian g) {
    return (gaussian){g.mean - 1, g.variance};
}

static double share_mean(gaussian g) {
    return share_unwarp(hinge_moment(g, 1) - hinge_moment(past_one(g), 1));
}

static double share_variance(gaussian g) {
    return fmax(0, hinge_moment(g, 2) - hinge_moment(past_one(g), 2) - 2 * hinge_moment(past_one(g), 1) -
                       square(share_mean(g)));
}

static expansion share_expand(gaussian g) {
    expansion whole = hinge_expand(g, 1), excess = hinge_expand(past_one(g), 1);
    for (int n = 0; n < MEHLER_TERMS; n++)
        whole.terms[n] -= excess.terms[n];
    return whole;
}

static double share_covariance(gaussian a, gaussian b, double shared) {
    return a.variance > 0 && b.variance > 0 ? hinge_covariance(share_expand(a), share_expand(b), shared) : 0;
}

const observation share_observation = {.kind = ACGP_TRANSFORM_NONE,
                                       .floored = true,
                                       .capped = true,
                                       .warp = unless_outside,
                                       .unwarp = share_unwarp,
                                       .slope = one,
                                       .noise = same_noise,
                                       .mean = share_mean,
                                       .variance = share_variance,
                                       .covariance = share_covariance};

static double root_unwarp(double value) {
    return square(positive_part(value));
}

static double root_slope(double value) {
    return 2 * positive_part(value);
}

/* The delta method, but for a target within its own noise of 0, where the slope vanishes. */
static double root_noise(double target, double variance) {
    return variance > 0 ? variance / (4 * target + sqrt(variance)) : 0;
}

static double root_mean(gaussian g) {
    return hinge_moment(g, 2);
}

static double root_covariance(gaussian a, gaussian b, double shared) {
    return is_clear_of_floor(a) && is_clear_of_floor(b) ? shared * (4 * a.mean * b.mean + 2 * shared)
                                                        : floored_power_covariance(a, b, shared, 2);
}

static double root_variance(gaussian g) {
    return is_clear_of_floor(g) ? root_covariance(g, g, g.variance)
                                : fmax(0, hinge_moment(g, 4) - square(hinge_moment(g, 2)));
}

const observation root_observation = {.kind = ACGP_TRANSFORM_SQRT,
                                      .floored = true,
                                      .warp = sqrt,
                                      .unwarp = root_unwarp,
                                      .slope = root_slope,
                                      .noise = root_noise,
                                      .mean = root_mean,
                                      .variance = root_variance,
                                      .covariance = root_covariance};
