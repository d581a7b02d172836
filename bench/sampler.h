/* The exact posterior of a few classes or counts, by elliptical slice sampling (Murray, Adams and MacKay,
 * 2010). It shares no formula with the library. */
#ifndef ACGP_SAMPLER_H
#define ACGP_SAMPLER_H

#include "drawn.h"

#include <acgp/acgp.h>

enum { SAMPLED_POINTS = 16, SAMPLED_TARGETS = 8 };

/* Of each target at each held-out row. The last is that of all the larger ones too. */
typedef struct {
    double chances[SAMPLED_POINTS][SAMPLED_TARGETS];
} sampled;

/* Draws a problem from a prior, writes it with that prior's parameters, and samples its posterior. */
sampled sampler_run(acgp_likelihood kind, uint64_t seed, written *t);

#endif
