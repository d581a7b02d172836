/* The way to an optimum for a solver that adapts: Newton steps on a sample of blocks. It seeks the neighbours
 * again while the length scales move, doubles their count while that gains, and doubles the sample until the
 * parameters settle. */
#ifndef ACGP_FIT_NEIGHBOUR_STAGES_H
#define ACGP_FIT_NEIGHBOUR_STAGES_H

#include "fit/objective/objective.h"

enum {
    TIMED_ROWS = 1 << 15 /* so many rows show how long all will take to arrange */
};

/* As stages_run. */
solution neighbour_stages_run(const objective *o, solution start, bool has_rival);
/* How long it takes to arrange all the rows. Before that has been done, it is timed on a few. */
double neighbour_stages_arranging_seconds(evaluator *e);

#endif
