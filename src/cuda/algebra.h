/* The back end's linear algebra: cuBLAS and cuSOLVER. */
#ifndef ACGP_CUDA_ALGEBRA_H
#define ACGP_CUDA_ALGEBRA_H

#include "cuda/state.h"

void cuda_gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c);
void cuda_syrk(backend_state *state, double alpha, block a, transpose ta, block c);
void cuda_trsm(backend_state *state, block l, transpose tl, block b);
void cuda_trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b);
void cuda_potrf(backend_state *state, block a, int *failed);

#endif
