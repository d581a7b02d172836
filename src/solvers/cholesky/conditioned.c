/*     mean = m(x) + k(x, X) b        variance = k(x, x) - |t|^2,  t = k(x, X) L^-T
 *     d variance / dx = d k(x, x) / dx - 2 (t L^-1) dk(X, x) / dx
 *     left out: variance_j = 1 / (K^-1)_jj,  mean_j = y_j - b_j variance_j */
#include "backend/pool.h"
#include "posterior/batch.h"
#include "posterior/sites.h"
#include "posterior/vectors.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/inverse.h"
#include "solvers/cholesky/precision.h"
#include "solvers/cholesky/repair.h"
#include "solvers/cholesky/solver.h"
#include "solvers/cholesky/update.h"

int64_t cholesky_capacity(acgp_context *context, const posterior *kept, const factor_plan *plan) {
    engine *e = &context->engine;
    int64_t cap = factor_capacity(e, plan),
            wanted = plan->max_points ? min64(plan->max_points, plan->rows) : plan->rows;
    if (cap == wanted || !posterior_release_others(context, kept) ||
        (e->fault->status == ACGP_ERROR_MEMORY && !engine_recover(e)))
        return cap;
    return factor_capacity(e, plan);
}

static double *weights_of(const posterior *p, int target) {
    return posterior_weights(&p->sites.rows, p->inputs, target);
}

/* Makes the solver's factor one of the posterior's sites, or closes it after a fault. */
static void adopt(posterior *p) {
    factor *f = cholesky_factor(p);
    f->data = &p->sites.source;
    f->order = p->solver->order = shuffle_make(p->sites.rows.count, 0, false);
    p->solver->rows = f->factored;
    p->solver->single = f->single;
    if (posterior_status(p))
        cholesky_solver.release(p->solver);
}

static double factor_all(factor *f, void *user) {
    (void)user;
    factor_finish(f);
    return precision_bearable(f);
}

static void run_plan(factor *f, const posterior *p, factor_plan plan) {
    cholesky_capacity(p->context, p, &plan);
    precision_run(f, &p->context->engine, &plan, factor_all, NULL);
}

void cholesky_factor_rows(factor *f, const posterior *p, const acgp_data *rows) {
    run_plan(f, p,
             (factor_plan){.prior = p->prior,
                           .data = rows,
                           .order = shuffle_make(rows->rows, 0, false),
                           .rows = rows->rows,
                           .single = !p->tolerance && precision_try_single(p->prior, rows)});
}

static void refactor(posterior *p) {
    factor_close(cholesky_factor(p));
    cholesky_factor_rows(cholesky_factor(p), p, &p->sites.source);
    adopt(p);
}

static void solve_for_weights(posterior *p) {
    engine *e = &p->context->engine;
    double *weights = pool_take_doubles(e, p->sites.rows.count);
    if (!weights)
        return;
    if (p->solver->single && !e->fault->status)
        repair_weights(cholesky_factor(p));
    factor_weights(cholesky_factor(p), weights);
    engine_download(e, weights_of(p, 0), weights, p->sites.rows.count * sizeof(double));
    block extra = e->fault->status ? (block){0} : extra_targets_weights(cholesky_factor(p));
    if (extra.base)
        vectors_get_apart(e, extra, weights_of(p, 1));
    pool_give(e, extra.base);
    if (engine_wait(e))
        sites_share_weights(p);
    pool_give(e, weights);
}

/* From a fit. Its rows are the posterior's sites, unless the posterior has merged some. */
static void take_over(posterior *p, const conditioning *c) {
    cholesky *from = (cholesky *)c->evaluator;
    bool same_rows = c->problem->rows == p->sites.rows.count;
    if (same_rows && c->is_current && from->is_reusable && from->factor.factored == c->problem->rows) {
        *cholesky_factor(p) = from->factor;
        from->factor = (factor){0};
    }
    cholesky_solver.release(c->evaluator);
    if (!same_rows)
        cholesky_factor_rows(cholesky_factor(p), p, &p->sites.source);
    else if (!cholesky_factor(p)->engine)
        run_plan(cholesky_factor(p), p, cholesky_plan(from, c->problem, true));
    adopt(p);
}

