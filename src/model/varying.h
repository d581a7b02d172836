/* A noise that varies multiplies all of a point's variances: where rows are noisier, the mean is less certain
 * too. */
#ifndef ACGP_VARYING_H
#define ACGP_VARYING_H

#include "model/model.h"

/* Takes the noise's model over. */
void varying_attach(acgp_model *model, acgp_model *noise_model, double shift);

/* What that model takes, for points on the host that have these parts, with room for a target and a noise.
 * Unless `rows` is NULL, they are those of the data. `columns` is to be freed, and is NULL with a fault. */
typedef struct {
    acgp_data data;
    double *columns;
} levelled;

levelled varying_inputs(const acgp_model *model, const acgp_data *points, const int64_t *rows, int64_t count,
                        const predictive_part *parts);

/* Multiplies their parts' variances, if the noise varies. Unless `factors` is NULL, it gets each point's. */
void varying_apply(const acgp_model *model, const acgp_data *points, const int64_t *rows, int64_t count,
                   predictive_part *parts, double *factors);

/* From the gradients of the predicted level, as points x inputs, to those of the factors' logarithms. */
void varying_slopes(const acgp_model *model, const acgp_data *points, const predictive_part *parts,
                    double *slopes);

/* What multiplies a variance where the noise's process, with its shift, has that value. */
double varying_factor(const acgp_model *noise_model, double logarithm);

#endif
