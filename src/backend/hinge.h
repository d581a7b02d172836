/* Moments of max(z, 0) for a Gaussian z, from which those of a floor, a ceiling and a bend are made. */
#ifndef ACGP_BACKEND_HINGE_H
#define ACGP_BACKEND_HINGE_H

#include "backend/gaussian.h"

/* A hinge that is FAR_DEVIATIONS from a mean moves no bit of its moments. MEHLER_TERMS give a covariance to
 * 1e-4 at worst, which is on the hinge and at a correlation of 1. */
enum { FAR_DEVIATIONS = 9, MEHLER_TERMS = 48 };

/* The means of max(z, 0) to the powers 0 to 4. The first is the chance of a positive z. */
typedef struct {
    double of[5];
} hinge_moments;

/* By Stein's identity. */
PORTABLE hinge_moments hinge_of(double mean, double variance) {
    bool varies = variance > 0;
    double deviation = varies ? sqrt(variance) : 1,
           moment = varies ? normal_below(mean / deviation) : mean > 0,
           gain = varies ? deviation * normal_density(mean / deviation) : 0;
    hinge_moments h = {{moment}};
    UNROLLED
    for (int n = 1; n < 5; n++) {
        double before = moment;
        moment = varies || mean > 0 ? mean * moment + gain : 0;
        gain = varies ? n * variance * before : 0;
        h.of[n] = fmax(moment, 0.0);
    }
    return h;
}

/* The coefficients of max(z, 0), or of its square, in the normalised Hermite polynomials. Each is the mean of
 * a derivative. Past the power's own, those are the derivatives of the Gaussian's density. */
typedef struct {
    int power;
    double first, second, at, size, derivative, before;
} hinge_series;

/* For the power 1 or 2, and a positive variance. */
PORTABLE hinge_series hinge_expand(double mean, double variance, int power) {
    hinge_moments h = hinge_of(mean, variance);
    double deviation = sqrt(variance), size = power == 1 ? deviation : 2 * variance;
    hinge_series s = {power,
                      deviation * (power == 1 ? h.of[0] : 2 * h.of[1]),
                      size * h.of[0],
                      mean / deviation,
                      size,
                      normal_density(mean / deviation),
                      0};
    return s;
}

/* Coefficient n times the root of n factorial. They are to be taken in order, from 1. */
PORTABLE double hinge_next(hinge_series *s, int n) {
    if (n <= s->power)
        return n == 1 ? s->first : s->second;
    double derivative = s->derivative;
    s->derivative = -s->at * derivative - (n - s->power - 1) * s->before;
    s->before = derivative;
    return s->size * derivative;
}

/* By Mehler's formula, where the two Gaussians have the covariance `shared`. With `capped`, the function is
 * max(z, 0) - max(z - 1, 0). */
PORTABLE double hinge_covariance(gaussian a, gaussian b, double shared, int power, bool capped) {
    if (!(a.variance > 0 && b.variance > 0))
        return 0;
    hinge_series of_a = hinge_expand(a.mean, a.variance, power),
                 of_b = hinge_expand(b.mean, b.variance, power),
                 past_a = capped ? hinge_expand(a.mean - 1, a.variance, power) : of_a,
                 past_b = capped ? hinge_expand(b.mean - 1, b.variance, power) : of_b;
    double sum = 0, weight = 1, correlation = shared / sqrt(a.variance) / sqrt(b.variance);
    ROLLED
    for (int n = 1; n <= MEHLER_TERMS; n++) {
        weight *= correlation / n;
        sum += weight * (hinge_next(&of_a, n) - (capped ? hinge_next(&past_a, n) : 0)) *
               (hinge_next(&of_b, n) - (capped ? hinge_next(&past_b, n) : 0));
    }
    return sum;
}

#endif
