#include "solvers/vecchia/solver.h"

#include "posterior/batch.h"
#include "posterior/sites.h"
#include "solvers/vecchia/likelihood.h"

#include <stdlib.h>

/* The more points a batch has, the closer those that share a search. Its numbers are bounded. */
enum { LEAST_BATCH_ROWS = 2048, BATCH_DOUBLES = 1 << 25 };

void vecchia_settle(posterior *p, vecchia_approximation before, bool keep) {
    vecchia_approximation *own = &vecchia_of(p)->approximation, dropped = keep ? before : *own;
    *own = keep ? *own : before;
    inducing_free(&dropped.inducing);
    free(dropped.residuals);
    p->neighbours = own->neighbours;
    p->inducing_count = own->inducing.count;
}

bool vecchia_condition(posterior *p, const conditioning *c) {
    vecchia *v = vecchia_of(p);
    vecchia_approximation before = v->approximation;
    int neighbours = c->change ? before.neighbours : c->neighbours;
    v->approximation = (vecchia_approximation){neighbours};
    vecchia_solver.release(p->solver);
    vecchia_prepare(p, true, 0);
    double lml = (c->change ? before.inducing.count : c->tries_inducing)
                     ? vecchia_try_inducing(p, neighbours, c->due)
                     : NAN;
    if (isnan(lml) && v->neighbourhood.data)
        lml = blocks_lml(&v->neighbourhood, p->prior, neighbours, c->due);
    sites_set_lml(p, lml);
    vecchia_settle(p, before, !posterior_status(p));
    return true;
}

/* The arrangement follows from the rows and the parameters, so a loaded posterior predicts as the saved one
 * did. */
int64_t vecchia_prepare(posterior *p, bool with_variances, int64_t points) {
    vecchia *v = vecchia_of(p);
    if (!v->neighbourhood.data && !posterior_status(p)) {
        neighbourhood_open(&v->neighbourhood, v->base.engine, p->prior, &p->sites.chosen, 0);
        if (posterior_status(p))
            neighbourhood_close(&v->neighbourhood);
    }
    const vecchia_approximation *near = &v->approximation;
    int64_t limit = (int64_t)(p->context->engine.traits.memory_limit / 4 / sizeof(double)),
            each =
                4L * p->inputs + 16 +
                (near->inducing.count || p->targets > 1 ? 2 * (near->neighbours + near->inducing.count) : 0);
    (void)with_variances;
    return min64(points,
                 max64(LEAST_BATCH_ROWS, (limit ? min64(limit, BATCH_DOUBLES) : BATCH_DOUBLES) / each));
}

static point_request request_for(const posterior *p, const covariance *c, group_task task, int64_t target) {
    const vecchia_approximation *near = &vecchia_of(p)->approximation;
    return (point_request){.neighbourhood = &vecchia_of(p)->neighbourhood,
                           .covariance = c,
                           .neighbours = (int)min64(near->neighbours, p->sites.rows.count),
                           .task = task,
                           .targets = near->residuals ? near->residuals + target * p->sites.rows.count : NULL,
                           .inducing = &near->inducing,
                           .inducing_values = near->inducing.count
                                                  ? near->inducing.values + target * near->inducing.count
                                                  : NULL,
                           .sharpening = near->sharpening};
}

point_request vecchia_request(const posterior *p, const covariance *c, group_task task) {
    return request_for(p, c, task, p->target);
}

/* The host arranges and packs the points, so they come to it. They are left in *x, to be freed. */
static point_results condition(const batch *b, group_task task, double **x) {
    engine *e = b->engine;
    int64_t count = b->rows.count;
    *x = host_alloc(e->fault, count, b->rows.inputs * sizeof(double));
    engine_copy_columns(e, COPY_DOWN, *x, count, b->rows.values, b->rows.ld, count, b->rows.inputs);
    if (!batch_check(b))
        return (point_results){0};
    point_request request = vecchia_request(b->posterior, &b->posterior->covariance, task);
    request.at = (points){.x = *x, .ld = count, .count = count};
    return predictor_condition(&request);
}

