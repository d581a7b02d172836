/* What a model predicts of a warped target. */
#ifndef ACGP_BACKEND_GAUSSIAN_H
#define ACGP_BACKEND_GAUSSIAN_H

#include "base/normal.h"

typedef struct {
    double mean, variance; /* with the noise */
    /* The target past which an exponential goes on along its tangent, or 0. A large variance would otherwise
     * pass through it, and make a mean that no row supports. */
    double bend;
} gaussian;

/* From a Gaussian's value to the logarithm of the target, under such a bend; and back. */
PORTABLE double bend_apply(double value, double bend) {
    return bend > 0 && value > log(bend) ? log(bend) + log1p(value - log(bend)) : value;
}

PORTABLE double bend_undo(double logarithm, double bend) {
    return bend > 0 && logarithm > log(bend) ? log(bend) + expm1(logarithm - log(bend)) : logarithm;
}

/* The slope of bend_apply. */
PORTABLE double bend_slope(double value, double bend) {
    return bend > 0 && value > log(bend) ? 1 / (1 + value - log(bend)) : 1;
}

#endif
