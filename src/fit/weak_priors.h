/* Maximum likelihood with a length scale per input overfits few rows, and drives the noise to its floor.
 * These priors are added to log p(y) against that. docs/fitting.md has the formula. */
#ifndef ACGP_WEAK_PRIORS_H
#define ACGP_WEAK_PRIORS_H

#include "fit/search.h"

/* How much they count in a fit of so many rows: from 1 down to 0. */
double weak_priors_weight(int64_t rows, int parameters);
/* Their logarithm at the search's point x, whose gradient is added to `gradient` unless that is NULL. */
double weak_priors_at(const search *s, const double *x, double *gradient);

#endif
