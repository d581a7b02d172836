#include "model/add_rows.h"

#include "gp/predictive/censored.h"
#include "model/members.h"
#include "model/sweep.h"
#include "model/varying.h"
#include "posterior/sites.h"

#include <stdlib.h>
#include <string.h>

static void join_extra_targets(const acgp_model *model, const acgp_data *data, model_rows *all) {
    engine *e = &model->context->engine;
    const model_rows *old = &model->rows;
    double *added =
        all->extra_targets ? host_alloc(e->fault, data->rows, all->extra_count * sizeof *added) : NULL;
    if (!added)
        return;
    store_fetch_extra_targets(e, (row_range){.data = data, .order = shuffle_make(data->rows, 0, false)},
                              data->rows, added);
    for (int t = 0; t < all->extra_count; t++)
        for (int64_t i = 0; i < all->count; i++)
            all->extra_targets[t * all->count + i] =
                i < old->count ? old->extra_targets[t * old->count + i]
                               : (added[t * data->rows + i - old->count] - model->units[t].offset) /
                                     model->units[t].scale;
    free(added);
}

model_rows joined_rows(const acgp_model *model, const acgp_data *data) {
    engine *e = &model->context->engine;
    const model_rows *old = &model->rows;
    model_rows all = model_rows_create(old->count + data->rows, data->inputs, old->extra_count, e->fault);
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
        join_extra_targets(model, data, &all);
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

/* What a member had before. */
typedef struct {
    model_rows rows;
    model_sites sites;
    double lml;
} former;

static former begin(acgp_model *model, const acgp_data *data) {
    engine *e = &model->context->engine;
    former was = {model->rows, model->sites, model->info.lml};
    model_ready(model, true);
    model_rows all = e->fault->status ? (model_rows){0} : joined_rows(model, data);
    if (!engine_wait(e)) {
        model_rows_free(all);
        return was;
    }
    model_point_at(model, all);
    sites_merge(model);
    if (!e->fault->status && changes_sites(model->sites.classes, was.rows.count, was.sites.rows.count))
        model_release(model);
    if (!e->fault->status)
        model->kind->extend(model);
    return was;
}

static void end(acgp_model *model, former was, int64_t added) {
    if (!model_status(model)) {
        model_sites_free(was.sites);
        model_rows_free(was.rows);
        model_forget_verdicts(model);
        model->info.rows += added;
    } else if (model->rows.columns != was.rows.columns) {
        model_release(model); /* half extended, so it is built again when next needed */
        model_sites_free(model->sites);
        model_rows_free(model->rows);
        model_point_at(model, was.rows);
        model->sites = was.sites;
        model->info.lml = was.lml;
    }
    model_drop_anchors(model);
}

void add_rows(acgp_model *model, const acgp_data *warped) {
    int members = model->info.members, begun = 0, selected = model->target;
    former *were = host_alloc(&model->context->fault, members, sizeof *were);
    for (; were && begun < members && !model_status(model); begun++)
        were[begun] = begin(model_member(model, begun), warped);
    while (were && begun--)
        end(model_member(model, begun), were[begun], warped->rows);
    model_select(model, selected);
    free(were);
}

static bool censors(const acgp_model *model) {
    for (int64_t row = 0; model->observation->floored && row < model->rows.count; row++)
        if (model_is_censored(model, row))
            return true;
    return false;
}

/* New rows get the noise that the model would give them as points, and stand-ins if it has such. If its noise
 * varies, this returns what each of all the rows then has of it, to be freed. */
static double *add_learnt_noise(acgp_model *model, const acgp_data *data, warped_rows w) {
    bool censoring = censors(model);
    int64_t old = model->rows.count;
    double *of_rows =
        model->varying.of_rows ? host_alloc(&model->context->fault, old + data->rows, sizeof *of_rows) : NULL;
    if (of_rows)
        memcpy(of_rows, model->varying.of_rows, old * sizeof *of_rows);
    sweep s = sweep_open(model, data, false);
    while (sweep_next(&s, false) && sweep_predict(&s, true)) {
        for (int64_t i = 0; i < s.rows.rows; i++) {
            if (censoring && w.columns[s.first + i] == 0) {
                gaussian stand_in = censored_stand_in(predictive_warped(sweep_at(&s, i)));
                w.columns[s.first + i] = stand_in.mean;
                w.noises[s.first + i] += stand_in.variance;
            }
            w.noises[s.first + i] += s.noises[i] / model_spread_units(model, 2).scale;
            if (of_rows)
                of_rows[old + s.first + i] = s.noises[i];
        }
    }
    sweep_close(&s);
    return of_rows;
}

static bool has_learnt_noise(const acgp_model *model, const acgp_data *data) {
    return model->varying.of_rows || censors(model) || (model->doubts_gaps && data->filled_cells);
}

/* A bound that only the rows so far had suggested is lifted by one past it. */
static const observation *observation_after(const acgp_model *model, const acgp_data *rows) {
    const observation *transform = model->observation;
    range targets = members_target_range(rows);
    return transform->kind || !transform->floored  ? transform
           : targets.least < 0                     ? &plain_observation
           : transform->capped && targets.most > 1 ? &floored_observation
                                                   : transform;
}

static void add_warped(acgp_model *model, const acgp_data *data) {
    engine *e = &model->context->engine;
    int64_t count = data->rows, width = data->inputs + 2;
    double *columns = host_alloc(e->fault, count, (width + data->extra_count) * sizeof *columns);
    if (!columns)
        return;
    row_range all = {data, shuffle_make(count, 0, false)};
    store_fetch(e, all, count, columns);
    store_fetch_extra_targets(e, all, count, columns + width * count);
    acgp_data rows = data_of_columns(model->context, columns, count, data->inputs);
    data_add_columns(&rows, columns + width * count, data->extra_count);
    rows.file_row = data->file_row;
    const observation *transform = observation_after(model, &rows);
    warped_rows w = members_warp(&rows, transform, e->fault);
    double *of_rows =
        !e->fault->status && has_learnt_noise(model, data) ? add_learnt_noise(model, data, w) : NULL;
    if (!e->fault->status)
        add_rows(model, &w.data);
    if (!e->fault->status)
        model_set_observation(model, transform);
    free(e->fault->status ? of_rows : model->varying.of_rows);
    model->varying.of_rows = e->fault->status ? model->varying.of_rows : of_rows;
    free(w.columns);
    free(columns);
}

void add_given_rows(acgp_model *model, const acgp_data *data) {
    (model->observation == &plain_observation && !has_learnt_noise(model, data) ? add_rows
                                                                                : add_warped)(model, data);
}
