/* The shape of every covariance function, written once for CPU vectors and for device threads:
 *
 *     k(x, z) = variance * shape(q)
 *
 * where distances.h gives q. The includer defines FORMULA (how a function is declared); `num`, the type of
 * the arithmetic; `scalar`, its element; and num_log1p, num_sqrt, num_min and num_keep_below (a value where a
 * test is below a limit, otherwise 0). */
#ifndef ACGP_FORMULAS_H
#define ACGP_FORMULAS_H

#include "backend/jobs.h"

/* sqrt(c q), held back where the kernel is zero anyway so that no product with it overflows. */
FORMULA num radius(num q, scalar c) {
    return num_sqrt(num_min(q * c, (scalar)1e6));
}

/* A shape that decays is a polynomial times exp(-t). This is t. */
FORMULA num exponent(term_kind kind, scalar alpha, num q) {
    switch (kind) {
    case TERM_OU:
        return radius(q, 1);
    case TERM_MATERN32:
        return radius(q, 3);
    case TERM_MATERN52:
        return radius(q, 5);
    case TERM_RQ:
        return alpha * num_log1p(q * ((scalar)0.5 / alpha));
    case TERM_PERIODIC:
        return q * (scalar)2;
    default:
        return q * (scalar)0.5;
    }
}

/* From here on exp(-t) is flushed to zero, far below the rounding of any sum, so that no subnormal reaches
 * BLAS. */
FORMULA scalar decay_limit(void) {
    return sizeof(scalar) == 4 ? 60 : 200;
}

/* `decayed` is exp(-t). */
FORMULA num shape(term_kind kind, num q, num t, num decayed) {
    switch (kind) {
    case TERM_MATERN32:
        return ((scalar)1 + t) * decayed;
    case TERM_MATERN52:
        return ((scalar)1 + t + t * t * (scalar)(1.0 / 3)) * decayed;
    case TERM_LINEAR:
        return q;
    case TERM_COSINE: /* cos 2a = 1 - 2 sin^2 a */
        return (scalar)1 - q * (scalar)2;
    case TERM_CONSTANT: /* it has no axes, so q is 0 */
        return q + (scalar)1;
    default:
        return decayed;
    }
}

/* The coefficient of t or of t^2 in the polynomial of a shape that decays. */
FORMULA scalar shape_coefficient(term_kind kind, int power) {
    return kind == TERM_MATERN52 ? (power == 1 ? 1 : (scalar)(1.0 / 3))
                                 : (scalar)(kind == TERM_MATERN32 && power == 1);
}

/* shape - 1 by its series, for t below 1. That has all the digits of single precision, where the difference
 * would have few. */
enum { SERIES_POWERS = 11 };

FORMULA scalar series_coefficient(term_kind kind, int power) {
    double factorial = 1;
    UNROLLED
    for (int k = 2; k <= SERIES_POWERS; k++)
        factorial *= k <= power ? k : 1;
    return (scalar)((power % 2 ? -1 : 1) / factorial) *
           (1 - (scalar)power * shape_coefficient(kind, 1) +
            (scalar)(power * (power - 1)) * shape_coefficient(kind, 2));
}

/* d shape / dq. OU's is infinite at q = 0, where every derivative of q is zero and the product is taken to be
 * zero. */
FORMULA num shape_slope(term_kind kind, scalar alpha, num q, num t, num decayed) {
    switch (kind) {
    case TERM_SE:
        return decayed * (scalar)-0.5;
    case TERM_OU:
        return num_keep_below(decayed * (scalar)-0.5 / t, -t, 0);
    case TERM_MATERN32:
        return decayed * (scalar)-1.5;
    case TERM_MATERN52:
        return decayed * (scalar)(-5.0 / 6) * ((scalar)1 + t);
    case TERM_RQ:
        return decayed * (scalar)-0.5 / ((scalar)1 + q * ((scalar)0.5 / alpha));
    case TERM_PERIODIC:
        return decayed * (scalar)-2;
    case TERM_COSINE:
        return q * (scalar)0 - (scalar)2;
    default:
        return q * (scalar)0 + (scalar)1;
    }
}

/* d shape / d log alpha, for rq. */
FORMULA num shape_by_alpha(scalar alpha, num q, num t, num value) {
    num ratio = num_min(q * ((scalar)0.5 / alpha), (scalar)1e30);
    return value * (alpha * ratio / ((scalar)1 + ratio) - num_min(t, (scalar)1e30));
}

#endif
