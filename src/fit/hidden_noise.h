/* A kernel that is rougher than the data can pass noise off as signal. If no two rows are close, as in a
 * regular series, neither the likelihood nor leave-one-out objects, yet the intervals near the rows are far
 * too narrow. A smoother kernel cannot do that, so under the weak priors one is asked for the noise. */
#ifndef ACGP_HIDDEN_NOISE_H
#define ACGP_HIDDEN_NOISE_H

#include "fit/search.h"

/* Moves s->best, an optimum on all the objective's rows, to the noise of a smoother kernel that is as likely.
 */
void hidden_noise_restore(search *s);
/* For more rows, before the strategy: makes that noise the lower bound. It is measured on runs of neighbours,
 * so this does nothing unless the search for a start has left some, or there is only one input. */
void hidden_noise_bound(search *s, const sample *runs);

#endif
