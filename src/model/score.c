/* How well a model predicts rows that have targets. */
#include "model/batch.h"

#include <stdlib.h>

typedef struct {
    double squares, loss;
} totals;

static void add_row(totals *sum, double error, double variance) {
    sum->squares += error * error;
    sum->loss += variance > 0 ? (error * error / variance + log(variance) + LOG_2PI) / 2 : INFINITY;
}

/* Data with one target is taken to have the selected one. */
static void add_data(acgp_model *model, const acgp_data *data, bool with_variances, totals *sum) {
    engine *e = &model->context->engine;
    data_require_targets(data, e->fault);
    if (data->more_count && data->more_count != model->rows.more_count)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "the data has %d targets, and the model %d; give them all, or only the selected one",
                  1 + data->more_count, model->info.targets);
    acgp_data targets = data_with_target(data, data->more_count && !e->fault->status ? model->target : 0);
    targets.inputs = targets.read ? targets.inputs : 0;
    batch b = batch_open(model, data, with_variances);
    double *mean = host_alloc(e->fault, b.capacity, (targets.inputs + 4) * sizeof *mean);
    while (mean && batch_next(&b, false)) {
        double *variance = mean + b.capacity, *columns = variance + b.capacity,
               *y = columns + targets.inputs * b.rows.count;
        model->kind->moments(&b, true, with_variances);
        output_sum(e, ACGP_HOST, with_variances ? variance : NULL, store_at(b.rows, STORE_VARIANCE),
                   store_at(b.rows, STORE_NOISE), model_spread_units(model, 2), b.rows.count);
        output_sum(e, ACGP_HOST, mean, store_at(b.rows, STORE_RESIDUAL), NULL,
                   model_units(model, model->target), b.rows.count);
        store_fetch(
            e, (row_range){.data = &targets, .order = shuffle_make(data->rows, 0, false), .first = b.first},
            b.rows.count, columns);
        for (int64_t i = engine_wait(e) ? 0 : b.rows.count; i < b.rows.count; i++)
            add_row(sum, y[i] - mean[i], variance[i]);
    }
    batch_close(&b);
    free(mean);
}

acgp_status acgp_score(acgp_model *model, const acgp_data *data, double *rmse, double *nlpd) {
    engine *e = model ? model_enter(model, data, nlpd != NULL) : NULL;
    if (!e)
        return model_status(model);
    totals sum = {0};
    add_data(model, data, nlpd != NULL, &sum);
    if (rmse && !e->fault->status)
        *rmse = sqrt(sum.squares / (double)data->rows);
    if (nlpd && !e->fault->status)
        *nlpd = sum.loss / (double)data->rows;
    return context_leave(model->context);
}
