#ifndef ACGP_MPI_BUNDLES_H
#define ACGP_MPI_BUNDLES_H

#include "mpi/state.h"

void mpi_multiply(backend_state *state, const product_job *job);
void mpi_sparse(backend_state *state, const sparse_job *job);
void mpi_blend(backend_state *state, const blend_job *job);

#endif
