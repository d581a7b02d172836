/* One member's joint posterior at a set of points: its covariance, and draws from it. These are as
 * acgp_predict_covariance and acgp_sample, within a call that has entered the back end. */
#ifndef ACGP_POSTERIOR_JOINT_H
#define ACGP_POSTERIOR_JOINT_H

#include "posterior/posterior.h"

void joint_covariance(posterior *p, const acgp_data *points, acgp_memory memory, double *covariance);
typedef void sampler(posterior *p, const acgp_data *points, int64_t count, uint64_t seed, acgp_memory memory,
                     double *samples);
void joint_sample(posterior *p, const acgp_data *points, int64_t count, uint64_t seed, acgp_memory memory,
                  double *samples);

/* Checks the arguments of a public call whose result is for all the points at once. */
bool joint_accepts(const acgp_data *points, const double *out, bool is_covariance, fault *f);

#endif
