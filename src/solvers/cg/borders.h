/* The neighbours of each block: the earlier rows along its border. Blocks are few and large, so all the
 * distances to the nearest ones are taken, by BLAS. That is faster than a tree, and far faster in many
 * inputs. */
#ifndef ACGP_SOLVERS_CG_BORDERS_H
#define ACGP_SOLVERS_CG_BORDERS_H

#include "backend/engine.h"

/* The rows under one metric, in the blocks' order. */
typedef struct {
    int features;
    const double *points; /* row by row */
} embedding;

/* For each block of `own` rows, writes `neighbours` rows, which the metrics share, and then its own. -1 is
 * none. */
void borders_find(engine *e, const embedding *metrics, int metric_count, int64_t rows, int own,
                  int neighbours, int32_t *conditioning_set);

#endif
