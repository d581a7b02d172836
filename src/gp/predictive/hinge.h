/* Moments of max(z, 0) for a Gaussian z, from which those of a floor, a ceiling and a bend are made. */
#ifndef ACGP_GP_PREDICTIVE_HINGE_H
#define ACGP_GP_PREDICTIVE_HINGE_H

#include "gp/predictive/gaussian.h"

/* A hinge that is so many deviations from a mean moves no bit of its moments. */
static const double far_deviations = 9;

/* These give a covariance to 1e-4 at worst, which is on the hinge and at a correlation of 1. */
enum { MEHLER_TERMS = 48 };

/* A function of z in the normalised Hermite polynomials, from the first on. Each coefficient is the mean of a
 * derivative. */
typedef struct {
    double deviation, terms[MEHLER_TERMS];
} expansion;

/* The mean of max(z, 0) to that power. With 0 it is the chance of a positive z. */
double hinge_moment(gaussian g, int power);
/* For the power 1 or 2, and a positive variance. */
expansion hinge_expand(gaussian g, int power);
/* By Mehler's formula, where the two Gaussians have the covariance `shared`. */
double hinge_covariance(expansion a, expansion b, double shared);

#endif
