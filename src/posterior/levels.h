/* A point may have a level of text that the posterior has not seen, which shows as a 0 for each of that
 * column's levels. No row is anywhere near there. So it is taken to be like one of the known levels, without
 * knowing which: its results are the moments of a mixture over them.
 *
 * These are the kinds of a solver's prediction, with that allowed for. */
#ifndef ACGP_POSTERIOR_LEVELS_H
#define ACGP_POSTERIOR_LEVELS_H

#include "posterior/batch.h"

void levels_moments(const batch *b, bool mean, bool variance);
void levels_all_means(const batch *b, double *means);
/* The variances of each target, in the first one's units, as columns on the back end. */
void levels_all_variances(const batch *b, double *variances);
void levels_gradients(const batch *b, bool of_variance, double *sums);
void levels_covariance(const batch *b, block out);

#endif
