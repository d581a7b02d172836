/* Every covariance function, written once for CPU vectors and for device threads:
 *
 *     k(x, z) = variance * shape(q),    q = sum over the axes of contribution(x_d, z_d).
 *
 * The includer defines FORMULA (how a function is declared); `wide`, which holds inputs in double; `num`, the
 * type of the arithmetic; `scalar`, its element; and num_narrow, num_exp, num_log1p, num_sqrt, num_sin,
 * num_min and num_keep_below (a value where a test is below a limit, otherwise 0).
 *
 * Inputs are subtracted in double before anything else touches them, so an offset of any size costs no
 * accuracy. */
#ifndef ACGP_FORMULAS_H
#define ACGP_FORMULAS_H

#include "backend/jobs.h"

/* exp(-t), flushed to zero far below the rounding of any sum, so that no subnormal reaches BLAS. */
FORMULA num decay(num t) {
    const scalar limit = sizeof(scalar) == 4 ? 60 : 200;
    return num_keep_below(num_exp(-num_min(t, limit)), t, limit);
}

FORMULA num contribution(term_kind kind, axis on, wide x, double z) {
    if (kind == TERM_LINEAR)
        return num_narrow((x - on.extra) * on.scale) * (scalar)((z - on.extra) * on.scale);
    num u = kind == TERM_PERIODIC ? num_sin((x - z) * on.extra) : num_narrow(x - z);
    u = u * (scalar)on.scale;
    return u * u;
}

/* sqrt(c q), held back where the kernel is zero anyway so that no product with it overflows. */
FORMULA num radius(num q, scalar c) {
    return num_sqrt(num_min(q * c, (scalar)1e6));
}

FORMULA num shape(term_kind kind, scalar alpha, num q) {
    num r;
    switch (kind) {
    case TERM_SE:
        return decay(q * (scalar)0.5);
    case TERM_OU:
        return decay(radius(q, 1));
    case TERM_MATERN32:
        r = radius(q, 3);
        return ((scalar)1 + r) * decay(r);
    case TERM_MATERN52:
        r = radius(q, 5);
        return ((scalar)1 + r + r * r * (scalar)(1.0 / 3)) * decay(r);
    case TERM_RQ:
        return decay(alpha * num_log1p(q * ((scalar)0.5 / alpha)));
    case TERM_PERIODIC:
        return decay(q * (scalar)2);
    case TERM_LINEAR:
        return q;
    default: /* a constant has no axes, so q is 0 */
        return q + (scalar)1;
    }
}

/* d shape / dq, given the shape's value. OU's is infinite at q = 0, where every derivative of q is zero and
 * the product is taken to be zero. */
FORMULA num shape_slope(term_kind kind, scalar alpha, num q, num value) {
    num r;
    switch (kind) {
    case TERM_SE:
        return value * (scalar)-0.5;
    case TERM_OU:
        r = radius(q, 1);
        return num_keep_below(value * (scalar)-0.5 / r, -r, 0);
    case TERM_MATERN32:
        return value * (scalar)-1.5 / ((scalar)1 + radius(q, 3));
    case TERM_MATERN52:
        r = radius(q, 5);
        return value * (scalar)(-5.0 / 6) * ((scalar)1 + r) / ((scalar)1 + r + r * r * (scalar)(1.0 / 3));
    case TERM_RQ:
        return value * (scalar)-0.5 / ((scalar)1 + q * ((scalar)0.5 / alpha));
    case TERM_PERIODIC:
        return value * (scalar)-2;
    default:
        return q * (scalar)0 + (scalar)1;
    }
}

/* d shape / d log alpha, for rq. */
FORMULA num shape_by_alpha(scalar alpha, num q, num value) {
    num t = num_min(q * ((scalar)0.5 / alpha), (scalar)1e30);
    return alpha * value * (t / ((scalar)1 + t) - num_log1p(t));
}

/* d contribution / d log length scale, over -2. It is held back where the slope is zero anyway. */
FORMULA num contribution_by_scale(term_kind kind, axis on, wide x, double z) {
    num value = contribution(kind, on, x, z);
    return kind == TERM_LINEAR ? value : num_min(value, (scalar)1e30);
}

/* d contribution / dx */
FORMULA num contribution_by_input(term_kind kind, axis on, wide x, double z) {
    if (kind == TERM_LINEAR)
        return num_narrow(x * 0 + (z - on.extra) * on.scale * on.scale);
    if (kind == TERM_PERIODIC)
        return num_sin((x - z) * (2 * on.extra)) * (scalar)(on.extra * on.scale * on.scale);
    return num_narrow(x - z) * (scalar)on.scale * (scalar)(2 * on.scale);
}

FORMULA num contribution_by_period(axis on, wide x, double z) {
    return num_narrow(z - x) * contribution_by_input(TERM_PERIODIC, on, x, z);
}

#endif
