/* Moments of a target that is exp z up to the bend c, and c (1 + z - log c) past it, for a Gaussian z. */
#ifndef ACGP_BACKEND_EXPONENTIAL_H
#define ACGP_BACKEND_EXPONENTIAL_H

#include "backend/hinge.h"

/* The square's own mean comes from two variances further up. */
PORTABLE bool is_clear_of_bend(gaussian g) {
    return !(g.bend > 0) ||
           log(g.bend) > g.mean + 2 * g.variance + FAR_DEVIATIONS * sqrt(fmax(0.0, g.variance));
}

/* The mean of exp(power z) over the negative z alone. Far out, erfc underflows, and Mills's ratio stands in.
 */
PORTABLE double moment_below(double mean, double variance, int power) {
    if (!(variance > 0))
        return mean > 0 ? 0 : exp(power * mean);
    double deviation = sqrt(variance), z = mean / deviation + power * deviation;
    return z > 30 ? normal_density(mean / deviation) / (z + 1 / z)
                  : exp(power * (mean + power * variance / 2)) * normal_below(-z);
}

PORTABLE gaussian exponential_moments(gaussian g) {
    gaussian out = {exp(g.mean + g.variance / 2), 0, 0};
    if (is_clear_of_bend(g)) {
        out.variance = square(out.mean) * expm1(g.variance);
        return out;
    }
    double past = g.mean - log(g.bend);
    hinge_moments h = hinge_of(past, g.variance);
    out.mean = g.bend * (moment_below(past, g.variance, 1) + h.of[0] + h.of[1]);
    out.variance =
        fmax(0.0, square(g.bend) * (moment_below(past, g.variance, 2) + h.of[0] + 2 * h.of[1] + h.of[2]) -
                      square(out.mean));
    return out;
}

/* Its coefficients in the normalised Hermite polynomials. The second derivative is exp z below the bend, and
 * each later one lacks a derivative of the density there. */
typedef struct {
    double first, bend, deviation, at, size, derivative, density, before;
} exponential_series;

PORTABLE exponential_series exponential_expand(gaussian g) {
    double past = g.mean - log(g.bend), deviation = sqrt(g.variance),
           below = moment_below(past, g.variance, 1);
    exponential_series s = {g.bend * deviation * (below + normal_below(past / deviation)),
                            g.bend,
                            deviation,
                            -past / deviation,
                            deviation,
                            below,
                            normal_density(past / deviation) / deviation,
                            0};
    return s;
}

/* Coefficient n. They are to be taken in order, from 2. The recurrence ends where it would magnify its
 * rounding by more than 10^11. */
PORTABLE double exponential_next(exponential_series *s, int n) {
    if (!(s->size < 1e11 && isfinite(s->density)))
        return 0;
    s->size *= s->deviation / sqrt((double)n);
    double coefficient = s->bend * s->size * s->derivative, density = s->density;
    s->derivative -= density;
    s->density = (s->at * density - (n - 2) * s->before / s->deviation) / s->deviation;
    s->before = density;
    return coefficient;
}

PORTABLE double exponential_covariance(gaussian a, gaussian b, double shared) {
    if (is_clear_of_bend(a) && is_clear_of_bend(b))
        return exp(a.mean + a.variance / 2) * exp(b.mean + b.variance / 2) * expm1(shared);
    if (!(a.variance > 0 && b.variance > 0 && a.bend > 0 && b.bend > 0)) /* the last two have no exposure */
        return 0;
    if (a.mean == b.mean && a.bend == b.bend && shared >= fmax(a.variance, b.variance))
        return exponential_moments(a).variance;
    exponential_series of_a = exponential_expand(a), of_b = exponential_expand(b);
    double correlation = shared / of_a.deviation / of_b.deviation, weight = correlation,
           sum = weight * of_a.first * of_b.first;
    ROLLED
    for (int n = 2; n <= MEHLER_TERMS; n++) {
        weight *= correlation;
        sum += weight * exponential_next(&of_a, n) * exponential_next(&of_b, n);
    }
    return sum;
}

#endif
