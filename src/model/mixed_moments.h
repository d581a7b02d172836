/* Means and variances of a model that is not one Gaussian. They stay on the back end from the points to the
 * results. */
#ifndef ACGP_MODEL_MIXED_MOMENTS_H
#define ACGP_MODEL_MIXED_MOMENTS_H

#include "model/model.h"

typedef struct {
    acgp_memory memory;
    double *mean, *latent_variance, *observed_variance; /* any may be NULL */
    bool all_targets;                                   /* otherwise they are of the selected one */
    bool before_link; /* they are of the process itself, and not of the target */
} moments_request;

/* Within a call that has entered the back end. */
void mixed_moments(acgp_model *model, const acgp_data *points, moments_request r);

#endif
