/* A job's kernel matrix as something to multiply by, and vectors to multiply. */
#ifndef ACGP_BENCH_PRODUCT_RIG_H
#define ACGP_BENCH_PRODUCT_RIG_H

#include "solvers/cg/matrix.h"
#include "tools/cli/job.h"

typedef struct {
    engine *engine;
    preconditioner_blocks blocks;
    kernel_matrix matrix;
    double *v, *out; /* bundles */
} product_rig;

/* The job's context is entered from a successful open until close. Both report a failure. */
bool rig_open(product_rig *rig, job *j);
bool rig_close(product_rig *rig, job *j);

#endif
