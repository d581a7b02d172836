#include "observe/observation.h"

#include "base/statistics.h"

#include <math.h>

/* A floor that is so many deviations below a mean moves no bit of its moments. */
static const double far_floor = 9;
/* These give a covariance to 1e-4 at worst, which is on the floor and at a correlation of 1. */
enum { MEHLER_TERMS = 48 };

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

const observation plain_observation = {.transform = ACGP_TRANSFORM_NONE,
                                       .warp = same,
                                       .unwarp = same,
                                       .slope = one,
                                       .noise = same_noise,
                                       .mean = plain_mean,
                                       .variance = plain_variance,
                                       .covariance = plain_covariance};

static double log_noise(double target, double variance) {
    return variance > 0 ? log1p(variance / square(target)) : 0;
}

static double log_mean(gaussian g) {
    return exp(g.mean + g.variance / 2);
}

static double log_covariance(gaussian a, gaussian b, double shared) {
    return log_mean(a) * log_mean(b) * expm1(shared);
}

static double log_variance(gaussian g) {
    return log_covariance(g, g, g.variance);
}

const observation log_observation = {.transform = ACGP_TRANSFORM_LOG,
                                     .warp = log,
                                     .unwarp = exp,
                                     .slope = exp,
                                     .noise = log_noise,
                                     .mean = log_mean,
                                     .variance = log_variance,
                                     .covariance = log_covariance};

static double positive_part(double value) {
    return fmax(value, 0);
}

static double unless_negative(double target) {
    return target < 0 ? NAN : target;
}

static bool is_clear_of_floor(gaussian g) {
    return g.mean > 0 && square(g.mean) > square(far_floor) * g.variance;
}

/* The mean of max(z, 0) to that power, by Stein's identity. With 0 it is the chance of a positive z. */
static double floored_moment(gaussian g, int power) {
    if (!(g.variance > 0))
        return g.mean > 0 ? pow(g.mean, power) : 0;
    double deviation = sqrt(g.variance), moment = normal_below(g.mean / deviation),
           gain = deviation * normal_density(g.mean / deviation);
    for (int n = 1; n <= power; n++) {
        double before = moment;
        moment = g.mean * moment + gain;
        gain = n * g.variance * before;
    }
    return fmax(moment, 0);
}

/* The coefficients of max(z, 0) to the power of 1 or 2 in the normalised Hermite polynomials, from the first
 * on. Each is the mean of a derivative, which from the power's own on is one of the Gaussian's density. */
static void expand(gaussian g, int power, double out[MEHLER_TERMS]) {
    double deviation = sqrt(g.variance), at = g.mean / deviation, size = power * pow(deviation, power),
           before = 0, derivative = normal_density(at), root_factorial = 1;
    for (int n = 1; n <= MEHLER_TERMS; n++) {
        root_factorial *= sqrt(n);
        if (n <= power) {
            out[n - 1] = power * pow(deviation, n) * floored_moment(g, power - n) / root_factorial;
            continue;
        }
        out[n - 1] = size * derivative / root_factorial;
        double next = -at * derivative - (n - power - 1) * before;
        before = derivative;
        derivative = next;
    }
}

/* By Mehler's formula. */
static double floored_power_covariance(gaussian a, gaussian b, double shared, int power) {
    if (!(a.variance > 0 && b.variance > 0))
        return 0;
    double of_a[MEHLER_TERMS], of_b[MEHLER_TERMS], sum = 0,
                                                   correlation = shared / sqrt(a.variance) / sqrt(b.variance);
    expand(a, power, of_a);
    expand(b, power, of_b);
    for (int n = MEHLER_TERMS - 1; n >= 0; n--)
        sum = (sum + of_a[n] * of_b[n]) * correlation;
    return sum;
}

static double floored_mean(gaussian g) {
    return is_clear_of_floor(g) ? g.mean : floored_moment(g, 1);
}

static double floored_variance(gaussian g) {
    return is_clear_of_floor(g) ? g.variance : fmax(0, floored_moment(g, 2) - square(floored_moment(g, 1)));
}

static double floored_covariance(gaussian a, gaussian b, double shared) {
    return is_clear_of_floor(a) && is_clear_of_floor(b) ? shared : floored_power_covariance(a, b, shared, 1);
}

const observation floored_observation = {.transform = ACGP_TRANSFORM_NONE,
                                         .floored = true,
                                         .warp = unless_negative,
                                         .unwarp = positive_part,
                                         .slope = one,
                                         .noise = same_noise,
                                         .mean = floored_mean,
                                         .variance = floored_variance,
                                         .covariance = floored_covariance};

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
    return floored_moment(g, 2);
}

static double root_covariance(gaussian a, gaussian b, double shared) {
    return is_clear_of_floor(a) && is_clear_of_floor(b) ? shared * (4 * a.mean * b.mean + 2 * shared)
                                                        : floored_power_covariance(a, b, shared, 2);
}

static double root_variance(gaussian g) {
    return is_clear_of_floor(g) ? root_covariance(g, g, g.variance)
                                : fmax(0, floored_moment(g, 4) - square(floored_moment(g, 2)));
}

const observation root_observation = {.transform = ACGP_TRANSFORM_SQRT,
                                      .floored = true,
                                      .warp = sqrt,
                                      .unwarp = root_unwarp,
                                      .slope = root_slope,
                                      .noise = root_noise,
                                      .mean = root_mean,
                                      .variance = root_variance,
                                      .covariance = root_covariance};
