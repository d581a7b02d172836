/* A period that was given is usually known, and the least error in it grows with a forecast's reach. */
#ifndef ACGP_FIT_GIVEN_PERIODS_H
#define ACGP_FIT_GIVEN_PERIODS_H

#include "fit/adjustments.h"
#include "fit/objective/objective.h"

/* Under the hyperprior, goes back to each unless its refinement has gained what Schwarz's criterion asks of
 * one more parameter. */
optimum given_periods_restore(const objective *o, solution found, adjustments *made);

#endif
