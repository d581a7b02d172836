/* K^-1 on vectors of the host, by iterations. The vectors are in the order of the data that the leaves took
 * their rows from. */
#ifndef ACGP_SOLVERS_CG_INVERSE_H
#define ACGP_SOLVERS_CG_INVERSE_H

#include "solvers/cg/evidence.h"

/* out = K^-1 v */
void iterated_solve(linear_system *s, shuffle order, const double *v, double *out);

/* An unbiased estimate of its diagonal, from the probes that have been solved. */
void iterated_diagonal(const evidence *v, shuffle order, double *out);

#endif
