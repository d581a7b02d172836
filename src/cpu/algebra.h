/* The back end's linear algebra: BLAS calls shared out among a team. */
#ifndef ACGP_CPU_ALGEBRA_H
#define ACGP_CPU_ALGEBRA_H

#include "cpu/state.h"

void cpu_gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c);
void cpu_syrk(backend_state *state, double alpha, block a, transpose ta, block c);
void cpu_trsm(backend_state *state, block l, transpose tl, block b);
/* On the calling thread. */
void cpu_trsm_alone(block l, transpose tl, block b);
void cpu_trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b);
void cpu_potrf(backend_state *state, block a, int *failed);

#endif
