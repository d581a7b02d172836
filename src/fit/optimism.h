/* Parameters suit the rows that they were fitted to better than they will suit others, so the intervals of an
 * optimum on few rows are too narrow. Under the weak priors a fit allows for that. */
#ifndef ACGP_OPTIMISM_H
#define ACGP_OPTIMISM_H

#include "fit/search.h"

/* Scales up the whole covariance at s->best, an optimum on all the objective's rows, which leaves the means
 * as they are. */
void optimism_allow(search *s);

#endif
