/* The choice of a transform, by log p(y) in the target's own units. */
#ifndef ACGP_TRANSFORM_H
#define ACGP_TRANSFORM_H

#include "choose/search.h"

typedef struct {
    const observation *first; /* to fit with */
    int rival_count;
    const observation *rivals[2];
} transforms;

/* Those that the options, the prior and the targets allow. */
transforms transforms_allowed(const search *s);
/* Fits the pilot under a rival, given the best fit so far. */
typedef outcome (*transform_trial)(search *s, const outcome *best, const observation *seen);
/* Returns the likeliest. */
outcome transforms_race(search *s, transforms allowed, outcome first, transform_trial trial);

#endif
