/* From an optimum to the model. */
#ifndef ACGP_CONDITION_H
#define ACGP_CONDITION_H

#include "fit/objective/objective.h"

/* On as many of the solution's rows as the time and the memory allow. It takes a cancellation of the earlier
 * steps as a request for the best model so far. Returns the optimum that the model has. */
optimum condition(const objective *o, solution found, acgp_model *model);

#endif
