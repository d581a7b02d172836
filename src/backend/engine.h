/* An open back end, as the rest of the core uses it. */
#ifndef ACGP_ENGINE_H
#define ACGP_ENGINE_H

#include "backend/backend.h"

#include <stdatomic.h>

enum { PHASES = ACGP_PHASE_GRADIENT + 1 };

typedef struct {
    void *memory;
    size_t bytes;
    bool busy;
} buffer;

typedef struct {
    fault *fault;
    const backend *ops; /* NULL until opened */
    backend_state *state;
    backend_traits traits;
    atomic_bool interrupted;
    bool was_interrupted; /* which outlasts a recovery, until the next fit starts */
    double due;           /* unless it is 0, work past this time on the clock is cancelled. Not for MPI */

    struct {
        buffer *buffers;
        size_t count, capacity;
    } pool; /* pool.c's alone */

    bool profile;
    acgp_phase phase;
    double phase_start, phase_seconds[PHASES];
    int64_t kernel_entries;
} engine;

/* Whether the call has neither failed nor been interrupted. */
bool engine_ready(engine *e);

/* Queues a back-end operation, unless the call has already failed. */
#define RUN(e, operation, ...) (engine_ready(e) ? (e)->ops->operation((e)->state, __VA_ARGS__) : (void)0)

/* Waits for all queued work, and returns whether the call is still free of faults. */
bool engine_wait(engine *e);
/* Forgets a failure that the core can deal with, and returns whether it could: MPI ranks must all have met it
 * at the same point. */
bool engine_recover(engine *e);
/* The greatest of all the ranks' values, so that they decide alike by it. */
double engine_agree(engine *e, double value);
/* Fails unless the back end can use a caller's device pointer. NULL passes. */
bool engine_require_device(engine *e, const char *name, const void *memory);
void engine_upload(engine *e, void *to, const void *from, size_t bytes);
void engine_download(engine *e, void *to, const void *from, size_t bytes);
/* Copies `columns` columns of `rows` doubles each. */
void engine_copy_columns(engine *e, copy_direction direction, double *to, int64_t to_ld, const double *from,
                         int64_t from_ld, int64_t rows, int64_t columns);
/* out = x + offset, where a NULL x is zero. */
void engine_shift(engine *e, double *out, const double *x, double offset, int64_t count);
/* out = x + y_scale * y */
void engine_add(engine *e, double *out, const double *x, double y_scale, const double *y, int64_t count);
/* Between a vector and a one-row matrix, or the diagonal of a square one. */
void engine_move_vector(engine *e, move_kind kind, block matrix, double *vector);

void engine_constant(engine *e, block matrix, double value, combine_mode mode);
void engine_identity(engine *e, block matrix);

/* Starts the phase timers and the count of kernel entries afresh. */
void engine_reset_counters(engine *e, bool profile);
/* Charges the time from now on to `phase`. */
void engine_phase(engine *e, acgp_phase phase);

#endif
