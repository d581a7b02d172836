/* What a model predicts at one point: a weighted mixture of Gaussians, seen through an observation. All its
 * results are in the target's units. */
#ifndef ACGP_GP_PREDICTIVE_PREDICTIVE_H
#define ACGP_GP_PREDICTIVE_PREDICTIVE_H

#include "gp/predictive/distribution.h"

/* In deviations of a Gaussian. */
#define HALF_WIDTH_95 1.959964

typedef struct {
    double weight;
    gaussian warped;
    double latent; /* the part of that variance that is not noise */
} predictive_part;

typedef struct {
    const observation *transform;
    int count;
    const predictive_part *parts;
    /* Unless it is NULL, the target scatters by this about the one part, and `seen` is its link. */
    const likelihood *likelihood;
    const double *own;
} predictive;

/* Of a target that is plainly Gaussian. It lasts as long as the block that it is made in. */
#define PLAIN_PREDICTIVE(mean, variance)                                                                     \
    ((predictive){&plain_observation, 1, &(predictive_part){.weight = 1, .warped = {mean, variance}}})

/* The latent function is the target's mean over its noise. With `latent`, results are of that function. */
double predictive_part_variance(predictive p, predictive_part part, bool latent);
double predictive_mean(predictive p);
double predictive_variance(predictive p, bool latent);
/* At the level where a standard Gaussian has the value z. */
double predictive_quantile(predictive p, double z, bool latent);
/* The chance of a lower target, with half that of an equal one. */
double predictive_level(predictive p, double target);
/* On a bound or past it, this is the logarithm of the bound's own chance. */
double predictive_log_density(predictive p, double target);
/* Of that very target, which is 0 unless it is a class, a count or on a bound. */
double predictive_chance(predictive p, double target);
/* The continuous ranked probability score. */
double predictive_ranked_score(predictive p, double target);
/* The mean and the variance before they are unwarped. */
gaussian predictive_warped(predictive p);

#endif
