/* Where a fit starts, and how far it may go. Both follow the data's scales, and the search runs over
 * logarithms, so a fit is the same as on standardised data while everything stays in the caller's units. */
#ifndef ACGP_DEFAULTS_H
#define ACGP_DEFAULTS_H

#include "kernel/parameters.h"
#include "prepare/scales.h"

/* Gives a value to every parameter that has none. */
void defaults_complete(acgp_prior *prior, const data_scales *scales, bool optimising, fault *f);
/* The least and the greatest value of each parameter, which are equal for a fixed one. */
void defaults_bounds(const acgp_prior *prior, const parameter_layout *layout, const data_scales *scales,
                     double *lower, double *upper);

#endif
