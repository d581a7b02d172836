/* The paper's grid of models on a standardised file: se and ou, log length scales -1 to 2, variance 1 and
 * noise 0.001, each with some shuffles. Flags replace any of these. */
#ifndef ACGP_BENCH_GRID_H
#define ACGP_BENCH_GRID_H

#include "results.h"

#define GRID_COLUMNS "kernel,log_lengthscale,seed,"

/* The job's prior and seed are those of the present point. */
typedef struct {
    job job;
    results out;
    const char *kernel;
    double log_lengthscale;
    uint64_t seed;
} grid;

/* Visits every point, and returns the exit status. `columns` starts with GRID_COLUMNS. */
int grid_run(arguments *args, const char *columns, int64_t default_repeats, void (*visit)(grid *g));
/* Starts a row with the GRID_COLUMNS. */
void grid_record(grid *g);

#endif
