#ifndef ACGP_GRADIENT_H
#define ACGP_GRADIENT_H

#include "cholesky/factor.h"
#include "kernel/parameters.h"

/* The gradient of log p(y of the factored rows) by the logarithm of each parameter, and by the mean itself.
 * If `information` is not NULL it gets the average-information matrix, which approximates the negative
 * Hessian. This spends the factor. */
void gradient_compute(const factor *f, const parameter_layout *layout, double *gradient, double *information);

#endif
