/* Where a fit starts, and how far it may go. Both follow the data's scales, and the search runs over
 * logarithms, so a fit is the same as on standardised data while everything stays in the caller's units. */
#ifndef ACGP_START_H
#define ACGP_START_H

#include "fit/sample.h"
#include "kernel/parameters.h"

typedef struct {
    int inputs;
    double *mean, *deviation; /* of each input and then of the target; a constant column has deviation 1 */
    double *spacing;   /* the usual gap between an input's neighbouring values, or 0 if it has only one */
    double tied_share; /* of the rows, whose target equals an earlier one's */
} data_scales;

/* Of the sample's first rows. The scales' mean is to be freed. */
data_scales start_measure(const sample *from, int64_t rows, fault *f);
/* Gives a value to every parameter that has none. */
void start_complete(acgp_prior *prior, const data_scales *scales, bool optimising, fault *f);
/* The least and the greatest value of each parameter, which are equal for a fixed one. */
void start_bounds(const acgp_prior *prior, const parameter_layout *layout, const data_scales *scales,
                  double *lower, double *upper);

#endif
