#include "mpi/memory.h"

#include <string.h>

enum { ARRAY_WORKSPACE, MATRIX_WORKSPACE };

/* Every rank's share is as large as the first one's, so that all the ranks' pools decide alike. */
static int64_t largest_share(int64_t length, grid_axis along) {
    int64_t round = (int64_t)TILE_SIDE * along.count;
    return length / round * TILE_SIDE + min64(length % round, TILE_SIDE);
}

size_t mpi_layout(backend_state *state, int64_t rows, int64_t columns, bool single, int64_t *ld) {
    return cpu_backend.layout(state->local, largest_share(rows, state->rows),
                              largest_share(columns, state->columns), single, ld);
}

uint64_t mpi_free_bytes(backend_state *state) {
    if (!mpi_agree(state, STEP(0)))
        return 0;
    uint64_t bytes = cpu_backend.free_bytes(state->local) / state->ranks_on_node;
    MPI_Allreduce(MPI_IN_PLACE, &bytes, 1, MPI_UINT64_T, MPI_MIN, state->ranks);
    return bytes;
}

/* All the ranks get their memory, or none does. */
void *mpi_allocate(backend_state *state, size_t bytes) {
    if (!mpi_agree(state, STEP(bytes)))
        return NULL;
    void *memory = cpu_backend.allocate(state->local, bytes);
    int everywhere = memory != NULL;
    MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_INT, MPI_MIN, state->ranks);
    if (everywhere)
        return memory;
    mpi_release(state, memory, bytes);
    return NULL;
}

void mpi_release(backend_state *state, void *memory, size_t bytes) {
    cpu_backend.release(state->local, memory, bytes);
}

static void *workspace(backend_state *state, int which, size_t bytes) {
    if (!mpi_agree(state, STEP(bytes)))
        return NULL;
    if (bytes > state->workspace_bytes[which] || !state->workspaces[which]) {
        mpi_release(state, state->workspaces[which], 0);
        state->workspaces[which] = mpi_allocate(state, bytes + 1);
        state->workspace_bytes[which] = bytes;
    }
    if (!state->workspaces[which])
        fault_set(state->settings->fault, ACGP_ERROR_MEMORY,
                  "a rank is out of memory for %.3g bytes; use more ranks, or lower max_points",
                  (double)bytes);
    return state->workspaces[which];
}

double *mpi_zeros(backend_state *state, int64_t count) {
    double *values = workspace(state, ARRAY_WORKSPACE, count * sizeof *values);
    return values ? memset(values, 0, count * sizeof *values) : NULL;
}

block mpi_twin(backend_state *state, block like) {
    like.row %= (int64_t)TILE_SIDE * state->rows.count;
    like.column %= (int64_t)TILE_SIDE * state->columns.count;
    like.base =
        workspace(state, MATRIX_WORKSPACE,
                  mpi_layout(state, like.row + like.rows, like.column + like.columns, like.single, &like.ld));
    return like;
}

static int64_t local_index(int64_t global, grid_axis along) {
    return global / TILE_SIDE / along.count * TILE_SIDE + global % TILE_SIDE;
}

/* Moves *offset on to the next index of start..start+length that this rank holds, and returns how many follow
 * it. */
static int64_t next_run(int64_t start, int64_t length, grid_axis along, int64_t *offset) {
    int64_t at = start + *offset,
            ahead = (along.index - at / TILE_SIDE % along.count + along.count) % along.count;
    at = ahead ? (at / TILE_SIDE + ahead) * TILE_SIDE : at;
    *offset = at - start;
    return max64(0,
                 along.count == 1 ? length - *offset : min64(length - *offset, TILE_SIDE - at % TILE_SIDE));
}

block mpi_same_tile(const backend_state *state, block other, const tile *t) {
    return (block){.base = other.base,
                   .ld = other.ld,
                   .row = local_index(other.row + t->row, state->rows),
                   .column = local_index(other.column + t->column, state->columns),
                   .rows = t->local.rows,
                   .columns = t->local.columns,
                   .single = other.single};
}

bool mpi_next_tile(const backend_state *state, block whole, tile *t) {
    t->row += t->local.rows;
    t->local.rows = next_run(whole.row, whole.rows, state->rows, &t->row);
    if (!t->local.rows) {
        t->row = 0;
        t->column += t->local.columns;
        t->local.rows = next_run(whole.row, whole.rows, state->rows, &t->row);
    }
    t->local.columns = next_run(whole.column, whole.columns, state->columns, &t->column);
    t->local = mpi_same_tile(state, whole, t);
    return t->local.rows > 0 && t->local.columns > 0;
}
