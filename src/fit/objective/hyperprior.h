/* The hyperprior: a hyperprior about the logarithm of each of a fit's parameters. */
#ifndef ACGP_FIT_OBJECTIVE_HYPERPRIOR_H
#define ACGP_FIT_OBJECTIVE_HYPERPRIOR_H

#include "fit/objective/space.h"

/* Their log density at x, which is 0 if there are none. It adds to the gradient and to the information,
 * unless they are NULL. */
double hyperprior_at(const space *s, const double *x, double *gradient, double *information);

#endif
