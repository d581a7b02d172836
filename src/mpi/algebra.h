/* The back end's linear algebra: PBLAS and ScaLAPACK. */
#ifndef ACGP_MPI_ALGEBRA_H
#define ACGP_MPI_ALGEBRA_H

#include "mpi/state.h"

void mpi_gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c);
void mpi_syrk(backend_state *state, double alpha, block a, transpose ta, block c);
void mpi_trsm(backend_state *state, block l, transpose tl, block b);
void mpi_trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b);
void mpi_potrf(backend_state *state, block a, int *failed);
/* A copy of `from` that is spread like `like`, or a block with no base after a fault. */
block mpi_respread(backend_state *state, block from, block like);

#endif
