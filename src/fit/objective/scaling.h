/* Multiplying the whole covariance, kernel and noise, by one factor. That leaves every predicted mean as it
 * is. */
#ifndef ACGP_FIT_OBJECTIVE_SCALING_H
#define ACGP_FIT_OBJECTIVE_SCALING_H

#include "fit/objective/objective.h"

/* Moves the point, whatever its bounds. Returns false if fixed variances keep the kernel from following. */
bool scaling_apply(const objective *o, double *x, double factor);
/* Whether nothing that the user gave stands in the way of any factor. */
bool scaling_is_free(const objective *o);

#endif
