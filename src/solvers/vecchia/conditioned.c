#include "solvers/vecchia/conditioned.h"

#include "posterior/batch.h"
#include "posterior/sites.h"
#include "solvers/vecchia/likelihood.h"

#include <stdlib.h>

/* The more points a batch has, the closer those that share a search. Its numbers are bounded. */
enum { LEAST_BATCH_ROWS = 2048, BATCH_DOUBLES = 1 << 25 };

static bool release(acgp_model *model) {
    neighbourhood *n = model->prepared;
    bool on_device = n && n->device_forests;
    if (n)
        neighbourhood_close(n);
    free(model->prepared);
    model->prepared = NULL;
    return on_device;
}

/* The arrangement follows from the rows and the parameters, so a loaded model predicts as the saved one did.
 */
static void prepare(acgp_model *model, bool with_variances) {
    engine *e = &model->context->engine;
    (void)with_variances;
    if (model->prepared || e->fault->status ||
        !(model->prepared = host_alloc(e->fault, 1, sizeof(neighbourhood))))
        return;
    neighbourhood_open(model->prepared, e, model->prior, &model->sites.chosen, 0);
    if (e->fault->status)
        release(model);
}

static void arrange(acgp_model *model, int neighbours, bool tries_inducing, double due) {
    model_nearby before = model->nearby;
    model->nearby = (model_nearby){neighbours};
    release(model);
    prepare(model, true);
    double lml = tries_inducing ? vecchia_try_inducing(model, neighbours, due) : NAN;
    if (isnan(lml) && model->prepared)
        lml = blocks_lml(model->prepared, model->prior, neighbours, due);
    sites_set_lml(model, lml);
    model_settle_nearby(model, before, !model->context->fault.status);
}

static void extend(acgp_model *model) {
    arrange(model, model->nearby.neighbours, model->nearby.inducing.count, 0);
}

void nearest_condition(acgp_model *model, int neighbours, bool tries_inducing, double due) {
    model->kind = &nearest_model;
    model->single = false;
    arrange(model, neighbours, tries_inducing, due);
}

static int64_t batch_rows(const acgp_model *model, int64_t wanted, bool with_variances) {
    const model_nearby *near = &model->nearby;
    int64_t limit = (int64_t)(model->context->engine.traits.memory_limit / 4 / sizeof(double)),
            each = 4L * model->info.inputs + 16 +
                   (near->inducing.count || model->info.targets > 1
                        ? 2 * (near->neighbours + near->inducing.count)
                        : 0);
    (void)with_variances;
    return min64(wanted,
                 max64(LEAST_BATCH_ROWS, (limit ? min64(limit, BATCH_DOUBLES) : BATCH_DOUBLES) / each));
}

static point_request request_for(const acgp_model *model, const covariance *c, group_task task,
                                 int64_t target) {
    const model_nearby *near = &model->nearby;
    return (point_request){
        .neighbourhood = model->prepared,
        .covariance = c,
        .neighbours = (int)min64(near->neighbours, model->sites.rows.count),
        .task = task,
        .targets = near->residuals ? near->residuals + target * model->sites.rows.count : NULL,
        .inducing = &near->inducing,
        .inducing_values =
            near->inducing.count ? near->inducing.values + target * near->inducing.count : NULL,
        .sharpening = near->sharpening};
}

point_request nearest_request(const acgp_model *model, const covariance *c, group_task task) {
    return request_for(model, c, task, model->target);
}

/* The host arranges and packs the points, so they come to it. They are left in *x, to be freed. */
static point_results condition(const batch *b, group_task task, double **x) {
    engine *e = b->engine;
    int64_t count = b->rows.count;
    *x = host_alloc(e->fault, count, b->rows.inputs * sizeof(double));
    engine_copy_columns(e, COPY_DOWN, *x, count, b->rows.values, b->rows.ld, count, b->rows.inputs);
    if (!batch_check(b))
        return (point_results){0};
    point_request request = nearest_request(b->model, &b->model->covariance, task);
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

static void moments(const batch *b, bool mean, bool variance) {
    double *x, *residual = store_at(b->rows, STORE_RESIDUAL);
    point_results found = condition(b, GROUPS_MOMENTS, &x);
    (void)mean;
    upload(b, found, RESULT_MEAN, 1, residual);
    engine_add(b->engine, residual, residual, -1, store_at(b->rows, STORE_CENTRED), b->rows.count);
    if (variance)
        upload(b, found, RESULT_VARIANCE, 1, store_at(b->rows, STORE_VARIANCE));
    free(found.values);
    free(x);
}

static void all_means(const batch *b, double *means) {
    const acgp_model *model = b->model;
    int64_t count = b->rows.count, targets = model->info.targets;
    double *x, mean = model->prior->mean, *host = host_alloc(b->engine->fault, count, targets * sizeof *host);
    point_results found = condition(b, GROUPS_WEIGHTS, &x);
    for (int t = 0; found.values && host && t < targets; t++) {
        point_request own = request_for(model, NULL, GROUPS_WEIGHTS, t);
        const double *y = data_with_target(&model->sites.source, t).y.values;
        int64_t inducing_count = own.inducing_values ? own.inducing->count : 0;
        for (int64_t i = 0; i < count; i++) {
            const double *results = found.values + i * found.pitch, *conditioning_set = results + found.width;
            host[t * count + i] = mean;
            for (int k = 0; k < found.conditioning_set; k++) {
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
        nearest_covariance(b, x, found, out);
    upload(b, found, RESULT_VARIANCE, 1, store_at(b->rows, STORE_VARIANCE));
    free(found.values);
    free(x);
}

static void leave_one_out(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance) {
    predictor_leave_out(nearest_request(model, &model->covariance, GROUPS_MOMENTS), rows, count, mean,
                        variance);
}

const model_kind nearest_model = {.method = ACGP_METHOD_NEIGHBOURS,
                                  .prepare = prepare,
                                  .release = release,
                                  .extend = extend,
                                  .batch_rows = batch_rows,
                                  .moments = moments,
                                  .all_means = all_means,
                                  .gradients = gradients,
                                  .covariance = joint_covariance,
                                  .leave_one_out = leave_one_out};
