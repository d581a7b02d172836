#include "gp/output.h"

#include "backend/pool.h"

double *output_begin(engine *e, acgp_memory memory, double *out, int64_t count) {
    if ((unsigned)memory > ACGP_DEVICE)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "memory %d is not an acgp_memory", (int)memory);
    if (memory != ACGP_DEVICE)
        return pool_take_doubles(e, count);
    return engine_require_device(e, "an output", out) ? out : NULL;
}

void output_end(engine *e, acgp_memory memory, double *out, double *place, int64_t count) {
    if (memory == ACGP_DEVICE)
        return;
    engine_download(e, out, place, count * sizeof(double));
    pool_give(e, place);
}

void output_map(engine *e, double *place, int64_t stride, const double *x, const double *y, affine units,
                int64_t count) {
    RUN(e, map,
        &(map_job){.count = count,
                   .out = place,
                   .out_stride = stride,
                   .x = x,
                   .y = y,
                   .x_scale = units.scale,
                   .y_scale = units.scale,
                   .offset = units.offset,
                   .floor = -INFINITY});
}

void output_sum(engine *e, acgp_memory memory, double *out, const double *x, const double *y, affine units,
                int64_t count) {
    if (!out)
        return;
    double *place = output_begin(e, memory, out, count);
    output_map(e, place, 1, x, y, units, count);
    output_end(e, memory, out, place, count);
}

void output_from_host(engine *e, acgp_memory memory, double *out, const double *host, affine units,
                      int64_t count) {
    double *staged = out ? pool_take_doubles(e, count) : NULL;
    if (!staged)
        return;
    engine_upload(e, staged, host, count * sizeof *host);
    output_sum(e, memory, out, staged, NULL, units, count);
    pool_give(e, staged);
}
