/* The conditioning rows of blocks and of points, as backend/conditioning_sets.h chooses them: one at a time
 * on the host, or many at once on a device. Both give the same rows. */
#ifndef ACGP_SOLVERS_VECCHIA_CONDITIONING_SETS_H
#define ACGP_SOLVERS_VECCHIA_CONDITIONING_SETS_H

#include "backend/conditioning_sets.h"
#include "solvers/vecchia/neighbourhood.h"

/* On the host's forests, and without queries. */
seek_job conditioning_job(const neighbourhood *n, int count, bool of_blocks);
/* A point's input d is x[d * stride]. */
void conditioning_features(const neighbourhood *n, const double *x, int64_t stride, double *at);

size_t conditioning_set_bytes(const neighbourhood *n, int count);
void conditioning_set_of_block(const neighbourhood *n, int64_t block, int count, int32_t *conditioning_set,
                               void *scratch);

/* For a job of conditioning_job whose queries and conditioning rows are on the host. These return false,
 * without a fault, if there is no device to search on, or no room there. */
bool conditioning_sets_on_device(const neighbourhood *n, seek_job job);
/* Of the blocks at those positions of an order. */
bool conditioning_sets_of_blocks_on_device(const neighbourhood *n, shuffle order, int64_t first,
                                           int64_t blocks, int count, int32_t *conditioning_set);

/* The conditioning rows of `blocks` blocks from `first` on, one after another, on the device or on the
 * context's threads. */
void conditioning_sets_of_blocks(const neighbourhood *n, int64_t first, int64_t blocks, int count,
                                 int32_t *conditioning_set);

#endif
