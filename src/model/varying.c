#include "model/varying.h"

#include "model/predict.h"

#include <stdlib.h>

void varying_attach(acgp_model *model, acgp_model *noise_model, double shift) {
    model->noise_model = noise_model;
    model->noise_shift = shift;
    model->info.varying_noise = true;
    model->info.gaussian = false;
    model_forget_verdicts(model);
}

/* Rows may all be quiet where a new one is not, and a variance that is far too small costs without bound. So
 * some chance remains of an ordinary error: the minimax estimate (Hodges and Lehmann) of an event that none
 * of the rows showed. */
static double ordinary_chance(const acgp_model *noise_model) {
    return 0.5 / (sqrt((double)noise_model->rows.count) + 1);
}

double varying_factor(const acgp_model *noise_model, double logarithm) {
    double chance = ordinary_chance(noise_model);
    return chance + (1 - chance) * exp(logarithm);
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
                   predictive_part *parts, double *factors) {
    levelled at = model->noise_model ? varying_inputs(model, points, rows, count, parts) : (levelled){0};
    double *logarithms = at.columns ? host_alloc(&model->context->fault, count, sizeof *logarithms) : NULL;
    if (logarithms)
        predict_moments(model->noise_model, &at.data, ACGP_HOST, logarithms, NULL, NULL);
    for (int64_t i = 0; i < count; i++) {
        double factor =
            logarithms ? varying_factor(model->noise_model, logarithms[i] + model->noise_shift) : 1;
        for (int m = 0; logarithms && m < model->info.members; m++) {
            parts[i * model->info.members + m].warped.variance *= factor;
            parts[i * model->info.members + m].latent *= factor;
        }
        if (factors)
            factors[i] = factor;
    }
    free(logarithms);
    free(at.columns);
}

void varying_slopes(const acgp_model *model, const acgp_data *points, const predictive_part *parts,
                    double *slopes) {
    int64_t inputs = model->info.inputs;
    levelled at = varying_inputs(model, points, NULL, points->rows, parts);
    double *own = at.columns ? host_alloc(&model->context->fault, points->rows, (inputs + 2) * sizeof *own)
                             : NULL,
           *logarithms = own ? own + points->rows * (inputs + 1) : NULL;
    if (own) {
        predict_gradients(model->noise_model, &at.data, ACGP_HOST, own, NULL);
        predict_moments(model->noise_model, &at.data, ACGP_HOST, logarithms, NULL, NULL);
    }
    for (int64_t i = 0; own && i < points->rows; i++) {
        double share = 1 - ordinary_chance(model->noise_model) /
                               varying_factor(model->noise_model, logarithms[i] + model->noise_shift);
        for (int64_t d = 0; d < inputs; d++)
            slopes[i * inputs + d] =
                share * (own[i * (inputs + 1) + d] + own[i * (inputs + 1) + inputs] * slopes[i * inputs + d]);
    }
    free(own);
    free(at.columns);
}
