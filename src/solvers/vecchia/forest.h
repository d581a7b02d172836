/* Building the trees of backend/trees.h. */
#ifndef ACGP_SOLVERS_VECCHIA_FOREST_H
#define ACGP_SOLVERS_VECCHIA_FOREST_H

#include "backend/engine.h"
#include "solvers/vecchia/metric.h"

/* Takes the metric over. `columns` are `rows` long. The turns are its own blocks', unless they are to be
 * those of another forest of the same rows. Safe to close after a failure. */
void forest_open(forest *t, engine *e, metric m, const double *columns, int64_t rows, uint64_t seed,
                 const forest *turns);
void forest_close(forest *t);

/* A copy of some forests in the back end's memory, in one piece that goes back to the pool. NULL with a
 * fault. */
forest *forests_upload(engine *e, const forest *forests, int count);

#endif
