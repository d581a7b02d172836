/* acgp_model_add_rows. New rows move a mode, so a model that has one is conditioned afresh. */
#include "fit/rows/raw_targets.h"
#include "model/add_rows.h"
#include "model/fit.h"
#include "posterior/sites.h"

#include <stdlib.h>
#include <string.h>

/* The model takes over the other's rows and what goes with them, as if from a file. */
static void take_over(acgp_model *model, acgp_model *other) {
    acgp_model was = *model;
    model_release(model);
    model_release(other);
    model_point_at(model, other->rows);
    model->sites = other->sites;
    model_select(model, 0);
    model->kind = other->kind;
    model->nearby = other->nearby;
    model->info.lml = other->info.lml;
    model->info.method = other->info.method;
    model->info.exposed = other->info.exposed;
    model_settle_nearby(model, (model_nearby){0}, true);
    model_forget_verdicts(model);
    other->rows = was.rows;
    other->sites = was.sites;
    other->nearby = was.nearby;
}

static void add_raw_targets(acgp_model *model, const acgp_data *data) {
    engine *e = &model->context->engine;
    sample added;
    sample_fetch(&added, e, data, shuffle_make(data->rows, 0, false), data->rows);
    raw_targets given =
        e->fault->status ? (raw_targets){0} : raw_targets_take(&added, model->prior->likelihood, e->fault);
    model_rows all = e->fault->status ? (model_rows){0} : joined_rows(model, data);
    int64_t old = model->rows.count;
    all.raw_targets = given.y ? host_alloc(e->fault, all.count, 2 * sizeof(double)) : NULL;
    if (all.raw_targets && all.index && !e->fault->status) {
        for (int64_t column = 0; column < 2; column++) {
            memcpy(all.raw_targets + column * all.count, model->rows.raw_targets + column * old,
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
        acgp_prior prior = *model->prior;
        prior_give_all(&prior);
        acgp_model *other = fit_run(&(fit_request){&prior, &rows, &options}).model;
        if (other && other->rows.count < all.count)
            fault_set(e->fault, ACGP_ERROR_MEMORY, "no memory holds a model of so many rows; add fewer");
        if (other && !e->fault->status) {
            memcpy(other->rows.index, all.index, all.count * sizeof *all.index);
            take_over(model, other);
            model->info.rows += data->rows;
        }
        acgp_model_destroy(other);
    }
    model_rows_free(all);
    free(given.y);
    sample_close(&added);
}

acgp_status acgp_model_add_rows(acgp_model *model, const acgp_data *data) {
    engine *e = model ? model_enter(model, data, true) : NULL;
    if (!e)
        return model_status(model);
    data_require_targets(data, e->fault);
    model->audience = audience_of_both(model->audience, data->audience);
    if (data->extra_count != model->rows.extra_count)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the data has %d targets, and the model %d; give them all",
                  1 + data->extra_count, model->info.targets);
    if (data->rows > INT32_MAX)
        fault_set(e->fault, ACGP_ERROR_MEMORY, "no model holds so many rows; add fewer");
    if (!e->fault->status)
        (model->prior->likelihood ? add_raw_targets : add_given_rows)(model, data);
    return context_leave(model->context);
}
