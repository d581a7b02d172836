/* Where the parts of a matrix are. */
#ifndef ACGP_MPI_MEMORY_H
#define ACGP_MPI_MEMORY_H

#include "mpi/state.h"

uint64_t mpi_free_bytes(backend_state *state);
size_t mpi_layout(backend_state *state, int64_t rows, int64_t columns, bool single, int64_t *ld);
void *mpi_allocate(backend_state *state, size_t bytes);
void mpi_release(backend_state *state, void *memory, size_t bytes);

/* Zeroed doubles for one operation, or NULL with a fault. Collective. */
double *mpi_zeros(backend_state *state, int64_t count);
/* A matrix for one operation, spread like `like`: the same rank holds element (i, j) of both. Collective. */
block mpi_twin(backend_state *state, block like);

/* A piece of a block that this rank holds: `local` is in its own memory, and starts at (row, column) of the
 * block. */
typedef struct {
    block local;
    int64_t row, column;
} tile;

/* Starts from a zeroed tile, and returns false after the last. */
bool mpi_next_tile(const backend_state *state, block whole, tile *t);
/* This rank's piece of a block that is spread like the tile's own. */
block mpi_same_tile(const backend_state *state, block other, const tile *t);

#endif
