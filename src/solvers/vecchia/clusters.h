/* An order of some points in which each run of CLUSTER_POINTS lies close together, and close to the run
 * before. */
#ifndef ACGP_SOLVERS_VECCHIA_CLUSTERS_H
#define ACGP_SOLVERS_VECCHIA_CLUSTERS_H

#include "backend/engine.h"

enum { CLUSTER_POINTS = 16 };

/* `at` has each point's features in turn, and is put in that order. Returns where each point was, to be
 * freed; or NULL with a fault. */
int32_t *clusters_arrange(engine *e, double *at, int features, int64_t count);

#endif
