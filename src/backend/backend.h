/* The table that a back end fills in.
 *
 * Work may be queued: results are in host memory only after wait(). A failure is recorded in the settings'
 * fault, after which no more work is queued until the next public call clears it. */
#ifndef ACGP_BACKEND_H
#define ACGP_BACKEND_H

#include "backend/bundles.h"
#include "backend/conditioning_sets.h"
#include "backend/coordinates.h"
#include "backend/group_job.h"
#include "backend/mixture.h"
#include "backend/sums.h"
#include "base/blas_gate.h"
#include "base/fault.h"
#include "base/team.h"

#include <string.h>

/* The context's settings, which a back end reads afresh at every enter(). */
typedef struct {
    fault *fault;
    blas_gate *blas_gate;
    int threads;
    uint64_t memory_limit;
    void *stream;
    /* These change only while the back end is closed. */
    const void *communicator;
    int device;
    acgp_allocate_fn allocate;
    acgp_release_fn release;
    void *allocator;
} backend_settings;

typedef struct {
    char device[256], libraries[256];
    uint64_t memory_limit; /* the one in force, or 0 */
    int rank;
    int device_number; /* of the CUDA device; otherwise -1 */
    int threads;
    double single_speedup;
    /* A card's rated operations a second in single, and its memory's bytes a second; otherwise 0. */
    double peak_rate, peak_bandwidth;
    double host_surcharge; /* how much dearer the host's own work is, beside its operations, than on a CPU */
    int64_t panel_rows;    /* the height of panel at which it runs at full speed */
    int64_t tile_rows;     /* the side of the scratch in which a matrix is made piece by piece */
    int64_t leaf_rows;     /* the side of a triangle that is not worth halving */
} backend_traits;

typedef enum { COPY_UP, COPY_DOWN } copy_direction;

/* `runs` runs of `bytes` each, a pitch apart. The host's side of an upload may be reused at once. */
typedef struct {
    copy_direction direction;
    void *to;
    const void *from;
    size_t bytes, runs, to_pitch, from_pitch;
} copy_job;

static inline void copy_on_host(const copy_job *job) {
    for (size_t run = 0; run < job->runs; run++)
        memcpy((char *)job->to + run * job->to_pitch, (const char *)job->from + run * job->from_pitch,
               job->bytes);
}

typedef enum { AS_IS, TRANSPOSED } transpose;
typedef enum { ON_LEFT, ON_RIGHT } side;

typedef struct backend_state backend_state;

typedef struct {
    const char *name;

    backend_state *(*open)(const backend_settings *settings);
    void (*close)(backend_state *state);
    /* These bracket every public call. leave() restores whatever enter() changed in the process. */
    void (*enter)(backend_state *state, backend_traits *traits);
    void (*leave)(backend_state *state);
    void (*wait)(backend_state *state);
    /* Whether it would open on the same device now, on this thread. NULL without a device. */
    bool (*is_current)(backend_state *state);

    uint64_t (*free_bytes)(backend_state *state);
    /* The bytes and the leading dimension of a matrix. */
    size_t (*layout)(backend_state *state, int64_t rows, int64_t columns, bool single, int64_t *ld);
    /* NULL, without a fault, when memory has run out. */
    void *(*allocate)(backend_state *state, size_t bytes);
    void (*release)(backend_state *state, void *memory, size_t bytes);
    /* Frees the scratch that it keeps between calls. No work may follow before leave(). NULL if it keeps
     * none. */
    void (*release_scratch)(backend_state *state);

    void (*copy)(backend_state *state, const copy_job *job);
    /* Whether a caller's pointer is to memory that its kernels can use. This and gather are NULL without a
     * device. */
    bool (*reaches)(backend_state *state, const void *memory);
    void (*gather)(backend_state *state, const gather_job *job);
    void (*map)(backend_state *state, const map_job *job);
    void (*embed)(backend_state *state, const embed_job *job);
    void (*move)(backend_state *state, const move_job *job);
    void (*combine)(backend_state *state, block out, block in, combine_mode mode);

    void (*fill)(backend_state *state, const fill_job *job);
    /* Sets the job's block by a user's function, whose code it returns. */
    int (*fill_custom)(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill,
                       void *user);
    void (*contract)(backend_state *state, const contract_job *job);
    void (*project)(backend_state *state, const project_job *job);
    void (*sums)(backend_state *state, const sums_job *job);
    void (*mix)(backend_state *state, const mix_job *job);

    void (*multiply)(backend_state *state, const product_job *job);
    void (*sparse)(backend_state *state, const sparse_job *job);
    void (*blend)(backend_state *state, const blend_job *job);

    /* NULL where the host's threads search, as they pack each group. */
    void (*seek)(backend_state *state, const seek_job *job);
    void (*groups)(backend_state *state, const group_job *job);
    /* Runs the host's own work on the context's threads, and waits. */
    void (*run_on_host)(backend_state *state, task_fn task, const void *work, int64_t count);
    /* Makes a value that differs between ranks, such as the time, the greatest of theirs. NULL without ranks.
     */
    void (*agree_on_most)(backend_state *state, double *value);

    /* C += alpha op(A) op(B) */
    void (*gemm)(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c);
    /* The lower triangle of C += alpha op(A) op(A)' */
    void (*syrk)(backend_state *state, double alpha, block a, transpose ta, block c);
    /* B = B op(L)^-1, for lower-triangular L */
    void (*trsm)(backend_state *state, block l, transpose tl, block b);
    /* B = alpha op(L) B, or alpha B op(L) */
    void (*trmm)(backend_state *state, side on, double alpha, block l, transpose tl, block b);
    /* A = chol(A). *failed, in back-end memory, becomes the first bad pivot counted from 1, or 0. */
    void (*potrf)(backend_state *state, block a, int *failed);
    void (*rotate)(backend_state *state, const rotate_job *job);
} backend;

/* For back ends that keep a matrix in one piece. */
static inline acgp_kernel_block kernel_block_of(const fill_job *job, int inputs, acgp_memory memory,
                                                void *stream) {
    return (acgp_kernel_block){.x = job->a.x,
                               .z = job->b.x,
                               .x_ld = job->a.ld,
                               .z_ld = job->b.ld,
                               .rows = job->a.count,
                               .columns = job->b.count,
                               .inputs = inputs,
                               .out = block_address(job->out, 0, 0),
                               .ld = job->out.ld,
                               .precision = job->out.single ? ACGP_SINGLE : ACGP_DOUBLE,
                               .memory = memory,
                               .stream = stream};
}

#endif
