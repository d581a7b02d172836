#ifndef ACGP_POSTERIOR_BILINEAR_H
#define ACGP_POSTERIOR_BILINEAR_H

#include "gp/kernel/parameters.h"
#include "posterior/store.h"

/* Adds u' (dK / d theta) w to the gradient for each parameter, and the sum of u for the mean. The rows are
 * `count` of a range, on the host, and the vectors are in the order of its data. */
void bilinear_add(const covariance *c, const parameter_layout *layout, row_range rows, int64_t count,
                  const double *u, const double *w, double *gradient);

#endif
