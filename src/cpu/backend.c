#include "cpu/backend.h"

#include "base/machine.h"
#include "base/text.h"
#include "cpu/advice.h"
#include "cpu/algebra.h"
#include "cpu/bundles.h"
#include "cpu/elements.h"
#include "cpu/groups.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 1 << 21, CACHE_LINE = 64 };

/* The widest path that the processor runs, or the one that ACGP_VECTOR_PATH names. NULL if it cannot run
 * that. */
static const vector_path *choose_path(void) {
    const vector_path *usable[3];
    int count = 0;
#ifdef ACGP_HAVE_X86_PATHS
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        usable[count++] = &vector_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[count++] = &vector_avx2;
#endif
    usable[count++] = &vector_portable;
    const char *wanted = getenv("ACGP_VECTOR_PATH");
    for (int i = 0; i < count; i++)
        if (!wanted || !*wanted || strcmp(wanted, usable[i]->name) == 0)
            return usable[i];
    return NULL;
}

const char *cpu_vector_path(void) {
    const vector_path *path = choose_path();
    return path ? path->name : "none";
}

static backend_state *cpu_open(const backend_settings *settings) {
    backend_state state = {settings, choose_path(), .default_threads = machine_threads()};
    if (state.path)
        return host_copy(settings->fault, &state, 1, sizeof state);
    fault_set(settings->fault, ACGP_ERROR_BACKEND,
              "ACGP_VECTOR_PATH names code that this processor cannot run; unset it, or choose among avx512, "
              "avx2 and portable");
    return NULL;
}

static void cpu_close(backend_state *state) {
    free(state);
}

static void cpu_enter(backend_state *state, backend_traits *traits) {
    blas_gate_hold(1);
    team_begin(&state->team, state->settings->threads ? state->settings->threads : state->default_threads);
    if (!state->advised) {
        blas_setting setting = advice_setting(state->team.size);
        advice_give(&setting, state->settings->fault);
        state->advised = true;
    }
    traits->threads = state->team.size;
    traits->single_speedup = 2;
    traits->host_surcharge = 0;
    traits->device_number = -1;
    traits->rank = 0;
    traits->memory_limit = state->settings->memory_limit;
    traits->panel_rows = state->team.size <= 8 ? 3072 : 4096;
    traits->tile_rows = 512;
    traits->leaf_rows = 96;
    text_format(traits->device, sizeof traits->device, "CPU, with OpenBLAS's %s kernels",
                openblas_get_corename());
    text_format(traits->libraries, sizeof traits->libraries, "%s", blas_description());
}

static void cpu_leave(backend_state *state) {
    team_end(&state->team);
    blas_gate_hold(-1);
    free(state->work_memory);
    state->work_memory = NULL;
    state->work_doubles = 0;
}

static void cpu_run_on_host(backend_state *state, task_fn task, const void *work, int64_t count) {
    team_run(&state->team, task, work, count);
}

static void cpu_wait(backend_state *state) {
    (void)state;
}

static uint64_t cpu_free_bytes(backend_state *state) {
    return machine_free_bytes(state->team.size);
}

/* Columns are an odd number of cache lines apart, so that a row does not fall in one cache set. */
static size_t cpu_layout(backend_state *state, int64_t rows, int64_t columns, bool single, int64_t *ld) {
    (void)state;
    int64_t size = single ? 4 : 8, per_line = CACHE_LINE / size;
    *ld = rows < per_line ? rows : (ceil_div(rows, per_line) | 1) * per_line;
    return (size_t)(*ld * columns * size);
}

static void *cpu_allocate(backend_state *state, size_t bytes) {
    (void)state;
    void *memory;
    bool huge = bytes >= HUGE_PAGE;
    if (posix_memalign(&memory, huge ? HUGE_PAGE : CACHE_LINE, bytes))
        return NULL;
    if (huge)
        madvise(memory, bytes, MADV_HUGEPAGE);
    return memory;
}

static void cpu_release(backend_state *state, void *memory, size_t bytes) {
    (void)state, (void)bytes;
    free(memory);
}

const backend cpu_backend = {
    .name = "cpu",
    .open = cpu_open,
    .close = cpu_close,
    .enter = cpu_enter,
    .leave = cpu_leave,
    .wait = cpu_wait,
    .free_bytes = cpu_free_bytes,
    .layout = cpu_layout,
    .allocate = cpu_allocate,
    .release = cpu_release,
    .copy = cpu_copy,
    .map = cpu_map,
    .embed = cpu_embed,
    .move = cpu_move,
    .combine = cpu_combine,
    .fill = cpu_fill,
    .fill_custom = cpu_fill_custom,
    .contract = cpu_contract,
    .project = cpu_project,
    .sums = cpu_sums,
    .mix = cpu_mix,
    .multiply = cpu_multiply,
    .sparse = cpu_sparse,
    .blend = cpu_blend,
    .groups = cpu_groups,
    .run_on_host = cpu_run_on_host,
    .gemm = cpu_gemm,
    .syrk = cpu_syrk,
    .trsm = cpu_trsm,
    .trmm = cpu_trmm,
    .potrf = cpu_potrf,
    .rotate = cpu_rotate,
};
