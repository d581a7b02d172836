#include "model/sweep.h"

#include "model/gaps.h"
#include "model/varying.h"
#include "posterior/predict.h"
#include "posterior/sites.h"

#include <stdlib.h>

sweep sweep_open(acgp_model *model, const acgp_data *data, bool whole) {
    fault *f = &model->context->fault;
    int64_t capacity = whole || f->status
                           ? data->rows
                           : model->posterior->solver->table->prepare(model->posterior, false, data->rows);
    return (sweep){.model = model,
                   .data = data,
                   .capacity = capacity,
                   .columns = host_alloc(f, capacity, (data->inputs + 2) * sizeof(double)),
                   .moments = host_alloc(f, capacity, 2 * sizeof(double)),
                   .factors = host_alloc(f, capacity, sizeof(double)),
                   .offsets = host_alloc(f, capacity, sizeof(double)),
                   .noises = host_alloc(f, capacity, sizeof(double)),
                   .parts = host_alloc(f, capacity, model->info.members * sizeof(predictive_part))};
}

void sweep_close(sweep *s) {
    free(s->columns);
    free(s->moments);
    free(s->factors);
    free(s->offsets);
    free(s->noises);
    free(s->parts);
}

bool sweep_next(sweep *s, bool with_targets) {
    engine *e = &s->model->context->engine;
    s->first += s->rows.rows;
    int64_t count = min64(s->capacity, s->data->rows - s->first);
    if (count <= 0 || e->fault->status)
        return false;
    store_fetch(e, (row_range){s->data, shuffle_make(s->data->rows, 0, false), s->first, !with_targets},
                count, s->columns);
    if (with_targets && s->data->extra_count && s->model->posterior->target) {
        acgp_data selected = data_with_target(s->data, s->model->posterior->target);
        selected.inputs = 0;
        store_fetch(e, (row_range){&selected, shuffle_make(s->data->rows, 0, false), s->first}, count,
                    s->columns + s->data->inputs * count);
    }
    s->rows = data_of_columns(s->model->context, s->columns, count, s->data->inputs);
    return !e->fault->status;
}

bool sweep_predict(sweep *s, bool with_variances) {
    const observation *transform = s->model->observation;
    fault *f = &s->model->context->fault;
    int members = s->model->info.members;
    double *mean = s->moments, *latent = mean + s->capacity,
           scale = posterior_spread_units(s->model->posterior, 2).scale, bend = model_bend(s->model);
    if (f->status)
        return false;
    memset(s->offsets, 0, s->rows.rows * sizeof *s->offsets);
    memset(s->noises, 0, s->rows.rows * sizeof *s->noises);
    if (s->model->doubts_gaps)
        gaps_measure(s->model,
                     &(gappy_points){&s->rows, s->data, s->first, .all = s->model->doubts_marked_gaps},
                     s->offsets, s->noises);
    for (int64_t i = 0; s->data->has_exposure && i < s->rows.rows; i++)
        s->offsets[i] += log(strided_get(s->rows.noise, i, 0));
    for (int m = 0; m < members && !f->status; m++) {
        posterior *member = model_member(s->model, m);
        predict_moments(member, &s->rows, ACGP_HOST, mean,
                        with_variances || model_link(s->model) != &plain_observation ? latent : NULL, NULL);
        for (int64_t i = 0; i < s->rows.rows; i++) {
            double extra = strided_get(s->rows.noise, i, 0),
                   noise =
                       member->prior->noise +
                       (member->prior->likelihood ? 0 : linked_noise_at(transform->function, mean[i], extra));
            s->parts[i * members + m] =
                (predictive_part){s->model->members[m].about.weight,
                                  {mean[i] + s->offsets[i], latent[i] + scale * noise + s->noises[i],
                                   bend * (s->data->has_exposure ? extra : 1)},
                                  latent[i]};
        }
    }
    if (!f->status && (with_variances || transform != &plain_observation))
        varying_apply(s->model, &s->rows, NULL, s->rows.rows, s->parts, s->factors, s->noises);
    return !f->status;
}

sweep sweep_leave_out(acgp_model *model, const int64_t *rows, int64_t count) {
    fault *f = &model->context->fault;
    int members = model->info.members;
    double *mean = host_alloc(f, count, 2 * sizeof *mean);
    predictive_part *parts = host_alloc(f, count, members * sizeof *parts);
    for (int m = 0; m < members && mean && parts && !f->status; m++) {
        posterior *member = model_member(model, m);
        posterior_ready(member, true);
        if (!f->status)
            sites_leave_out_rows(member, rows, count, mean, mean + count);
        for (int64_t i = 0; i < count; i++)
            parts[i * members + m] = model_part_of_row(
                model, m, rows ? rows[i] : i, (gaussian){mean[i], mean[count + i], model_bend(model)});
    }
    if (!f->status)
        varying_apply(model, &model->posterior->source, rows, count, parts, NULL, NULL);
    free(mean);
    if (f->status)
        free(parts);
    return (sweep){.model = model, .parts = f->status ? NULL : parts};
}
