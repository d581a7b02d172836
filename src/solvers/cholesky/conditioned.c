/*     mean = m(x) + k(x, X) b        variance = k(x, x) - |t|^2,  t = k(x, X) L^-T
 *     d variance / dx = d k(x, x) / dx - 2 (t L^-1) dk(X, x) / dx
 *     left out: variance_j = 1 / (K^-1)_jj,  mean_j = y_j - b_j variance_j */
#include "solvers/cholesky/conditioned.h"

#include "backend/pool.h"
#include "posterior/batch.h"
#include "posterior/sites.h"
#include "posterior/vectors.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/inverse.h"
#include "solvers/cholesky/precision.h"
#include "solvers/cholesky/repair.h"

#include <stdlib.h>

/* Rows that are added a few at a time leave thin panels, which are slow. So many are merged by factoring
 * afresh. */
enum { MOST_PANELS = 512 };

int64_t exact_capacity(acgp_model *model, const factor_plan *plan) {
    engine *e = &model->context->engine;
    int64_t cap = factor_capacity(e, plan),
            wanted = plan->max_points ? min64(plan->max_points, plan->rows) : plan->rows;
    if (cap == wanted || !model_release_others(model) ||
        (e->fault->status == ACGP_ERROR_MEMORY && !engine_recover(e)))
        return cap;
    return factor_capacity(e, plan);
}

static double *weights_of(const acgp_model *model, int target) {
    return model_weights(&model->sites.rows, model->info.inputs, target);
}

static bool release(acgp_model *model) {
    factor *f = model->prepared;
    if (!f)
        return false;
    factor_close(f);
    free(f);
    model->prepared = NULL;
    return true;
}

static void adopt(acgp_model *model, factor *f) {
    f->data = &model->sites.source;
    f->order = shuffle_make(model->sites.rows.count, 0, false);
    model->single = f->single;
    model->prepared =
        model->context->fault.status ? NULL : host_copy(&model->context->fault, f, 1, sizeof *f);
    if (!model->prepared)
        factor_close(f);
    *f = (factor){0};
}

static double factor_all(factor *f, void *user) {
    (void)user;
    factor_finish(f);
    return precision_bearable(f);
}

void exact_factor(factor *f, acgp_model *model, factor_plan plan) {
    exact_capacity(model, &plan);
    precision_run(f, &model->context->engine, &plan, factor_all, NULL);
}

static void build(acgp_model *model, factor_plan plan) {
    factor f;
    release(model);
    exact_factor(&f, model, plan);
    adopt(model, &f);
}

factor_plan exact_plan(const acgp_model *model, const acgp_data *rows) {
    return (factor_plan){.prior = model->prior,
                         .data = rows,
                         .order = shuffle_make(rows->rows, 0, false),
                         .rows = rows->rows,
                         .single = precision_try_single(model->prior, rows)};
}

static void refactor(acgp_model *model) {
    build(model, exact_plan(model, &model->sites.source));
}

static void upload_anchors(acgp_model *model) {
    engine *e = &model->context->engine;
    int64_t count = model->sites.rows.count * (model->info.inputs + 3);
    int64_t more = model->sites.rows.count * model->sites.rows.extra_count;
    double *anchors = pool_take_doubles(e, count + more);
    engine_upload(e, anchors, model->sites.rows.columns, count * sizeof(double));
    if (anchors && more) /* so each target's weights follow those of the one before */
        engine_upload(e, anchors + count, weights_of(model, 1), more * sizeof(double));
    if (engine_wait(e))
        model->anchors = anchors;
    else
        pool_give(e, anchors);
}

static void prepare(acgp_model *model, bool with_variances) {
    if (!model->anchors)
        upload_anchors(model);
    if (with_variances && !model->prepared && !model->context->fault.status)
        refactor(model);
}

static void solve_for_weights(acgp_model *model) {
    engine *e = &model->context->engine;
    double *weights = pool_take_doubles(e, model->sites.rows.count);
    if (!weights)
        return;
    if (model->single && !e->fault->status)
        repair_weights(model->prepared);
    factor_weights(model->prepared, weights);
    engine_download(e, weights_of(model, 0), weights, model->sites.rows.count * sizeof(double));
    block more = e->fault->status ? (block){0} : extra_targets_weights(model->prepared);
    if (more.base)
        vectors_get_apart(e, more, weights_of(model, 1));
    pool_give(e, more.base);
    double lml = engine_wait(e) ? factor_lml(model->prepared) + extra_targets_lml(model->prepared) : NAN;
    sites_set_lml(model, lml);
    if (!e->fault->status)
        sites_share_weights(model);
    pool_give(e, weights);
}

void exact_condition(acgp_model *model, factor *known, factor_plan plan) {
    model->kind = &exact_model;
    model_settle_nearby(model, (model_nearby){0}, false);
    if (plan.rows != model->sites.rows.count) {
        factor_close(known);
        refactor(model);
    } else if (known->engine) {
        adopt(model, known);
    } else {
        build(model, plan);
    }
    solve_for_weights(model);
}

