#include "solver/nearest/model.h"

#include "model/batch.h"
#include "model/sites.h"
#include "neighbours/likelihood.h"

#include <stdlib.h>

enum { BATCH_ROWS = 8192 };

static bool release(acgp_model *model) {
    if (model->prepared)
        neighbourhood_close(model->prepared);
    free(model->prepared);
    model->prepared = NULL;
    return false; /* it is all on the host */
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

static void arrange(acgp_model *model, double due) {
    release(model);
    prepare(model, true);
    double lml = model->prepared ? blocks_lml(model->prepared, model->prior, model->info.neighbours, due) : 0;
    sites_set_lml(model, lml);
}

static void extend(acgp_model *model) {
    arrange(model, 0);
}

void nearest_condition(acgp_model *model, int neighbours, double due) {
    model->kind = &nearest_model;
    model->single = false;
    model->info.neighbours = neighbours;
    arrange(model, due);
}

static int64_t batch_rows(const acgp_model *model, int64_t wanted, bool with_variances) {
    (void)model, (void)with_variances;
    return min64(wanted, BATCH_ROWS);
}

static int neighbours_of(const acgp_model *model) {
    return (int)min64(model->info.neighbours, model->sites.rows.count);
}

/* The search is the host's, so the points come to it. They are left in *x, to be freed. */
static point_results condition(const batch *b, group_task task, double **x) {
    engine *e = b->engine;
    int64_t count = b->rows.count;
    *x = host_alloc(e->fault, count, b->rows.inputs * sizeof(double));
    engine_copy_columns(e, COPY_DOWN, *x, count, b->rows.values, b->rows.ld, count, b->rows.inputs);
    if (!batch_check(b))
        return (point_results){0};
    return points_condition(&(point_request){.neighbourhood = b->model->prepared,
                                             .covariance = &b->model->covariance,
                                             .neighbours = neighbours_of(b->model),
                                             .task = task,
                                             .at = {.x = *x, .ld = count, .count = count}});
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
        const double *y = data_with_target(&model->sites.source, t).y.values;
        for (int64_t i = 0; i < count; i++) {
            const double *results = found.values + i * found.pitch, *members = results + found.width;
            host[t * count + i] = mean;
            for (int k = 0; k < neighbours_of(model); k++)
                host[t * count + i] +=
                    members[k] < 0 ? 0 : results[RESULT_MORE + k] * (y[(int64_t)members[k]] - mean);
        }
    }
    engine_upload(b->engine, means, host, count * targets * sizeof *host);
    free(found.values);
    free(host);
    free(x);
}

static void slopes(const batch *b, bool of_variance, double *sums) {
    double *x;
    point_results found = condition(b, GROUPS_SLOPES, &x);
    upload(b, found, RESULT_MORE + of_variance * found.outputs, found.outputs, sums);
    free(found.values);
    free(x);
}

static void joint_covariance(const batch *b, block out) {
    double *x;
    point_results found = condition(b, GROUPS_WEIGHTS, &x);
    if (found.values)
        nearest_covariance(b, x, found, neighbours_of(b->model), out);
    upload(b, found, RESULT_VARIANCE, 1, store_at(b->rows, STORE_VARIANCE));
    free(found.values);
    free(x);
}

static void leave_one_out(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance) {
    points_leave_out(model->prepared, &model->covariance, model->info.neighbours, rows, count, mean,
                     variance);
}

const model_kind nearest_model = {.prepare = prepare,
                                  .release = release,
                                  .extend = extend,
                                  .batch_rows = batch_rows,
                                  .moments = moments,
                                  .all_means = all_means,
                                  .slopes = slopes,
                                  .covariance = joint_covariance,
                                  .leave_one_out = leave_one_out};
