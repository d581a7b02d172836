/* The derivatives of log p(y) from an evidence's solves. With b = K^-1 (y - mean),
 *
 *     d log p / d theta = 1/2 b'D b - 1/2 tr K^-1 D,   D = dK / d theta
 *     information = 1/2 (P D_p b)'(P D_q b), roughly
 *
 * and the trace is the mean of (P'A^-1 z)'D (P'z) over the first solve's probes. */
#ifndef ACGP_SOLVERS_CG_GRADIENT_H
#define ACGP_SOLVERS_CG_GRADIENT_H

#include "solvers/cg/evidence.h"

/* By the logarithm of each parameter, and by the mean itself. `information` may be NULL. */
void evidence_gradient(const evidence *v, const parameter_layout *layout, double *gradient,
                       double *information);
/* The standard errors of that gradient, which take one more pass for each probe. */
void evidence_gradient_errors(const evidence *v, const parameter_layout *layout, double *errors);

#endif
