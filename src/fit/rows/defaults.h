/* Where a fit starts, and how far it may go. Both follow the data's scales, and the search runs over
 * logarithms, so a fit is the same as on standardised data while everything stays in the caller's units. */
#ifndef ACGP_FIT_ROWS_DEFAULTS_H
#define ACGP_FIT_ROWS_DEFAULTS_H

#include "fit/adjustments.h"
#include "fit/rows/scales.h"
#include "gp/kernel/parameters.h"

/* As a share of the target's variance: the noise of a start. With less, the first climb chases single rows.
 */
static const double starting_noise = 0.1;
/* The default bounds of the noise, as multiples of the target's variance. */
static const double default_noise_range[] = {1e-6, 100};

/* Gives a value to every parameter that has none. */
void defaults_complete(acgp_prior *prior, const data_scales *scales, bool optimising, fault *f);
/* Records each value that `complete` has from the data, beside the one that `asked` stands for in acgp_lml.
 */
void defaults_report(const acgp_prior *asked, const acgp_prior *complete, adjustments *made);
/* The weak hyperprior of a group of parameters, which may have no width. */
hyperprior defaults_hyperprior(const acgp_prior *prior, const parameter_group *g, const data_scales *scales);
/* The least and the greatest value of each parameter, which are equal for a fixed one. */
void defaults_bounds(const acgp_prior *prior, const parameter_layout *layout, const data_scales *scales,
                     double *lower, double *upper);

#endif
