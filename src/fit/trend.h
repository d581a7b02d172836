/* Universal kriging. A trend is a linear term whose prior is so diffuse that it says nothing, so predictions
 * carry its uncertainty under every solver, and the fit's log p(y) is the restricted likelihood. What is left
 * for here is to read off its effects. Both functions pass over a prior that has none. */
#ifndef ACGP_FIT_TREND_H
#define ACGP_FIT_TREND_H

#include "fit/effects.h"
#include "fit/objective/objective.h"

/* Fails if a covariate follows from the others. */
void trend_check(const objective *o, const posterior *p);

/* By generalised least squares, at the prior's parameters. */
effects trend_estimate(const objective *o, subset on, const posterior *p);

#endif
