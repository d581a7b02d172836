#include "model/mixed_moments.h"

#include "backend/pool.h"
#include "model/gaps.h"
#include "posterior/batch.h"
#include "posterior/predict.h"

#include <stdlib.h>

typedef struct {
    acgp_model *model;
    batch batch;
    mix_job job;       /* but for what is particular to a batch or to a target */
    double *scratch;   /* the members' means, their latent variances, and the levels of the noise */
    double *gap_terms; /* what filled cells add to each mean and to each variance, or NULL */
} mixer;

/* The batch's first columns as points, where they are. */
static acgp_data view_of(const batch *b, int inputs) {
    return (acgp_data){.context = b->posterior->context,
                       .rows = b->rows.count,
                       .inputs = inputs,
                       .on_device = b->engine->ops->gather,
                       .x = {b->rows.values, 1, b->rows.ld}};
}

static void predict_in_place(posterior *p, const batch *b, double *mean, double *latent_variance) {
    acgp_data points = view_of(b, p->inputs);
    predict_moments(p, &points, points.on_device ? ACGP_DEVICE : ACGP_HOST, mean, latent_variance, NULL);
}

/* Only a table's rows have filled cells, and those are on the host. */
static void measure_gaps(const mixer *m) {
    const batch *b = &m->batch;
    int64_t count = b->rows.count, inputs = b->rows.inputs;
    double *columns = host_alloc(b->engine->fault, count, (inputs + 4) * sizeof *columns);
    if (!columns)
        return;
    store_fetch(b->engine, (row_range){b->data, shuffle_make(b->data->rows, 0, false), b->first, true}, count,
                columns);
    acgp_data rows = data_of_columns(m->model->context, columns, count, (int)inputs);
    double *terms = columns + (inputs + 2) * count;
    gaps_measure(m->model, &(gappy_points){&rows, b->data, b->first, .all = m->model->doubts_marked_gaps},
                 terms, terms + count);
    engine_upload(b->engine, m->gap_terms, terms, 2 * count * sizeof *terms);
    free(columns);
}

/* The noise's posterior takes the inputs and then the predicted mean, which is written in the targets' place.
 */
static void predict_levels(const mixer *m, mix_job *job, double *levels) {
    engine *e = m->batch.engine;
    double *mean = store_at(m->batch.rows, STORE_TARGET);
    for (int k = 0; k < job->members; k++)
        engine_add(e, mean, k ? mean : NULL, m->model->members[k].about.weight, job->means + k * job->count,
                   job->count);
    predict_in_place(m->model->varying.posterior, &m->batch, levels, NULL);
    job->levels = levels;
}

static void mix_target(const mixer *m, mix_job job, bool with_variances) {
    int64_t count = job.count = m->batch.rows.count;
    double *means = m->scratch, *latents = means + job.members * count;
    job.means = means;
    job.latents = with_variances ? latents : NULL;
    job.own = store_at(m->batch.rows, STORE_OWN_NOISE);
    job.scale = posterior_spread_units(m->model->posterior, 2).scale;
    job.bend = model_bend(m->model);
    if (m->gap_terms)
        measure_gaps(m);
    job.added = m->gap_terms ? m->gap_terms + count : NULL;
    for (int k = 0; k < job.members; k++) {
        predict_in_place(model_member(m->model, k), &m->batch, means + k * count,
                         with_variances ? latents + k * count : NULL);
        if (m->gap_terms)
            engine_add(m->batch.engine, means + k * count, means + k * count, 1, m->gap_terms, count);
    }
    if (m->model->varying.posterior && with_variances)
        predict_levels(m, &job, latents + job.members * count);
    RUN(m->batch.engine, mix, &job);
}

static mix_job job_of(acgp_model *model, const acgp_data *points, bool before_link) {
    engine *e = &model->context->engine;
    const acgp_prior *prior = model->posterior->prior;
    int64_t members = model->info.members;
    double *host = host_alloc(e->fault, members, 2 * sizeof *host);
    for (int k = 0; host && k < members; k++) {
        host[k] = model->members[k].about.weight;
        host[members + k] = model_member(model, k)->prior->noise;
    }
    const double *weights = pool_take_copy(e, host, 2 * members * sizeof *host);
    free(host);
    return (mix_job){.members = members,
                     .weights = weights,
                     .noises = weights ? weights + members : NULL,
                     .law = model->varying.law,
                     .own_is_exposure = points->has_exposure,
                     .own_is_noise = !prior->likelihood,
                     .level_is_noise = model->varying.of_rows,
                     .transform = model->observation->function,
                     .link = before_link ? LINKED_PLAIN : model_link(model)->function,
                     .scatter = prior->likelihood && !before_link ? prior->likelihood->scatter(prior->own)
                                                                  : (scatter_law){0}};
}

void mixed_moments(acgp_model *model, const acgp_data *points, moments_request r) {
    engine *e = &model->context->engine;
    mixer m = {model, batch_open(model->posterior, points, false), job_of(model, points, r.before_link)};
    m.scratch = pool_take_doubles(e, (2 * m.job.members + 1) * m.batch.capacity);
    m.gap_terms =
        model->doubts_gaps && points->filled_cells ? pool_take_doubles(e, 2 * m.batch.capacity) : NULL;
    int selected = model->posterior->target;
    int64_t width = m.job.stride = r.all_targets ? model->info.targets : 1;
    double *outputs[] = {r.mean, r.latent_variance, r.observed_variance}, *places[3];
    while (batch_next(&m.batch, false) && batch_check(&m.batch)) {
        int64_t first = m.batch.first * width, size = m.batch.rows.count * width;
        for (int k = 0; k < 3; k++)
            places[k] = outputs[k] ? output_begin(e, r.memory, outputs[k] + first, size) : NULL;
        for (int t = 0; t < width && !e->fault->status; t++) {
            mix_job job = m.job;
            job.mean = places[0] ? places[0] + t : NULL;
            job.latent = places[1] ? places[1] + t : NULL;
            job.observed = places[2] ? places[2] + t : NULL;
            model_select(model, r.all_targets ? t : selected);
            mix_target(&m, job, job.latent || job.observed || job.link != LINKED_PLAIN);
        }
        for (int k = 0; k < 3; k++)
            if (outputs[k])
                output_end(e, r.memory, outputs[k] + first, places[k], size);
    }
    model_select(model, selected);
    pool_give(e, m.job.weights);
    pool_give(e, m.scratch);
    pool_give(e, m.gap_terms);
    batch_close(&m.batch);
}
