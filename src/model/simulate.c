#include "model/simulate.h"

#include "base/random.h"
#include "gp/output.h"
#include "posterior/joint.h"
#include "posterior/predict.h"
#include "posterior/store.h"
#include "solvers/vecchia/sequence.h"

#include <stdlib.h>
#include <string.h>

enum {
    EXACT_POINTS = 1024,  /* the first, which are drawn from their whole covariance */
    JOINT_MEMBERS = 32768 /* the most of them times a model's neighbours, whose square that costs */
};
/* As a share of the usual variance of an error: what each has of its own. It is 1% of the deviation, and
 * keeps a smooth kernel from magnifying what its neighbours' draws disagree by. */
static const double simulated_nugget = 1e-4;
/* Fitted, on the squared exponential, which is the worst. The errors of a large model jump where its
 * neighbours change, and need this much. */
static const double rough_simulated_nugget = 1e-2;

static int64_t exact_points(const posterior *p) {
    return min64(EXACT_POINTS, JOINT_MEMBERS / max64(1, p->neighbours + p->inducing_count));
}

/* At dense points a jitter is usual, and far below the nugget. */
static void draw_exactly(posterior *p, const acgp_data *points, int64_t count, uint64_t seed,
                         acgp_memory memory, double *samples) {
    fault *f = &p->context->fault, before = *f;
    joint_sample(p, points, count, seed, memory, samples);
    memcpy(f->warning, before.warning, sizeof f->warning);
}

/* Fills in their errors, and sets the nugget by them. */
static void draw_coarse(posterior *p, const sequence *s, const double *mean, sequence_request *r) {
    int64_t first = r->first, all = s->data.rows, inputs = s->data.inputs;
    double *columns = host_alloc(&p->context->fault, first, (inputs + 3 + r->draws) * sizeof *columns);
    if (!columns)
        return;
    double *variances = columns + (inputs + 2) * first, *drawn = variances + first, logarithm = 0,
           least = 1e-8 * kernel_variance(&p->prior->kernel) * r->scale * r->scale;
    for (int64_t at = 0; at < inputs * first; at++)
        columns[at] = s->columns[at / first * all + s->order[at % first]];
    acgp_data coarse = data_of_columns(p->context, columns, first, (int)inputs);
    predict_moments(p, &coarse, ACGP_HOST, NULL, variances, NULL);
    draw_exactly(p, &coarse, r->draws, mix64(r->seed), ACGP_HOST, drawn);
    for (int64_t i = 0; i < first; i++)
        logarithm += log(fmax(variances[i], least)) / (double)first;
    double own = (p->neighbours ? rough_simulated_nugget : simulated_nugget) * exp(logarithm);
    r->nugget = own / (r->scale * r->scale);
    for (int64_t at = 0; at < r->draws * first; at++) {
        int64_t point = s->order[at % first], place = at / first * all + point;
        r->errors[place] = drawn[at] - mean[point] + sqrt(own) * random_normal(r->seed, place);
    }
    free(columns);
}

static void draw_all(posterior *p, const acgp_data *points, double *mean, sequence_request *r) {
    sequence s;
    predict_moments(p, points, ACGP_HOST, mean, NULL, NULL);
    sequence_open(&s, p->prior, &p->sites.source, points, r->seed);
    if (!posterior_status(p))
        draw_coarse(p, &s, mean, r);
    if (!posterior_status(p))
        sequence_draw(&s, r);
    for (int64_t at = 0; at < r->draws * points->rows; at++)
        r->errors[at] += mean[at % points->rows];
    sequence_close(&s);
}

void simulate_member(posterior *p, const acgp_data *points, int64_t count, uint64_t seed, acgp_memory memory,
                     double *samples) {
    engine *e = &p->context->engine;
    int64_t all = points->rows, inputs = points->inputs;
    if (all <= exact_points(p) || neighbourhood_refusal(p->prior)) {
        draw_exactly(p, points, count, seed, memory, samples);
        return;
    }
    double *columns =
        host_alloc(e->fault, all, (inputs + 3 + (memory == ACGP_HOST ? 0 : count)) * sizeof *columns);
    if (!columns)
        return;
    store_fetch(e, (row_range){points, shuffle_make(all, 0, false), .skip_targets = true}, all, columns);
    acgp_data fetched = data_of_columns(p->context, columns, all, (int)inputs);
    fetched.label = points->label;
    fetched.schema = points->schema;
    double *mean = columns + (inputs + 2) * all;
    sequence_request r = {exact_points(p), count, .scale = posterior_units(p, p->target).scale, .seed = seed,
                          .errors = memory == ACGP_HOST ? samples : mean + all};
    if (!e->fault->status)
        draw_all(p, &fetched, mean, &r);
    if (memory != ACGP_HOST && !e->fault->status)
        output_from_host(e, memory, samples, r.errors, unchanged, count * all);
    engine_wait(e);
    free(columns);
}
