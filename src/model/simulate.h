/* Draws of the latent function at very many points. Their mean is the posterior's own. The coarsest of their
 * errors come from its whole covariance, which carries the long reach, and the rest from neighbours. */
#ifndef ACGP_SIMULATE_H
#define ACGP_SIMULATE_H

#include "posterior/posterior.h"

/* As joint_sample. */
void simulate_member(posterior *p, const acgp_data *points, int64_t count, uint64_t seed, acgp_memory memory,
                     double *samples);

#endif
