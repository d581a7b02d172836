#include "model/varying.h"

#include "posterior/predict.h"

#include <stdlib.h>

void varying_attach(acgp_model *model, varying_noise noise) {
    model->varying = noise;
    model->info.varying_noise = true;
    model->info.gaussian = false;
    model_forget_verdicts(model);
}

levelled varying_inputs(const acgp_model *model, const acgp_data *points, const int64_t *rows, int64_t count,
                        const predictive_part *parts) {
    int inputs = model->info.inputs;
    double *columns = model_status(model)
                          ? NULL
                          : host_alloc(&model->context->fault, count, (inputs + 3) * sizeof *columns);
    if (!columns)
        return (levelled){0};
    for (int64_t i = 0; i < count; i++) {
        for (int d = 0; d < inputs; d++)
            columns[d * count + i] = strided_get(points->x, rows ? rows[i] : i, d);
        columns[inputs * count + i] =
            predictive_warped(model_predictive(model, parts + i * model->info.members)).mean;
    }
    return (levelled){data_of_columns(model->context, columns, count, inputs + 1), columns};
}

void varying_apply(const acgp_model *model, const acgp_data *points, const int64_t *rows, int64_t count,
                   predictive_part *parts, double *factors, double *noises) {
    const varying_noise *noise = &model->varying;
    levelled at = noise->posterior && (factors || !noise->of_rows)
                      ? varying_inputs(model, points, rows, count, parts)
                      : (levelled){0};
    double *predicted = at.columns ? host_alloc(&model->context->fault, count, sizeof *predicted) : NULL;
    if (predicted)
        predict_moments(noise->posterior, &at.data, ACGP_HOST, predicted, NULL, NULL);
    for (int64_t i = 0; i < count; i++) {
        double factor = predicted && !noise->of_rows ? level_at(noise->law, predicted[i]) : 1,
               added = predicted && noise->of_rows ? level_at(noise->law, predicted[i]) : 0;
        for (predictive_part *part = parts + i * model->info.members;
             predicted && part < parts + (i + 1) * model->info.members; part++) {
            part->warped.variance = part->warped.variance * factor + added;
            part->latent *= factor;
        }
        if (factors) {
            factors[i] = factor;
            noises[i] += added;
        }
    }
    free(predicted);
    free(at.columns);
}

void varying_gradients(const acgp_model *model, const acgp_data *points, const predictive_part *parts,
                       double *gradients) {
    int64_t inputs = model->info.inputs;
    levelled at = varying_inputs(model, points, NULL, points->rows, parts);
    double *own = at.columns ? host_alloc(&model->context->fault, points->rows, (inputs + 2) * sizeof *own)
                             : NULL,
           *logarithms = own ? own + points->rows * (inputs + 1) : NULL;
    if (own) {
        predict_gradients(model->varying.posterior, &at.data, ACGP_HOST, own, NULL);
        predict_moments(model->varying.posterior, &at.data, ACGP_HOST, logarithms, NULL, NULL);
    }
    for (int64_t i = 0; own && i < points->rows; i++) {
        const varying_noise *noise = &model->varying;
        double level = level_at(noise->law, logarithms[i]), share = logarithms[i] > noise->law.most ? 0
                                                                    : noise->of_rows
                                                                        ? level
                                                                        : 1 - noise->law.even / level;
        for (int64_t d = 0; d < inputs; d++)
            gradients[i * inputs + d] = share * (own[i * (inputs + 1) + d] +
                                                 own[i * (inputs + 1) + inputs] * gradients[i * inputs + d]);
    }
    free(own);
    free(at.columns);
}
