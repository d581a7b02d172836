#include "model/simulate.h"

#include "base/constants.h"
#include "base/random.h"
#include "gp/output.h"
#include "posterior/joint.h"
#include "posterior/predict.h"
#include "posterior/store.h"
#include "solvers/vecchia/sequence.h"

#include <stdlib.h>
#include <string.h>

static int64_t exact_points(const acgp_model *model) {
    return min64(EXACT_POINTS,
                 JOINT_MEMBERS / max64(1, model->nearby.neighbours + model->nearby.inducing.count));
}

/* At dense points a jitter is usual, and far below the nugget. */
static void draw_exactly(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                         acgp_memory memory, double *samples) {
    fault *f = &model->context->fault, before = *f;
    joint_sample(model, points, count, seed, memory, samples);
    memcpy(f->warning, before.warning, sizeof f->warning);
}

/* Fills in their errors, and sets the nugget by them. */
static void draw_coarse(acgp_model *model, const sequence *s, const double *mean, sequence_request *r) {
    int64_t first = r->first, all = s->data.rows, inputs = s->data.inputs;
    double *columns = host_alloc(&model->context->fault, first, (inputs + 3 + r->draws) * sizeof *columns);
    if (!columns)
        return;
    double *variances = columns + (inputs + 2) * first, *drawn = variances + first, logarithm = 0,
           least = 1e-8 * kernel_variance(&model->prior->kernel) * r->scale * r->scale;
    for (int64_t at = 0; at < inputs * first; at++)
        columns[at] = s->columns[at / first * all + s->order[at % first]];
    acgp_data coarse = data_of_columns(model->context, columns, first, (int)inputs);
    predict_moments(model, &coarse, ACGP_HOST, NULL, variances, NULL);
    draw_exactly(model, &coarse, r->draws, mix64(r->seed), ACGP_HOST, drawn);
    for (int64_t i = 0; i < first; i++)
        logarithm += log(fmax(variances[i], least)) / (double)first;
    double own = (model->nearby.neighbours ? rough_simulated_nugget : simulated_nugget) * exp(logarithm);
    r->nugget = own / (r->scale * r->scale);
    for (int64_t at = 0; at < r->draws * first; at++) {
        int64_t point = s->order[at % first], place = at / first * all + point;
        r->errors[place] = drawn[at] - mean[point] + sqrt(own) * random_normal(r->seed, place);
    }
    free(columns);
}

static void draw_all(acgp_model *model, const acgp_data *points, double *mean, sequence_request *r) {
    sequence s;
    predict_moments(model, points, ACGP_HOST, mean, NULL, NULL);
    sequence_open(&s, model->prior, &model->sites.source, points, r->seed);
    if (!model_status(model))
        draw_coarse(model, &s, mean, r);
    if (!model_status(model))
        sequence_draw(&s, r);
    for (int64_t at = 0; at < r->draws * points->rows; at++)
        r->errors[at] += mean[at % points->rows];
    sequence_close(&s);
}

void simulate_member(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                     acgp_memory memory, double *samples) {
    engine *e = &model->context->engine;
    int64_t all = points->rows, inputs = points->inputs;
    if (all <= exact_points(model) || neighbourhood_refusal(model->prior)) {
        draw_exactly(model, points, count, seed, memory, samples);
        return;
    }
    double *columns =
        host_alloc(e->fault, all, (inputs + 3 + (memory == ACGP_HOST ? 0 : count)) * sizeof *columns);
    if (!columns)
        return;
    store_fetch(e, (row_range){points, shuffle_make(all, 0, false), .skip_targets = true}, all, columns);
    acgp_data fetched = data_of_columns(model->context, columns, all, (int)inputs);
    fetched.label = points->label;
    fetched.schema = points->schema;
    double *mean = columns + (inputs + 2) * all;
    sequence_request r = {exact_points(model), count, .scale = model_units(model, model->target).scale,
                          .seed = seed, .errors = memory == ACGP_HOST ? samples : mean + all};
    if (!e->fault->status)
        draw_all(model, &fetched, mean, &r);
    if (memory != ACGP_HOST && !e->fault->status)
        output_from_host(e, memory, samples, r.errors, unchanged, count * all);
    engine_wait(e);
    free(columns);
}
