#ifndef ACGP_SOLVERS_CHOLESKY_INVERSE_H
#define ACGP_SOLVERS_CHOLESKY_INVERSE_H

#include "solvers/cholesky/factor.h"

/* Overwrites the factored panels with the lower triangle of K^-1. The factor is then good for nothing but
 * closing. */
void inverse_in_place(const factor *f);
/* The diagonal of K^-1 at some ascending rows, or with NULL at all, on the host. The factor stays as it is.
 */
void inverse_diagonal(const factor *f, const int64_t *rows, int64_t count, double *out);

#endif
