/* How well a model predicts rows that have targets. */
#include "model/levels.h"
#include "model/sites.h"
#include "observe/scores.h"

#include <stdlib.h>

/* Data with one target is taken to have the selected one. */
static void add_data(acgp_model *model, const acgp_data *data, bool with_variances, score_sums *sum) {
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
        levels_moments(&b, true, with_variances);
        output_sum(e, ACGP_HOST, with_variances ? variance : NULL, store_at(b.rows, STORE_VARIANCE),
                   store_at(b.rows, STORE_NOISE), model_spread_units(model, 2), b.rows.count);
        output_sum(e, ACGP_HOST, mean, store_at(b.rows, STORE_RESIDUAL), NULL,
                   model_units(model, model->target), b.rows.count);
        store_fetch(
            e, (row_range){.data = &targets, .order = shuffle_make(data->rows, 0, false), .first = b.first},
            b.rows.count, columns);
        for (int64_t i = engine_wait(e) ? 0 : b.rows.count; i < b.rows.count; i++)
            scores_add(sum, PLAIN_PREDICTIVE(mean[i], variance[i]), y[i]);
    }
    batch_close(&b);
    free(mean);
}

acgp_status acgp_score(acgp_model *model, const acgp_data *data, double *rmse, double *nlpd) {
    engine *e = model ? model_enter(model, data, nlpd != NULL) : NULL;
    if (!e)
        return model_status(model);
    score_sums sum = {0};
    add_data(model, data, nlpd != NULL, &sum);
    if (rmse && !e->fault->status)
        *rmse = scores_of(sum).rmse;
    if (nlpd && !e->fault->status)
        *nlpd = scores_of(sum).nlpd;
    return context_leave(model->context);
}

static void add_own_rows(acgp_model *model, score_sums *sum) {
    fault *f = &model->context->fault;
    int64_t rows = model->rows.count;
    double *mean = host_alloc(f, rows, 2 * sizeof *mean);
    if (mean)
        sites_leave_out_rows(model, NULL, rows, mean, mean + rows);
    for (int64_t i = 0; mean && i < rows && !f->status; i++) {
        gaussian own = model_in_own_units(model, mean[i], mean[rows + i]);
        scores_add(sum, PLAIN_PREDICTIVE(own.mean, own.variance),
                   model_in_own_units(model, strided_get(model->chosen.y, i, 0), 0).mean);
    }
    free(mean);
}

acgp_status acgp_model_scores(acgp_model *model, const acgp_data *data, const acgp_scores **scores) {
    if (!model || !scores)
        return ACGP_ERROR_ARGUMENT;
    *scores = NULL;
    if (!model_enter(model, data ? data : &model->source, true))
        return model_status(model);
    score_sums sum = {0};
    if (data)
        add_data(model, data, true, &sum);
    else
        add_own_rows(model, &sum);
    model->scores = scores_of(sum);
    if (!context_leave(model->context))
        *scores = &model->scores;
    return model_status(model);
}
