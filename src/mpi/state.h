/* Matrices are spread over a grid of ranks in ScaLAPACK's block-cyclic layout. Everything else, which is
 * O(rows), is the same on every rank, and is the CPU back end's work. */
#ifndef ACGP_MPI_STATE_H
#define ACGP_MPI_STATE_H

#include "cpu/backend.h"

#include <mpi.h>

enum { TILE_SIDE = 128 };

/* This rank's place along one side of the grid. */
typedef struct {
    int count, index;
} grid_axis;

struct backend_state {
    const backend_settings *settings;
    backend_settings local_settings;
    backend_state *local; /* the CPU back end */
    MPI_Comm ranks;
    int rank, rank_count, ranks_on_node;
    int blacs_handle, grid;
    grid_axis rows, columns;
    void *workspaces[2];
    size_t workspace_bytes[2];
};

/* Every collective step starts here, and goes ahead only if this returns true: no rank has a fault, and all
 * are at the step that `signature` stands for. A rank that fails on its own skips all steps until its next
 * wait, which then meets the others wherever they are, and passes the fault on. */
bool mpi_agree(backend_state *state, int64_t signature);

/* Makes each value the sum of all the ranks', within a step that they have agreed on. */
void mpi_add_up(backend_state *state, double *values, int64_t count);

#define STEP(size) ((int64_t)(size)*1024 + __LINE__)

#endif
