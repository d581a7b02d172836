/* K^-1 by iterations. Vectors are in the order in which the preconditioner was given its rows. */
#ifndef ACGP_SOLVERS_CG_INVERSE_H
#define ACGP_SOLVERS_CG_INVERSE_H

#include "solvers/cg/evidence.h"

/* B = B K^-1, to a relative error of `tolerance` in the norm of K; with 0, as closely as a mode needs. */
void iterated_solve(linear_system *s, block b, double tolerance);

/* An estimate of the diagonal, on the host, from the probes that have been solved. */
void iterated_diagonal(const evidence *v, double *out);

#endif
