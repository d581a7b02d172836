/* A noise that varies gives each point a level. Where the target is noisier in some places, the level is a
 * noise, by which the rows are weighed. Where it is harder to follow in some places, the level multiplies all
 * of a point's variances. */
#ifndef ACGP_MODEL_VARYING_H
#define ACGP_MODEL_VARYING_H

#include "model/model.h"

/* Takes it over. */
void varying_attach(acgp_model *model, varying_noise noise);

/* What the noise's model takes, for points on the host that have these parts, with room for a target and a
 * noise. Unless `rows` is NULL, they are those of the data. `columns` is to be freed, and is NULL with a
 * fault. */
typedef struct {
    acgp_data data;
    double *columns;
} levelled;

levelled varying_inputs(const acgp_model *model, const acgp_data *points, const int64_t *rows, int64_t count,
                        const predictive_part *parts);

/* Changes their parts' variances, if the noise varies. It writes by what each point's were multiplied, and
 * adds to `noises` what they gained. Both are NULL for the model's own rows. */
void varying_apply(const acgp_model *model, const acgp_data *points, const int64_t *rows, int64_t count,
                   predictive_part *parts, double *factors, double *noises);

/* From the gradients of the predicted mean, as points x inputs, to those of the noise, or of the factor's
 * logarithm. */
void varying_gradients(const acgp_model *model, const acgp_data *points, const predictive_part *parts,
                       double *gradients);

#endif
