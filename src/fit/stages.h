/* The ways to an optimum with the exact factor. */
#ifndef ACGP_FIT_STAGES_H
#define ACGP_FIT_STAGES_H

#include "fit/objective/objective.h"

/* By the objective's strategy. The staged one goes on from the start's own rows. */
solution strategies_run(const objective *o, solution start);
/* Likewise. */
int64_t strategies_affordable_rows(solver *s, subset on, double allowed);

#endif
