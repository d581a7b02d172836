/* The joint posterior of a model that has several members or a transform, within a call that has entered the
 * back end. */
#ifndef ACGP_MIXED_JOINT_H
#define ACGP_MIXED_JOINT_H

#include "model/model.h"
#include "posterior/joint.h"

void mixed_covariance(acgp_model *model, const acgp_data *points, acgp_memory memory, double *covariance);
/* It serves any model. */
void mixed_sample(sampler *of_member, acgp_model *model, const acgp_data *points, int64_t count,
                  uint64_t seed, bool latent, acgp_memory memory, double *samples);

#endif
