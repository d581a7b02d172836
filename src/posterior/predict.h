/* One member's Gaussian predictions, point by point and in batches, within a call that has entered the back
 * end. They know nothing of other members or of a transform. */
#ifndef ACGP_POSTERIOR_PREDICT_H
#define ACGP_POSTERIOR_PREDICT_H

#include "posterior/posterior.h"

/* The data's first target less the selected one's predicted mean, and its observed variance unless that is
 * NULL, all in the units of the posterior's first. */
void predict_residuals(posterior *p, const acgp_data *data, double *residuals, double *variances);

/* As acgp_predict, acgp_predict_targets and acgp_predict_gradient. The second needs a posterior that is
 * ready, and the third leaves out the gradient of a mean function. */
void predict_moments(posterior *p, const acgp_data *points, acgp_memory memory, double *mean,
                     double *latent_variance, double *observed_variance);
void predict_targets(posterior *p, const acgp_data *points, acgp_memory memory, double *mean,
                     double *latent_variance, double *observed_variance);
void predict_gradients(posterior *p, const acgp_data *points, acgp_memory memory, double *mean_gradient,
                       double *variance_gradient);

#endif
