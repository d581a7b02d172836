/* Under the weak priors a fit does not take its optimum at its word. Everything that moves a model off it is
 * here. */
#ifndef ACGP_ADJUST_H
#define ACGP_ADJUST_H

#include "fit/plan.h"

/* Before a fit of many rows: raises the noise's lower bound to any noise that the kernel hides. */
solution adjust_floor(const objective *o, solution start);
/* After a fit: goes back to given periods that the data cannot better. After one of few rows, it also
 * restores hidden noise, and widens the intervals for what was fitted. All of that is for a Gaussian
 * likelihood. */
solution adjust(const objective *o, plan p, solution found, adjustments *made);

#endif
