/* Maximum likelihood with a length scale per input overfits few rows, and drives the noise to its floor.
 * These weak priors are added to log p(y) against that. docs/methods/fitting.md has the formula. */
#ifndef ACGP_PRIORS_H
#define ACGP_PRIORS_H

#include "objective/space.h"

/* How much they count in a fit of so many rows: from 1 down to 0. */
double priors_weight(const space *s, int64_t rows);
/* Their weighted logarithm at x, whose gradient is added to `gradient` unless that is NULL. */
double priors_at(const space *s, double weight, double rows, const double *x, double *gradient);

#endif
