/* acgp_model_add_rows. A failure leaves the model as it was. */
#include "model/sites.h"

#include <stdlib.h>
#include <string.h>

static void join_more(const acgp_model *model, const acgp_data *data, model_rows *all) {
    engine *e = &model->context->engine;
    const model_rows *old = &model->rows;
    double *added = all->more ? host_alloc(e->fault, data->rows, all->more_count * sizeof *added) : NULL;
    if (!added)
        return;
    store_fetch_more(e, (row_range){.data = data, .order = shuffle_make(data->rows, 0, false)}, data->rows,
                     added);
    for (int t = 0; t < all->more_count; t++)
        for (int64_t i = 0; i < all->count; i++)
            all->more[t * all->count + i] =
                i < old->count ? old->more[t * old->count + i]
                               : (added[t * data->rows + i - old->count] - model->units[t].offset) /
                                     model->units[t].scale;
    free(added);
}

static model_rows joined_rows(const acgp_model *model, const acgp_data *data) {
    engine *e = &model->context->engine;
    const model_rows *old = &model->rows;
    model_rows all = model_rows_create(old->count + data->rows, data->inputs, old->more_count, e->fault);
    double *added = host_alloc(e->fault, data->rows, (data->inputs + 2) * sizeof *added);
    if (!e->fault->status) {
        store_fetch(e, (row_range){data, shuffle_make(data->rows, 0, false), 0}, data->rows, added);
        for (int64_t column = 0; column < data->inputs + 2; column++) {
            memcpy(all.columns + column * all.count, old->columns + column * old->count,
                   old->count * sizeof(double));
            memcpy(all.columns + column * all.count + old->count, added + column * data->rows,
                   data->rows * sizeof(double));
        }
        for (int64_t i = 0; i < all.count; i++)
            all.index[i] = i < old->count ? old->index[i] : model->info.rows + i - old->count;
        join_more(model, data, &all);
    }
    free(added);
    return all;
}

/* Whether the rows from `first` on have changed the sites that the earlier ones had. */
static bool changes_sites(partition classes, int64_t first, int64_t sites) {
    for (int64_t row = first; classes.of_row && row < classes.rows; row++)
        if (classes.of_row[row] < sites)
            return true;
    return !classes.of_row && first > sites;
}

acgp_status acgp_model_add_rows(acgp_model *model, const acgp_data *data) {
    engine *e = model ? model_enter(model, data, true) : NULL;
    if (!e)
        return model_status(model);
    data_require_targets(data, e->fault);
    int selected = model->target;
    if (data->more_count != model->rows.more_count)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the data has %d targets, and the model %d; give them all",
                  1 + data->more_count, model->info.targets);
    if (data->rows > INT32_MAX)
        fault_set(e->fault, ACGP_ERROR_MEMORY, "no model holds so many rows; add fewer");
    model_rows old = model->rows, all = e->fault->status ? (model_rows){0} : joined_rows(model, data);
    model_sites old_sites = model->sites;
    model_point_at(model, engine_wait(e) ? all : old);
    sites_merge(model);
    if (!e->fault->status) {
        if (changes_sites(model->sites.classes, old.count, old_sites.rows.count))
            model_release(model);
        model->kind->extend(model);
        if (e->fault->status) /* half extended, so it is built again when next needed */
            model_release(model);
    }
    model_sites_free(e->fault->status ? model->sites : old_sites);
    if (e->fault->status) {
        model_point_at(model, old);
        model->sites = old_sites;
    } else {
        model_forget_verdicts(model);
    }
    model_select(model, selected);
    model_rows_free(e->fault->status ? all : old);
    model->info.rows += e->fault->status ? 0 : data->rows;
    model_drop_anchors(model);
    return context_leave(model->context);
}
