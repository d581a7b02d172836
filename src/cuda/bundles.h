#ifndef ACGP_CUDA_BUNDLES_H
#define ACGP_CUDA_BUNDLES_H

#include "cuda/state.h"

void cuda_multiply(backend_state *state, const product_job *job);
void cuda_sparse(backend_state *state, const sparse_job *job);
void cuda_blend(backend_state *state, const blend_job *job);

#endif
