/* Putting fitted kernels together as the members of one model. */
#ifndef ACGP_AVERAGE_H
#define ACGP_AVERAGE_H

#include "choose/search.h"

/* From 1 with no rows to 0 with `limit`, so that no one row changes a model much. */
static inline double average_fade(int64_t rows, int64_t limit) {
    return fmax(0, 1 - (double)rows * (double)rows / (double)(limit * limit));
}

/* Only exact models of all the rows are averaged. */
bool average_may_have(const search *s, const outcome *o);

/* Frees the outcomes, of which the first has a model. Each one's draws share its weight. The weights need
 * not sum to 1. NULL with a fault. */
acgp_model *average_of(search *s, outcome *all, double *weights, int count);

#endif
