/* Each block's rows of W, the sparse matrix that turns the targets into independent errors of unit variance.
 * They are the block's own rows of the inverse of its group's factor. With inducing values f, the errors are
 * W y + W_f f. */
#ifndef ACGP_SOLVERS_VECCHIA_WHITENING_H
#define ACGP_SOLVERS_VECCHIA_WHITENING_H

#include "solvers/vecchia/inducing.h"
#include "solvers/vecchia/neighbourhood.h"

/* It takes the blocks a batch at a time. */
typedef struct {
    const neighbourhood *neighbourhood;
    const inducing_points *inducing;
    group_job job;
    int own, size; /* the second counts a block's conditioning rows, without the inducing points */
    int64_t batch;
    const int32_t *conditioning_set;
    block inducing_factor;
    const covariance *covariance;
} whitening;

/* Safe to close after a failure. */
whitening whitening_open(const neighbourhood *n, const covariance *c, const inducing_points *inducing,
                         int neighbours, int own);
void whitening_close(const whitening *w);
/* For so many blocks with those conditioning rows. Returns their part of log det K, as W has it. */
double whitening_run(whitening *w, const int32_t *conditioning_set, int64_t count);
/* Of a block of the last batch: `own` entries for each conditioning row. */
static inline const double *whitening_weights(const whitening *w, int64_t index) {
    return w->job.results + index * w->job.pitch + RESULT_EXTRA + (int64_t)w->inducing->count * w->own;
}
/* The last batch's rows of V = W_f L, where L is the inducing points' factor. */
void whitening_inducing_rows(const whitening *w, block v);
/* Turns V'V into the factor S of I + V'V, and returns the logarithm of that matrix's determinant. */
double whitening_factor_inducing(engine *e, block gram);

#endif
