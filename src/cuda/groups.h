#ifndef ACGP_CUDA_GROUPS_H
#define ACGP_CUDA_GROUPS_H

#include "cuda/state.h"

void cuda_groups(backend_state *state, const group_job *job);

#endif
