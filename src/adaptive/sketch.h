/* The posterior mean as a sum over only the first few factored rows. A smooth mean needs far fewer terms than
 * it took rows to learn it. Rough probes use it as a control variate, so its error costs variance and never
 * bias. */
#ifndef ACGP_SKETCH_H
#define ACGP_SKETCH_H

#include "solvers/cholesky/factor.h"

typedef struct {
    int64_t depth;   /* the factored rows that it stands for */
    int64_t rows;    /* that it sums over: all of those, if no fewer will do */
    double *weights; /* in back-end memory */
} sketch;

/* Brings it up to the factored rows. It starts zeroed. */
void sketch_follow(sketch *s, const factor *f);
/* Writes that mean less each row's target. */
void sketch_residuals(const sketch *s, const factor *f, store rows, double *residual);
void sketch_close(sketch *s, engine *e);

#endif
