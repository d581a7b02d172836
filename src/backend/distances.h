/* What a term's shape is a function of: q = sum over the axes of contribution(x_d, z_d).
 *
 * The includer defines what formulas.h needs, and also `wide`, which holds inputs in double, num_narrow and
 * num_sin. Inputs are subtracted in double before anything else touches them, so an offset of any size costs
 * no accuracy. */
#ifndef ACGP_DISTANCES_H
#define ACGP_DISTANCES_H

#include "backend/jobs.h"

FORMULA num contribution(distance_kind distance, axis on, wide x, double z) {
    if (distance == DISTANCE_DOT)
        return num_narrow((x - on.extra) * on.scale) * (scalar)((z - on.extra) * on.scale);
    num u = distance == DISTANCE_PERIODIC ? num_sin((x - z) * on.extra) : num_narrow(x - z);
    u = u * (scalar)on.scale;
    return u * u;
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
