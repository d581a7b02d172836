/* A search among many scales finds something even in noise. So under the weak priors a fit keeps only as
 * much of its signal as it has reason to believe in. */
#ifndef ACGP_DOUBT_H
#define ACGP_DOUBT_H

#include "fit/search.h"

/* Moves s->best, an optimum on all the objective's rows, towards pure noise if chance might explain it. */
void doubt_signal(search *s);

#endif