/* Some results of every point, as columns on the back end. */
static void upload(const batch *b, point_results found, int first, int columns, double *to) {
    int64_t count = b->rows.count;
    double *staged = found.values ? host_alloc(b->engine->fault, count, columns * sizeof *staged) : NULL;
    for (int64_t at = 0; staged && at < count * columns; at++)
        staged[at] = found.values[at % count * found.pitch + first + at / count];
    engine_upload(b->engine, to, staged, count * columns * sizeof *staged);
    free(staged);
}

static void moments(const batch *b, bool variance) {
    double *x, *residual = store_at(b->rows, STORE_RESIDUAL);
    point_results found = condition(b, GROUPS_MOMENTS, &x);
    upload(b, found, RESULT_MEAN, 1, residual);
    engine_add(b->engine, residual, residual, -1, store_at(b->rows, STORE_CENTRED), b->rows.count);
    if (variance)
        upload(b, found, RESULT_VARIANCE, 1, store_at(b->rows, STORE_VARIANCE));
    free(found.values);
    free(x);
}

static void all_means(const batch *b, double *means) {
    const posterior *p = b->posterior;
    int64_t count = b->rows.count, targets = p->targets;
    double *x, mean = p->prior->mean, *host = host_alloc(b->engine->fault, count, targets * sizeof *host);
    point_results found = condition(b, GROUPS_WEIGHTS, &x);
    for (int t = 0; found.values && host && t < targets; t++) {
        point_request own = request_for(p, NULL, GROUPS_WEIGHTS, t);
        const double *y = data_with_target(&p->sites.source, t).y.values;
        int64_t inducing_count = own.inducing_values ? own.inducing->count : 0;
        for (int64_t i = 0; i < count; i++) {
            const double *results = found.values + i * found.pitch, *conditioning_set = results + found.width;
            host[t * count + i] = mean;
            for (int k = 0; k < found.set_size; k++) {
                int64_t row = (int64_t)conditioning_set[k];
                double centred = k < inducing_count ? own.inducing_values[k]
                                 : row < 0          ? 0
                                 : own.targets      ? own.targets[row]
                                                    : y[row] - mean;
                host[t * count + i] += results[RESULT_EXTRA + k] * centred;
            }
        }
    }
    engine_upload(b->engine, means, host, count * targets * sizeof *host);
    free(found.values);
    free(host);
    free(x);
}

static void gradients(const batch *b, bool of_variance, double *sums) {
    double *x;
    point_results found = condition(b, GROUPS_GRADIENTS, &x);
    upload(b, found, RESULT_EXTRA + of_variance * found.outputs, found.outputs, sums);
    free(found.values);
    free(x);
}

static void joint_covariance(const batch *b, block out) {
    double *x;
    point_results found = condition(b, GROUPS_WEIGHTS, &x);
    if (found.values)
        vecchia_covariance(b, x, found, out);
    upload(b, found, RESULT_VARIANCE, 1, store_at(b->rows, STORE_VARIANCE));
    free(found.values);
    free(x);
}

static void leave_one_out(posterior *p, const int64_t *rows, int64_t count, double *mean, double *variance) {
    predictor_leave_out(vecchia_request(p, &p->covariance, GROUPS_MOMENTS), rows, count, mean, variance);
}

void vecchia_predict(posterior *p, const prediction *job) {
    switch (job->kind) {
    case PREDICT_MOMENTS:
        moments(job->batch, job->variance);
        break;
    case PREDICT_ALL_MEANS:
        all_means(job->batch, job->out);
        break;
    case PREDICT_GRADIENT:
        gradients(job->batch, job->variance, job->out);
        break;
    case PREDICT_COVARIANCE:
        joint_covariance(job->batch, job->matrix);
        break;
    case PREDICT_LEFT_OUT:
        leave_one_out(p, job->rows, job->count, job->out, job->variances);
    }
}
