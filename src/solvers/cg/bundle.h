/* Bundles of vectors in back-end memory, and the few things that are done to them all alike. */
#ifndef ACGP_SOLVERS_CG_BUNDLE_H
#define ACGP_SOLVERS_CG_BUNDLE_H

#include "backend/pool.h"

/* One number for each vector. */
typedef struct {
    double at[BUNDLE];
} each;

static inline each each_is(double value) {
    each all;
    for (int c = 0; c < BUNDLE; c++)
        all.at[c] = value;
    return all;
}

/* To be given back to the pool. */
static inline double *bundle_take(engine *e, int64_t rows) {
    return pool_take_doubles(e, rows * BUNDLE);
}

/* out = a x + b y, where y may be NULL. */
void bundle_blend(engine *e, int64_t rows, double *out, each a, const double *x, each b, const double *y);
/* Waits. After a fault they are 0. */
each bundle_dots(engine *e, int64_t rows, const double *x, const double *z);
/* Likewise, the sum of each vector. */
each bundle_totals(engine *e, int64_t rows, const double *x);

#endif
