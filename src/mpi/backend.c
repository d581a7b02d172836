#include "backend/plugin.h"
#include "base/text.h"
#include "mpi/algebra.h"
#include "mpi/bundles.h"
#include "mpi/elements.h"
#include "mpi/memory.h"

#include <stdlib.h>
#include <string.h>

int Csys2blacs_handle(MPI_Comm communicator);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int *grid, const char *order, int rows, int columns);
void Cblacs_gridinfo(int grid, int *rows, int *columns, int *row, int *column);
void Cblacs_gridexit(int grid);

static bool is_finalized(void) {
    int finalized;
    MPI_Finalized(&finalized);
    return finalized;
}

static void finalize(void) {
    if (!is_finalized())
        MPI_Finalize();
}

/* A program that has not started MPI has it started, and ended when it exits. */
static bool start_mpi(fault *f) {
    int started, level;
    MPI_Initialized(&started);
    if (is_finalized() ||
        (!started &&
         (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level) != MPI_SUCCESS || atexit(finalize))))
        fault_set(f, ACGP_ERROR_BACKEND, "MPI does not start, or has been finalized; check the launcher");
    return !f->status;
}

/* The squarest grid. PBLAS's syrk is faster with it the wider way round. */
static void make_grid(backend_state *state) {
    MPI_Comm node;
    int sides[2] = {0, 0};
    MPI_Comm_dup(state->settings->communicator ? *(const MPI_Comm *)state->settings->communicator
                                               : MPI_COMM_WORLD,
                 &state->ranks);
    MPI_Comm_rank(state->ranks, &state->rank);
    MPI_Comm_size(state->ranks, &state->rank_count);
    MPI_Comm_split_type(state->ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &state->ranks_on_node);
    MPI_Comm_free(&node);
    MPI_Dims_create(state->rank_count, 2, sides);
    state->grid = state->blacs_handle = Csys2blacs_handle(state->ranks);
    Cblacs_gridinit(&state->grid, "Row", sides[1], sides[0]);
    Cblacs_gridinfo(state->grid, &state->rows.count, &state->columns.count, &state->rows.index,
                    &state->columns.index);
}

static void release_parts(backend_state *state) {
    if (!is_finalized()) {
        Cblacs_gridexit(state->grid);
        Cfree_blacs_system_handle(state->blacs_handle);
        MPI_Comm_free(&state->ranks);
    }
    for (int i = 0; i < 2; i++)
        mpi_release(state, state->workspaces[i], 0);
    if (state->local)
        cpu_backend.close(state->local);
}

static void mpi_close(backend_state *state) {
    release_parts(state);
    free(state);
}

/* A rank that cannot open must still meet the others, to tell them. */
static backend_state *mpi_open(const backend_settings *settings) {
    backend_state spare = {.settings = settings};
    blas_gate_adopt(settings->blas_gate);
    if (!start_mpi(settings->fault))
        return NULL;
    backend_state *made = host_copy(settings->fault, &spare, 1, sizeof spare), *state = made ? made : &spare;
    make_grid(state);
    state->local_settings.fault = settings->fault;
    state->local = cpu_backend.open(&state->local_settings);
    if (mpi_agree(state, STEP(0)))
        return made;
    release_parts(state);
    free(made);
    return NULL;
}

/* ScaLAPACK's BLAS calls run on one thread, so there should be a rank on every core. */
static void mpi_enter(backend_state *state, backend_traits *traits) {
    char version[MPI_MAX_LIBRARY_VERSION_STRING], blas[sizeof traits->libraries];
    int length;
    state->local_settings.threads = state->settings->threads ? state->settings->threads : 1;
    cpu_backend.enter(state->local, traits);
    MPI_Get_library_version(version, &length);
    memcpy(blas, traits->libraries, sizeof blas);
    text_format(traits->libraries, sizeof traits->libraries, "ScaLAPACK, %.*s, %s",
                (int)strcspn(version, ",\n"), version, blas);
    text_format(traits->device, sizeof traits->device, "%d MPI ranks, as a grid of %d by %d",
                state->rank_count, state->rows.count, state->columns.count);
    traits->rank = state->rank;
    uint64_t least = state->settings->memory_limit - 1; /* so that no limit is the largest */
    if (mpi_agree(state, STEP(0)))
        MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_UINT64_T, MPI_MIN, state->ranks);
    traits->memory_limit = least + 1;
    traits->panel_rows = 1024L * max64(2, state->rows.count);
    traits->tile_rows = traits->panel_rows / 2;
}

static void mpi_wait(backend_state *state) {
    mpi_agree(state, STEP(0));
}

static void mpi_leave(backend_state *state) {
    mpi_wait(state);
    cpu_backend.leave(state->local);
}

static const backend mpi_backend = {
    .name = "mpi",
    .open = mpi_open,
    .close = mpi_close,
    .enter = mpi_enter,
    .leave = mpi_leave,
    .wait = mpi_wait,
    .free_bytes = mpi_free_bytes,
    .layout = mpi_layout,
    .allocate = mpi_allocate,
    .release = mpi_release,
    .copy = mpi_copy,
    .map = mpi_map,
    .embed = mpi_embed,
    .move = mpi_move,
    .combine = mpi_combine,
    .fill = mpi_fill,
    .fill_custom = mpi_fill_custom,
    .contract = mpi_contract,
    .project = mpi_project,
    .sums = mpi_sums,
    .mix = mpi_mix,
    .multiply = mpi_multiply,
    .sparse = mpi_sparse,
    .blend = mpi_blend,
    .groups = mpi_groups,
    .run_on_host = mpi_run_on_host,
    .agree_on_most = mpi_agree_on_most,
    .gemm = mpi_gemm,
    .syrk = mpi_syrk,
    .trsm = mpi_trsm,
    .trmm = mpi_trmm,
    .potrf = mpi_potrf,
    .rotate = mpi_rotate,
};

DEFINE_PLUGIN(mpi_backend);
