/* How well a model predicts rows that have targets. */
#include "gp/predictive/scores.h"
#include "model/extent.h"
#include "model/sweep.h"

#include <inttypes.h>

/* Data with one target is taken to have the selected one. */
static void add_data(acgp_model *model, const acgp_data *data, bool with_variances, score_sums *sum) {
    engine *e = &model->context->engine;
    data_require_targets(data, e->fault);
    exposure_warn(model, data);
    if (data->extra_count && data->extra_count != model->posterior->rows.extra_count)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "the data has %d targets, and the model %d; give them all, or only the selected one",
                  1 + data->extra_count, model->info.targets);
    sweep s = sweep_open(model, data, false);
    int64_t impossible = 0;
    while (sweep_next(&s, true) && sweep_predict(&s, with_variances)) {
        for (int64_t i = 0; i < s.rows.rows; i++) {
            double target = strided_get(s.rows.y, i, 0);
            const char *wrong = model->posterior->prior->likelihood
                                    ? model->posterior->prior->likelihood->refusal(target)
                                    : NULL;
            if (wrong)
                fault_set(e->fault, ACGP_ERROR_DATA, "row %" PRId64 ": %s is %.15g, but %s; correct the row",
                          data_row_number(data, shuffle_make(data->rows, 0, false), s.first + i),
                          data_target_label(data).text, target, wrong);
            scores_add(sum, sweep_at(&s, i), target);
            impossible += !isfinite(model->observation->warp(target));
        }
    }
    if (impossible)
        fault_warn(e->fault,
                   "%" PRId64
                   " of the targets are %s, which this model never predicts; fit it with the transform none",
                   impossible,
                   model->observation->capped    ? "not between 0 and 1"
                   : model->observation->floored ? "negative"
                                                 : "not positive");
    sweep_close(&s);
}

acgp_status acgp_score(acgp_model *model, const acgp_data *data, double *rmse, double *nlpd) {
    engine *e = model ? model_enter(model, data, nlpd != NULL, ACGP_HOST) : NULL;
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
    sweep s = sweep_leave_out(model, NULL, model->posterior->rows.count);
    for (int64_t i = 0; s.parts && i < model->posterior->rows.count; i++)
        scores_add(sum, sweep_at(&s, i), model_target(model, i));
    sweep_close(&s);
}

acgp_status acgp_model_scores(acgp_model *model, const acgp_data *data, const acgp_scores **scores) {
    if (!model || !scores)
        return ACGP_ERROR_ARGUMENT;
    *scores = NULL;
    if (!model_enter(model, data ? data : &model->posterior->source, true, ACGP_HOST))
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