static void extend(acgp_model *model) {
    factor *f = model->prepared;
    if (f) {
        factor_grow(f, model->sites.rows.count);
        factor_finish(f);
    }
    if (!f || precision_must_redo(f, precision_bearable(f)) ||
        (f->panel_count > MOST_PANELS && !model->context->fault.status))
        refactor(model);
    solve_for_weights(model);
}

/* What is free may not be known, so a refusal is the test. The block stays in the pool for the batch. */
static bool is_refused(const acgp_model *model, int64_t rows) {
    engine *e = &model->context->engine;
    pool_give(e, pool_take_matrix(e, rows, model->sites.rows.count, model->single).base);
    return e->fault->status == ACGP_ERROR_MEMORY && engine_recover(e);
}

/* Enough to keep BLAS busy, within a bounded memory. */
static int64_t batch_rows(const acgp_model *model, int64_t wanted, bool with_variances) {
    uint64_t limit = model->context->engine.traits.memory_limit;
    int64_t rows = model->sites.rows.count <= 1024 ? 4096 : 2048;
    while (rows > 128 && limit && (uint64_t)(rows * model->sites.rows.count) * 32 > limit)
        rows /= 2;
    rows = min64(rows, wanted);
    while (with_variances && rows > 128 && is_refused(model, rows))
        rows /= 2;
    return rows;
}

/* In double even for a factor in single, because the weights' terms cancel heavily. */
void exact_weigh(const batch *b, int target, contract_by by, double *out) {
    const acgp_model *model = b->model;
    int64_t count = model->sites.rows.count;
    contract_job job = {.by = by,
                        .a = store_points(b->rows),
                        .b = {.x = model->anchors, .ld = count, .count = count},
                        .w = model->anchors + (model->info.inputs + 2 + target) * count,
                        .out = out,
                        .ld = b->rows.count};
    covariance_contract(&model->covariance, job, false);
}

/* Returns t, to be given back, and leaves the latent variances. It spoils STORE_RESIDUAL. */
static block solve(const batch *b) {
    const factor *f = b->model->prepared;
    solved_rows s = first_solved(factor_take_solved(f, sub_store(b->rows, 0, b->capacity)), b->rows.count);
    double *variance = store_at(b->rows, STORE_VARIANCE);
    covariance_diagonal(&f->covariance, store_points(b->rows), 0, factor_rounds_kernel(f),
                        store_at(b->rows, STORE_PRIOR));
    factor_solve_rows(f, s, 0);
    factor_project(f, s, NULL);
    pool_give(b->engine, s.first_panel.base);
    RUN(b->engine, map,
        &(map_job){.count = b->rows.count,
                   .out = variance,
                   .out_stride = 1,
                   .x = variance,
                   .x_scale = 1,
                   .floor = 0});
    return s.t;
}

static void mean_of(const batch *b, int target, double *out) {
    engine_add(b->engine, out, NULL, -1, store_at(b->rows, STORE_CENTRED), b->rows.count);
    exact_weigh(b, target, BY_NOTHING, out);
}

static void all_means(const batch *b, double *means) {
    for (int t = 0; t < b->model->info.targets; t++)
        mean_of(b, t, means + t * b->rows.count);
}

static void moments(const batch *b, bool mean, bool variance) {
    if (variance)
        pool_give(b->engine, solve(b).base);
    if (mean)
        mean_of(b, b->model->target, store_at(b->rows, STORE_RESIDUAL));
}

static void gradients(const batch *b, bool of_variance, double *sums) {
    if (!of_variance) {
        exact_weigh(b, b->model->target, BY_INPUTS, sums);
        return;
    }
    const factor *f = b->model->prepared;
    points at = store_points(b->rows);
    block t = solve(b);
    factor_backward(f, t);
    covariance_contract(&f->covariance,
                        (contract_job){.by = BY_INPUTS,
                                       .a = at,
                                       .b = sub_points(store_points(f->store), 0, f->factored),
                                       .m = t,
                                       .m_scale = -2,
                                       .out = sums,
                                       .ld = at.count},
                        f->single);
    covariance_diagonal_gradients(&f->covariance, at, f->single, sums);
    pool_give(b->engine, t.base);
}

static void joint_covariance(const batch *b, block out) {
    block t = solve(b);
    covariance_fill_lower(&b->model->covariance, store_points(b->rows), out);
    RUN(b->engine, syrk, -1, t, AS_IS, out);
    pool_give(b->engine, t.base);
}

static void leave_one_out(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance) {
    const double *y = model->sites.chosen.y.values, *weights = weights_of(model, model->target);
    inverse_diagonal(model->prepared, rows, count, variance);
    for (int64_t i = 0; i < count; i++) {
        int64_t j = rows ? rows[i] : i;
        variance[i] = 1 / variance[i];
        mean[i] = y[j] - weights[j] * variance[i];
    }
}

const model_kind exact_model = {.method = ACGP_METHOD_EXACT,
                                .prepare = prepare,
                                .release = release,
                                .extend = extend,
                                .batch_rows = batch_rows,
                                .moments = moments,
                                .all_means = all_means,
                                .gradients = gradients,
                                .covariance = joint_covariance,
                                .leave_one_out = leave_one_out};
