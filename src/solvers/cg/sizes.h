/* How large the blocks are, and what iterations then take. Costs are counted in the operations of a
 * factorisation in double that would take as long. They are never timed, so that a run repeats, and MPI ranks
 * agree. */
#ifndef ACGP_SOLVERS_CG_SIZES_H
#define ACGP_SOLVERS_CG_SIZES_H

#include "gp/data.h"
#include "gp/kernel/covariance.h"

enum {
    USUAL_ITERATIONS = 6,        /* what a solve is expected to take, until some have been counted */
    MOST_ITERATED_ROWS = 1 << 18 /* where a product takes tens of seconds on two cores */
};

enum { PRECONDITIONER_STEP = 32 };

typedef struct {
    int own;                           /* rows in a block, or 0 if no size has the memory */
    double arranging, preconditioning; /* once for the rows, and once for each set of parameters */
    double product[2];                 /* in double and in single */
} iteration_sizes;

/* The bytes that iterations may take: on the back end, and as many on the host. */
double sizes_memory(engine *e);
/* For so many of the data's rows. */
iteration_sizes sizes_choose(const engine *e, const acgp_prior *prior, const acgp_data *data, int64_t rows,
                             double memory);
/* The most rows, up to those, that have the memory. */
int64_t sizes_capacity(const engine *e, const acgp_prior *prior, const acgp_data *data, int64_t rows,
                       double memory);

static inline double sizes_of_solve(iteration_sizes sizes, int iterations) {
    return sizes.preconditioning + iterations * sizes.product[1];
}

#endif
