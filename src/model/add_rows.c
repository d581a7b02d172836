#include "model/add_rows.h"

#include "gp/predictive/censored.h"
#include "model/members.h"
#include "model/sweep.h"
#include "model/varying.h"
#include "posterior/change.h"

#include <stdlib.h>
#include <string.h>

/* To every member. A failure leaves the model as it was. */
static void add_rows(acgp_model *model, const acgp_data *warped) {
    int members = model->info.members, begun = 0, selected = model->posterior->target;
    former_rows *were = host_alloc(&model->context->fault, members, sizeof *were);
    for (; were && begun < members && !model_status(model); begun++)
        were[begun] = change_add(model_member(model, begun), warped, model->info.rows);
    while (were && begun--)
        change_end(model_member(model, begun), were[begun]);
    if (!model_status(model)) {
        model->info.rows += warped->rows;
        model_refresh(model);
    }
    model_select(model, selected);
    free(were);
}

static bool censors(const acgp_model *model) {
    for (int64_t row = 0; model->observation->floored && row < model->posterior->rows.count; row++)
        if (model_is_censored(model, row))
            return true;
    return false;
}

/* New rows get the noise that the model would give them as points, and stand-ins if it has such. If its noise
 * varies, this returns what each of all the rows then has of it, to be freed. */
static double *add_learnt_noise(acgp_model *model, const acgp_data *data, warped_rows w) {
    bool censoring = censors(model);
    int64_t old = model->posterior->rows.count;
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
            w.noises[s.first + i] += s.noises[i] / posterior_spread_units(model->posterior, 2).scale;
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
