/* acgp_model_add_rows. New rows move a mode, so a model that has one is conditioned afresh. */
#include "fit/rows/raw_targets.h"
#include "model/add_rows.h"
#include "model/fit.h"
#include "posterior/rows.h"

#include <stdlib.h>
#include <string.h>

/* The two trade posteriors, but each keeps its own prior and its levels of text. */
static void take_over(acgp_model *model, acgp_model *other) {
    posterior *old = model->posterior, *made = other->posterior;
    posterior_release(old);
    posterior_release(made);
    acgp_prior *prior = made->prior;
    made->prior = old->prior;
    old->prior = prior;
    made->level_counts = old->level_counts;
    old->level_counts = NULL;
    model->posterior = model->members->posterior = made;
    other->posterior = other->members->posterior = old;
    model->info.exposed = other->info.exposed;
    model_refresh(model);
}

static void add_raw_targets(acgp_model *model, const acgp_data *data) {
    engine *e = &model->context->engine;
    sample added;
    sample_fetch(&added, e, data, shuffle_make(data->rows, 0, false), data->rows);
    raw_targets given = e->fault->status
                            ? (raw_targets){0}
                            : raw_targets_take(&added, model->posterior->prior->likelihood, e->fault);
    posterior_rows all = e->fault->status ? (posterior_rows){0}
                                          : posterior_rows_join(model->posterior, data, model->info.rows);
    int64_t old = model->posterior->rows.count;
    all.raw_targets = given.y ? host_alloc(e->fault, all.count, 2 * sizeof(double)) : NULL;
    if (all.raw_targets && all.index && !e->fault->status) {
        for (int64_t column = 0; column < 2; column++) {
            memcpy(all.raw_targets + column * all.count, model->posterior->rows.raw_targets + column * old,
                   old * sizeof(double));
            memcpy(all.raw_targets + column * all.count + old, column ? given.exposure : given.y,
                   data->rows * sizeof(double));
        }
        acgp_data rows = model_given_rows(model, all);
        rows.has_exposure = rows.has_exposure || data->has_exposure;
        rows.noise.values = rows.has_exposure ? all.raw_targets + all.count : NULL;
        acgp_options options = options_or_defaults(NULL);
        options.strategy = ACGP_STRATEGY_NONE;
        options.method = model->info.method;
        options.neighbours = model->info.head_rank ? 0 : model->info.neighbours;
        acgp_prior prior = *model->posterior->prior;
        prior_give_all(&prior);
        acgp_model *other = fit_run(&(fit_request){&prior, &rows, &options}).model;
        if (other && other->posterior->rows.count < all.count)
            fault_set(e->fault, ACGP_ERROR_MEMORY, "no memory holds a model of so many rows; add fewer");
        if (other && !e->fault->status) {
            memcpy(other->posterior->rows.index, all.index, all.count * sizeof *all.index);
            take_over(model, other);
            model->info.rows += data->rows;
        }
        acgp_model_destroy(other);
    }
    posterior_rows_free(all);
    free(given.y);
    sample_close(&added);
}

acgp_status acgp_model_add_rows(acgp_model *model, const acgp_data *data) {
    engine *e = model ? model_enter(model, data, true, ACGP_HOST) : NULL;
    if (!e)
        return model_status(model);
    data_require_targets(data, e->fault);
    model->audience = audience_of_both(model->audience, data->audience);
    if (data->extra_count != model->posterior->rows.extra_count)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the data has %d targets, and the model %d; give them all",
                  1 + data->extra_count, model->info.targets);
    if (data->rows > INT32_MAX)
        fault_set(e->fault, ACGP_ERROR_MEMORY, "no model holds so many rows; add fewer");
    if (!e->fault->status)
        (model->posterior->prior->likelihood ? add_raw_targets : add_given_rows)(model, data);
    return context_leave(model->context);
}
