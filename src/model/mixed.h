/* The quantiles, left-out rows and gradients of a model that has several members or a transform. They are put
 * together on the host. Each is as the public call of that name, within a call that has entered the back end.
 */
#ifndef ACGP_MIXED_H
#define ACGP_MIXED_H

#include "model/model.h"

/* This serves any model. */
void mixed_quantiles(acgp_model *model, const acgp_data *points, int count, const double *levels, bool latent,
                     acgp_memory memory, double *quantiles);
void mixed_leave_one_out(acgp_model *model, acgp_memory memory, double *mean, double *variance);
void mixed_gradients(acgp_model *model, const acgp_data *points, bool latent, acgp_memory memory,
                     double *mean_gradient, double *variance_gradient);

#endif
