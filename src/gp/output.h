/* The way results reach a caller's array, on the host or on the device. */
#ifndef ACGP_GP_OUTPUT_H
#define ACGP_GP_OUTPUT_H

#include "backend/engine.h"

typedef struct {
    double scale, offset;
} affine;

static const affine unchanged = {.scale = 1};

/* Where the back end writes `count` doubles that are meant for the caller's `out`. */
double *output_begin(engine *e, acgp_memory memory, double *out, int64_t count);
void output_end(engine *e, acgp_memory memory, double *out, double *place, int64_t count);
/* On the back end: place[i stride] = scale (x[i] + y[i]) + offset, where y may be NULL. */
void output_map(engine *e, double *place, int64_t stride, const double *x, const double *y, affine units,
                int64_t count);
/* The same for the caller's dense `out`. A NULL one is skipped. */
void output_sum(engine *e, acgp_memory memory, double *out, const double *x, const double *y, affine units,
                int64_t count);
/* The same for values on the host. */
void output_from_host(engine *e, acgp_memory memory, double *out, const double *host, affine units,
                      int64_t count);

#endif
