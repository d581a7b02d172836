/* Every covariance function, written once for CPU vectors and for device threads:
 *
 *     k(x, z) = variance * shape(q),    q = sum over the axes of contribution(x_d, z_d).
 *
 * The includer defines FORMULA (how a function is declared); `wide`, which holds inputs in double; `num`, the
 * type of the arithmetic; `scalar`, its element; and num_narrow, num_log1p, num_sqrt, num_sin,
 * num_min and num_keep_below (a value where a test is below a limit, otherwise 0).
 *
 * Inputs are subtracted in double before anything else touches them, so an offset of any size costs no
 * accuracy. */
#ifndef ACGP_FORMULAS_H
#define ACGP_FORMULAS_H

#include "backend/jobs.h"

FORMULA num contribution(distance_kind distance, axis on, wide x, double z) {
    if (distance == DISTANCE_DOT)
        return num_narrow((x - on.extra) * on.scale) * (scalar)((z - on.extra) * on.scale);
    num u = distance == DISTANCE_PERIODIC ? num_sin((x - z) * on.extra) : num_narrow(x - z);
    u = u * (scalar)on.scale;
    return u * u;
}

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
    case TERM_CONSTANT: /* it has no axes, so q is 0 */
        return q + (scalar)1;
    default:
        return decayed;
    }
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
    default:
        return q * (scalar)0 + (scalar)1;
    }
}

/* d shape / d log alpha, for rq. */
FORMULA num shape_by_alpha(scalar alpha, num q, num t, num value) {
    num ratio = num_min(q * ((scalar)0.5 / alpha), (scalar)1e30);
    return value * (alpha * ratio / ((scalar)1 + ratio) - num_min(t, (scalar)1e30));
}

/* d contribution / d log length scale, over -2. It is held back where the slope is zero anyway. */
FORMULA num contribution_by_scale(distance_kind distance, axis on, wide x, double z) {
    num value = contribution(distance, on, x, z);
    return distance == DISTANCE_DOT ? value : num_min(value, (scalar)1e30);
}

/* d contribution / dx */
FORMULA num contribution_by_input(distance_kind distance, axis on, wide x, double z) {
    if (distance == DISTANCE_DOT)
        return num_narrow(x * 0 + (z - on.extra) * on.scale * on.scale);
    if (distance == DISTANCE_PERIODIC)
        return num_sin((x - z) * (2 * on.extra)) * (scalar)(on.extra * on.scale * on.scale);
    return num_narrow(x - z) * (scalar)on.scale * (scalar)(2 * on.scale);
}

FORMULA num contribution_by_period(axis on, wide x, double z) {
    return num_narrow(z - x) * contribution_by_input(DISTANCE_PERIODIC, on, x, z);
}

#endif