/* Changes the factor in place. Returns false if a new one is needed, or would be faster. */
static bool update(posterior *p, const conditioning *c) {
    factor *f = cholesky_factor(p);
    if (!f->engine || c->change == CHANGE_ALL)
        return false;
    if (c->change == CHANGE_ADDED) {
        factor_grow(f, p->sites.rows.count);
        factor_finish(f);
        factor_merge_panels(f);
        return !precision_must_redo(f, precision_bearable(f));
    }
    if (f->single || (c->change == CHANGE_REMOVED && !factor_removal_pays(f, c->removed, c->removed_count)))
        return false;
    if (c->change == CHANGE_REMOVED)
        factor_remove(f, c->removed, c->removed_count);
    else
        factor_take_targets(f);
    return true;
}

bool cholesky_condition(posterior *p, const conditioning *c) {
    if (c->evaluator)
        take_over(p, c);
    else if (update(p, c))
        adopt(p);
    else
        refactor(p);
    factor *f = cholesky_factor(p);
    if (posterior_status(p))
        return true;
    if (!(((cholesky *)p->solver)->owes_weights = p->is_bare))
        solve_for_weights(p);
    sites_set_lml(p, engine_wait(f->engine) ? factor_lml(f) + extra_targets_lml(f) : NAN);
    p->logdet = f->totals.logdet;
    if (p->is_bare && !posterior_status(p)) /* a fit has warnings of its own */
        precision_warn(f, precision_rounding(f), precision_bearable(f));
    return true;
}

/* What is free may not be known, so a refusal is the test. The block stays in the pool for the batch. */
static bool is_refused(const posterior *p, int64_t rows) {
    engine *e = &p->context->engine;
    pool_give(e, pool_take_matrix(e, rows, p->sites.rows.count, p->solver->single).base);
    return e->fault->status == ACGP_ERROR_MEMORY && engine_recover(e);
}

/* A batch has enough points to keep BLAS busy, within a bounded memory. */
int64_t cholesky_prepare(posterior *p, bool with_variances, int64_t points) {
    cholesky *c = (cholesky *)p->solver;
    bool finds_weights = points && c->owes_weights;
    if ((with_variances || finds_weights) && !c->factor.engine && !posterior_status(p))
        refactor(p);
    if (finds_weights && !posterior_status(p)) {
        solve_for_weights(p);
        c->owes_weights = posterior_status(p);
    }
    if (!c->owes_weights)
        batch_upload_anchors(p);
    uint64_t limit = p->context->engine.traits.memory_limit;
    int64_t rows = p->sites.rows.count <= 1024 ? 4096 : 2048;
    while (rows > 128 && limit && (uint64_t)(rows * p->sites.rows.count) * 32 > limit)
        rows /= 2;
    rows = min64(rows, points);
    while (with_variances && rows > 128 && is_refused(p, rows))
        rows /= 2;
    return rows;
}

/* Returns t, to be given back, and leaves the latent variances. It spoils STORE_RESIDUAL. */
static block solve(const batch *b) {
    const factor *f = cholesky_factor(b->posterior);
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
    batch_weigh(b, target, BY_NOTHING, out);
}

static void all_means(const batch *b, double *means) {
    for (int t = 0; t < b->posterior->targets; t++)
        mean_of(b, t, means + t * b->rows.count);
}

static void moments(const batch *b, bool mean, bool variance) {
    if (variance)
        pool_give(b->engine, solve(b).base);
    if (mean)
        mean_of(b, b->posterior->target, store_at(b->rows, STORE_RESIDUAL));
}

static void gradients(const batch *b, bool of_variance, double *sums) {
    if (!of_variance) {
        batch_weigh(b, b->posterior->target, BY_INPUTS, sums);
        return;
    }
    const factor *f = cholesky_factor(b->posterior);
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
    covariance_fill_lower(&b->posterior->covariance, store_points(b->rows), out);
    RUN(b->engine, syrk, -1, t, AS_IS, out);
    pool_give(b->engine, t.base);
}

static void leave_one_out(posterior *p, const int64_t *rows, int64_t count, double *mean, double *variance) {
    const double *y = p->sites.chosen.y.values, *weights = weights_of(p, p->target);
    inverse_diagonal(cholesky_factor(p), rows, count, variance);
    for (int64_t i = 0; i < count; i++) {
        int64_t j = rows ? rows[i] : i;
        variance[i] = 1 / variance[i];
        mean[i] = y[j] - weights[j] * variance[i];
    }
}

void cholesky_predict(posterior *p, const prediction *job) {
    switch (job->kind) {
    case PREDICT_MOMENTS:
        moments(job->batch, job->mean, job->variance);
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
