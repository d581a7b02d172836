/* Predictions for the library's own use, on the host, within a call that has entered the back end. */
#ifndef ACGP_PREDICT_H
#define ACGP_PREDICT_H

#include "model/model.h"

/* The data's first target less the selected one's predicted mean, and its observed variance unless that is
 * NULL, all in the units of the model's first. */
void predict_residuals(acgp_model *model, const acgp_data *data, double *residuals, double *variances);
/* The gradient of the mean by the input, points x inputs, without that of a mean function. */
void predict_slopes(acgp_model *model, const acgp_data *points, double *slopes);

#endif
