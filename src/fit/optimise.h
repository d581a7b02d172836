/* From a start to an optimum on all the rows, by the solver that is measured to suit them. */
#ifndef ACGP_FIT_OPTIMISE_H
#define ACGP_FIT_OPTIMISE_H

#include "fit/plan.h"

/* The search for a start, in a phase of its own. It has no point if the fit does not optimise. `runs` is to
 * be closed after the next step. */
solution optimise_start(const objective *o, plan p, sample *runs);
/* The result is on the solver that is to condition the model. A cancellation stands. */
solution optimise(const objective *o, plan p, solution start);

#endif
