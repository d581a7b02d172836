/* Triangular solves with L, panel by panel. Right-hand sides are rows. */
#ifndef ACGP_SOLVERS_CHOLESKY_TRIANGULAR_H
#define ACGP_SOLVERS_CHOLESKY_TRIANGULAR_H

#include "solvers/cholesky/panels.h"

/* Columns from..to of t = t L^-T, given that the ones before are done, and that the first `zeros` are zero.
 */
void factor_forward(const factor *f, block t, int64_t zeros, int64_t from, int64_t to);
/* t = t L^-1 */
void factor_backward(const factor *f, block t);
/* K^-1 (y - mean), in back-end memory. */
void factor_weights(const factor *f, double *weights);

#endif
