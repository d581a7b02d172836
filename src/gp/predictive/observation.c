#include "gp/predictive/observation.h"

static double same(double value) {
    return value;
}

static double one(double value) {
    (void)value;
    return 1;
}

static double positive_part(double value) {
    return fmax(value, 0);
}

static double unless_negative(double target) {
    return target < 0 ? NAN : target;
}

static double unless_outside(double target) {
    return target < 0 || target > 1 ? NAN : target;
}

static double share_unwarp(double value) {
    return fmin(1, positive_part(value));
}

static double root_unwarp(double value) {
    return square(positive_part(value));
}

static double root_slope(double value) {
    return 2 * positive_part(value);
}

static double logistic(double value) {
    return logistic_of(value);
}

const observation plain_observation = {ACGP_TRANSFORM_NONE, false, false, same, same, one, LINKED_PLAIN};
const observation floored_observation = {ACGP_TRANSFORM_NONE, true, false,         unless_negative,
                                         positive_part,       one,  LINKED_FLOORED};
const observation share_observation = {ACGP_TRANSFORM_NONE, true, true,        unless_outside,
                                       share_unwarp,        one,  LINKED_SHARE};
const observation root_observation = {ACGP_TRANSFORM_SQRT, true,       false,        sqrt,
                                      root_unwarp,         root_slope, LINKED_SQUARE};
const observation log_observation = {ACGP_TRANSFORM_LOG, false, false, log, exp, exp, LINKED_EXPONENTIAL};
const observation logistic_observation = {.unwarp = logistic, .function = LINKED_LOGISTIC};

double observation_mean(const observation *o, gaussian predicted) {
    return linked_moments(o->function, predicted, false).mean;
}

gaussian observation_moments(const observation *o, gaussian predicted) {
    return linked_moments(o->function, predicted, true);
}

double observation_covariance(const observation *o, gaussian a, gaussian b, double shared) {
    return linked_covariance(o->function, a, b, shared);
}
