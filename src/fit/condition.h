/* From an optimum to the posterior. */
#ifndef ACGP_CONDITION_H
#define ACGP_CONDITION_H

#include "fit/adjustments.h"
#include "fit/objective/objective.h"

/* On as many of the solution's rows as the time and the memory allow. It takes a cancellation of the earlier
 * steps as a request for the best posterior so far. Returns the optimum and the rows that the posterior has.
 */
solution condition(const objective *o, solution found, posterior *p, adjustments *made);

#endif
