#ifndef ACGP_CPU_BUNDLES_H
#define ACGP_CPU_BUNDLES_H

#include "cpu/state.h"

void cpu_multiply(backend_state *state, const product_job *job);
void cpu_sparse(backend_state *state, const sparse_job *job);
void cpu_blend(backend_state *state, const blend_job *job);

#endif
