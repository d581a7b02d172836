#include "solvers/cg/conditioned.h"

#include "posterior/batch.h"
#include "solvers/cholesky/conditioned.h"
#include "solvers/vecchia/conditioned.h"

#include <stdlib.h>

static void prepare(acgp_model *model, bool with_variances) {
    exact_model.prepare(model, false);
    nearest_model.prepare(model, with_variances);
}

static bool release(acgp_model *model) {
    return nearest_model.release(model);
}

static void extend(acgp_model *model) {
    iterative_condition(model, (weights_request){.budget = INFINITY});
}

/* The residuals and the sharpening stay as they are. */
static void scale(acgp_model *model, double factor) {
    inducing_points *inducing = &model->nearby.inducing;
    model_release(model);
    for (int t = 0; t < model->info.targets; t++) {
        double *of_rows = model_weights(&model->rows, model->info.inputs, t),
               *of_sites = model_weights(&model->sites.rows, model->info.inputs, t);
        for (int64_t i = 0; i < model->rows.count; i++)
            of_rows[i] /= factor;
        for (int64_t i = 0; of_sites != of_rows && i < model->sites.rows.count; i++)
            of_sites[i] /= factor;
    }
    inducing->nugget *= factor;
    for (int64_t at = 0; at < (int64_t)inducing->count * inducing->count; at++)
        inducing->root[at] *= sqrt(factor);
}

/* Few enough that an interrupt is seen. */
static int64_t batch_rows(const acgp_model *model, int64_t wanted, bool with_variances) {
    return min64(nearest_model.batch_rows(model, wanted, with_variances), 2048);
}

static void moments(const batch *b, bool mean, bool variance) {
    nearest_model.moments(b, mean, variance);
    if (mean)
        exact_weigh(b, b->model->target, BY_NOTHING, store_at(b->rows, STORE_RESIDUAL));
}

static void all_means(const batch *b, double *means) {
    nearest_model.all_means(b, means);
    for (int t = 0; t < b->model->info.targets; t++)
        exact_weigh(b, t, BY_NOTHING, means + t * b->rows.count);
}

static void gradients(const batch *b, bool of_variance, double *sums) {
    nearest_model.gradients(b, of_variance, sums);
    if (!of_variance)
        exact_weigh(b, b->model->target, BY_INPUTS, sums);
}

static void joint_covariance(const batch *b, block out) {
    nearest_model.covariance(b, out);
}

/* A row's error is its exact weight times its variance. What the weights lack adds the residual's own error.
 */
static void leave_one_out(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance) {
    const neighbourhood *n = model->prepared;
    const double *y = neighbourhood_column(n, model->info.inputs),
                 *weights = model_weights(&model->sites.rows, model->info.inputs, model->target),
                 *residuals = model->nearby.residuals + model->target * model->sites.rows.count;
    nearest_model.leave_one_out(model, rows, count, mean, variance);
    for (int64_t i = 0; i < count; i++) {
        int64_t j = rows ? rows[i] : i;
        mean[i] += y[j] - model->prior->mean - weights[j] * variance[i] - residuals[j];
    }
}

const model_kind iterative_model = {.method = ACGP_METHOD_ITERATIVE,
                                    .prepare = prepare,
                                    .release = release,
                                    .extend = extend,
                                    .scale = scale,
                                    .batch_rows = batch_rows,
                                    .moments = moments,
                                    .all_means = all_means,
                                    .gradients = gradients,
                                    .covariance = joint_covariance,
                                    .leave_one_out = leave_one_out};
