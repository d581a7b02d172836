#ifndef ACGP_SOLVERS_CHOLESKY_GRADIENT_H
#define ACGP_SOLVERS_CHOLESKY_GRADIENT_H

#include "solvers/cholesky/gradient_data.h"

typedef struct {
    double *gradient; /* of log p(y of the factored rows), by the logarithm of each parameter and by the mean
                         itself */
    double
        *information; /* the average-information matrix, which approximates the negative Hessian; or NULL */
    int probes;       /* 0 for the exact gradient, which spends the factor */
    uint64_t seed;
    double *errors;               /* the standard errors of a gradient from probes; or NULL */
    const data_gradient *by_data; /* for rows that are not shuffled; or NULL */
} gradient_request;

void gradient_compute(const factor *f, const parameter_layout *layout, gradient_request r);
/* The average information, from a row for each parameter with its whitened (dK / d theta) b. The mean's is
 * last. */
void gradient_information(engine *e, block directions, int targets, double *information);
void gradient_require_finite(const double *gradient, int count, fault *f);

#endif
