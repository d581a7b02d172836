/* Predictions point by point, in batches. */
#include "model/predict.h"

#include "backend/pool.h"
#include "model/batch.h"

#include <stdlib.h>

static double *advanced(double *out, int64_t count) {
    return out ? out + count : NULL;
}

acgp_status acgp_predict(acgp_model *model, const acgp_data *points, acgp_memory memory, double *mean,
                         double *latent_variance, double *observed_variance) {
    bool variances = latent_variance || observed_variance;
    engine *e = model ? model_enter(model, points, variances) : NULL;
    if (!e)
        return model_status(model);
    batch b = batch_open(model, points, variances);
    while (batch_next(&b, false)) {
        model->kind->moments(&b, mean != NULL, variances);
        const double *variance = store_at(b.rows, STORE_VARIANCE);
        output_sum(e, memory, advanced(mean, b.first), store_at(b.rows, STORE_RESIDUAL), NULL, b.rows.count);
        output_sum(e, memory, advanced(latent_variance, b.first), variance, NULL, b.rows.count);
        output_sum(e, memory, advanced(observed_variance, b.first), variance, store_at(b.rows, STORE_NOISE),
                   b.rows.count);
    }
    batch_close(&b);
    return context_leave(model->context);
}

void predict_residuals(acgp_model *model, const acgp_data *data, double *residuals, double *variances) {
    model_ready(model, variances != NULL);
    batch b = batch_open(model, data, variances != NULL);
    while (batch_next(&b, true)) {
        double *error = store_at(b.rows, STORE_RESIDUAL);
        model->kind->moments(&b, true, variances != NULL);
        output_sum(b.engine, ACGP_HOST, advanced(variances, b.first), store_at(b.rows, STORE_VARIANCE),
                   store_at(b.rows, STORE_NOISE), b.rows.count);
        engine_add(b.engine, error, NULL, -1, error, b.rows.count);
        output_sum(b.engine, ACGP_HOST, residuals + b.first, error, NULL, b.rows.count);
    }
    batch_close(&b);
}

acgp_status acgp_score(acgp_model *model, const acgp_data *data, double *rmse, double *nlpd) {
    engine *e = model ? model_enter(model, data, nlpd != NULL) : NULL;
    if (!e)
        return model_status(model);
    data_require_targets(data, e->fault);
    batch b = batch_open(model, data, nlpd != NULL);
    double *error = host_alloc(e->fault, 2 * b.capacity, sizeof *error), squares = 0, loss = 0;
    while (error && batch_next(&b, true)) {
        double *variance = error + b.capacity;
        model->kind->moments(&b, true, nlpd != NULL);
        if (nlpd)
            output_sum(e, ACGP_HOST, variance, store_at(b.rows, STORE_VARIANCE),
                       store_at(b.rows, STORE_NOISE), b.rows.count);
        output_sum(e, ACGP_HOST, error, store_at(b.rows, STORE_RESIDUAL), NULL, b.rows.count);
        engine_wait(e);
        for (int64_t i = 0; i < b.rows.count; i++) {
            squares += error[i] * error[i];
            loss += variance[i] > 0 ? (error[i] * error[i] / variance[i] + log(variance[i]) + LOG_2PI) / 2
                                    : INFINITY;
        }
    }
    batch_close(&b);
    free(error);
    if (rmse && !e->fault->status)
        *rmse = sqrt(squares / (double)data->rows);
    if (nlpd && !e->fault->status)
        *nlpd = loss / (double)data->rows;
    return context_leave(model->context);
}

/* Each term's axes are added to the columns that they stand for. */
static void output_slopes(const batch *b, acgp_memory memory, double *out, bool of_variance) {
    engine *e = b->engine;
    const covariance *c = &b->model->covariance;
    const kernel *k = &c->prior->kernel;
    int64_t count = b->rows.count, inputs = c->inputs,
            outputs = covariance_first_output(c, k->term_count, BY_INPUTS);
    double *sums = pool_take_doubles(e, (outputs + inputs) * count),
           *place = output_begin(e, memory, out + b->first * inputs, count * inputs);
    if (sums && place) {
        double *columns = sums + outputs * count, *next = sums;
        engine_shift(e, sums, NULL, 0, (outputs + inputs) * count);
        b->model->kind->slopes(b, of_variance, sums);
        for (int i = 0; i < k->term_count; i++) {
            for (int d = 0; d < c->leaves[i].axis_count; d++, next += count) {
                double *column = columns + term_column(&k->terms[i], d) * count;
                engine_add(e, column, column, 1, next, count);
            }
        }
        for (int64_t d = 0; d < inputs; d++)
            RUN(e, map,
                &(map_job){count, place + d, inputs, .x = columns + d * count, .x_scale = 1,
                           .floor = -INFINITY});
    }
    output_end(e, memory, out + b->first * inputs, place, count * inputs);
    pool_give(e, sums);
}

void predict_slopes(acgp_model *model, const acgp_data *points, double *slopes) {
    model_ready(model, false);
    batch b = batch_open(model, points, false);
    while (batch_next(&b, false))
        output_slopes(&b, ACGP_HOST, slopes, false);
    batch_close(&b);
}

acgp_status acgp_predict_gradient(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                  double *mean_gradient, double *variance_gradient) {
    engine *e = model ? model_enter(model, points, variance_gradient != NULL) : NULL;
    if (!e)
        return model_status(model);
    if (kernel_has(&model->prior->kernel, TERM_CUSTOM) || (mean_gradient && model->prior->mean_function))
        fault_set(
            e->fault, ACGP_ERROR_ARGUMENT,
            "a custom kernel or a mean function has no known gradient by the input; use finite differences");
    batch b = batch_open(model, points, variance_gradient != NULL);
    while (batch_next(&b, false)) {
        if (mean_gradient)
            output_slopes(&b, memory, mean_gradient, false);
        if (variance_gradient)
            output_slopes(&b, memory, variance_gradient, true);
    }
    batch_close(&b);
    return context_leave(model->context);
}

acgp_status acgp_leave_one_out(acgp_model *model, acgp_memory memory, double *mean,
                               double *observed_variance) {
    engine *e = model ? model_enter(model, &model->source, true) : NULL;
    if (!e)
        return model_status(model);
    int64_t count = model->rows.count;
    double *staged = pool_take_doubles(e, 2 * count), *host = host_alloc(e->fault, 2 * count, sizeof *host);
    if (staged && host) {
        model->kind->leave_one_out(model, NULL, count, host, host + count);
        engine_upload(e, staged, host, 2 * count * sizeof *host);
        output_sum(e, memory, mean, staged, NULL, count);
        output_sum(e, memory, observed_variance, staged + count, NULL, count);
    }
    pool_give(e, staged);
    free(host);
    return context_leave(model->context);
}
