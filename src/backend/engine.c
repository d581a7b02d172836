#include "backend/engine.h"

#include "base/clock.h"

#include <string.h>

bool engine_ready(engine *e) {
    if (!e->fault->status && atomic_load(&e->interrupted) && atomic_exchange(&e->interrupted, false)) {
        e->was_interrupted = true;
        fault_set(e->fault, ACGP_ERROR_CANCELLED, "interrupted");
    }
    if (e->due > 0 && clock_seconds() > e->due)
        fault_set(e->fault, ACGP_ERROR_CANCELLED, "out of time");
    return !e->fault->status;
}

bool engine_wait(engine *e) {
    e->ops->wait(e->state);
    return !e->fault->status;
}

bool engine_recover(engine *e) {
    engine_wait(e);
    fault_recover(e->fault);
    return !e->fault->status;
}

double engine_agree(engine *e, double value) {
    if (e->ops->agree_on_most)
        RUN(e, agree_on_most, &value);
    return value;
}

bool engine_require_device(engine *e, const char *name, const void *memory) {
    if (!e->ops->reaches)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "%s is in device memory, but the back end is %s; choose cuda, or use host memory", name,
                  e->ops->name);
    else if (memory && !e->fault->status && !e->ops->reaches(e->state, memory))
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "the context's device cannot reach %s; mark host memory ACGP_HOST, or choose the device "
                  "that holds it",
                  name);
    return !e->fault->status;
}

static void copy_bytes(engine *e, copy_direction direction, void *to, const void *from, size_t bytes) {
    RUN(e, copy,
        &(copy_job){.direction = direction,
                    .to = to,
                    .from = from,
                    .bytes = bytes,
                    .runs = 1,
                    .to_pitch = bytes,
                    .from_pitch = bytes});
}

void engine_upload(engine *e, void *to, const void *from, size_t bytes) {
    copy_bytes(e, COPY_UP, to, from, bytes);
}

void engine_download(engine *e, void *to, const void *from, size_t bytes) {
    copy_bytes(e, COPY_DOWN, to, from, bytes);
}

void engine_copy_columns(engine *e, copy_direction direction, double *to, int64_t to_ld, const double *from,
                         int64_t from_ld, int64_t rows, int64_t columns) {
    const size_t size = sizeof(double);
    RUN(e, copy,
        &(copy_job){.direction = direction,
                    .to = to,
                    .from = from,
                    .bytes = rows * size,
                    .runs = columns,
                    .to_pitch = to_ld * size,
                    .from_pitch = from_ld * size});
}

void engine_shift(engine *e, double *out, const double *x, double offset, int64_t count) {
    RUN(e, map, &(map_job){count, out, 1, .x = x, .x_scale = 1, .offset = offset, .floor = -INFINITY});
}

void engine_add(engine *e, double *out, const double *x, double y_scale, const double *y, int64_t count) {
    RUN(e, map,
        &(map_job){.count = count,
                   .out = out,
                   .out_stride = 1,
                   .x = x,
                   .y = y,
                   .x_scale = 1,
                   .y_scale = y_scale,
                   .floor = -INFINITY});
}

void engine_move_vector(engine *e, move_kind kind, block matrix, double *vector) {
    RUN(e, move,
        &(move_job){.kind = kind, .matrix = matrix, .array = vector, .row_stride = 1, .column_stride = 1});
}

void engine_constant(engine *e, block matrix, double value, combine_mode mode) {
    const double *unread = matrix.base; /* a constant term has no axes */
    RUN(e, fill,
        &(fill_job){.term = {TERM_CONSTANT, .variance = value},
                    .a = {unread, 0, matrix.rows},
                    .b = {unread, 0, matrix.columns},
                    .out = matrix,
                    .mode = mode,
                    .lower = false});
}

void engine_identity(engine *e, block matrix) {
    engine_constant(e, matrix, 0, COMBINE_SET);
    RUN(e, move, &(move_job){MOVE_ADD_DIAGONAL, matrix});
}

void engine_reset_counters(engine *e, bool profile) {
    memset(e->phase_seconds, 0, sizeof e->phase_seconds);
    e->profile = profile;
    e->phase = ACGP_PHASE_READ;
    e->phase_start = clock_seconds();
    e->kernel_entries = 0;
}

void engine_phase(engine *e, acgp_phase phase) {
    if (e->profile)
        engine_wait(e);
    double now = clock_seconds();
    e->phase_seconds[e->phase] += now - e->phase_start;
    e->phase_start = now;
    e->phase = phase;
}
