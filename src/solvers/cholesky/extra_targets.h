/* The targets after the first, which borrow its factor. */
#ifndef ACGP_SOLVERS_CHOLESKY_EXTRA_TARGETS_H
#define ACGP_SOLVERS_CHOLESKY_EXTRA_TARGETS_H

#include "solvers/cholesky/factor.h"

/* Fails if the prior cannot serve so many targets. */
void extra_targets_check_prior(const acgp_prior *prior, const acgp_data *data, fault *f);
/* The sum of their log p(y), for a finished factor. */
double extra_targets_lml(const factor *f);
/* K^-1 (y - mean), a row for each, to be given back. It has no base if there are none. */
block extra_targets_weights(const factor *f);

#endif
