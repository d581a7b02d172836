/* The solves that make an iterative posterior. A few rows' exact variances come first. They show how closely
 * the weights must be solved for, and later by how much the neighbours' variances are too high. */
#include "base/clock.h"
#include "base/statistics.h"
#include "posterior/sites.h"
#include "solvers/cg/sizes.h"
#include "solvers/cg/solver.h"

#include <stdlib.h>

enum {
    CORRECTING_NEIGHBOURS = 256 /* the neighbours of a prediction; with 128 its NLPD is about 0.006 worse */
};

/* The closest that the weights are solved for, whatever the tolerance. Its square is near the rounding of
 * y'K^-1 y. */
static const double finest_weights = 1e-6;

typedef struct {
    posterior *posterior;
    double due, budget; /* as in the request, but the second is infinite in place of 0 */
    evidence *evidence;
    iteration_sizes sizes;
    int count;                /* of the rows that are tried */
    int64_t places[BUNDLE];   /* among the blocks' rows */
    double variances[BUNDLE]; /* latent, given all the other rows */
    double *host;             /* a bundle */
} work;

static bool goes_on(void *user) {
    work *w = user;
    w->budget -= w->sizes.product[w->evidence->system.single];
    return w->budget > 0 &&
           !(w->due > 0 && engine_agree(w->evidence->system.engine, clock_seconds() - w->due) > 0);
}

static double noise_of(const work *w, int i) {
    return data_noise(&w->evidence->system.blocks->data, w->places[i], w->posterior->prior->noise);
}

/* One over (K^-1)_ii is the variance of row i given the others. */
static bool variances_are_enough(const conjugate *c, const void *user) {
    const work *w = user;
    double open = 0;
    for (int i = 0; i < w->count; i++) {
        bracket b = conjugate_quadratic(c, i);
        open += (1 / b.lower - 1 / b.upper) / fmax(1 / b.lower - noise_of(w, i), 1e-9 / b.lower) / w->count;
    }
    return open < open_variance;
}

static solve_end find_variances(work *w) {
    linear_system *s = &w->evidence->system;
    int64_t rows = s->blocks->rows;
    w->count = (int)min64(BUNDLE, rows);
    memset(w->host, 0, rows * BUNDLE * sizeof *w->host);
    for (int i = 0; i < w->count; i++) /* from all over the blocks */
        w->host[(w->places[i] = (2 * i + 1) * rows / (2L * w->count)) * BUNDLE + i] = 1;
    conjugate *c = conjugate_open(s, w->host, BUNDLE);
    solve_end end = c ? conjugate_run(c, variances_are_enough, w) : SOLVE_STOPPED;
    for (int i = 0; c && i < w->count; i++)
        w->variances[i] = 1 / bracket_near_lower(conjugate_quadratic(c, i)) - noise_of(w, i);
    conjugate_close(c);
    return end;
}

/* What is left open of y'K^-1 y is the squared error of the means at all the rows, in units of their noise.
 * Their own variances add up to the degrees of freedom, in the same units. */
static double bearable_error(const work *w) {
    double share = 0;
    for (int i = 0; i < w->count; i++)
        share +=
            isfinite(w->variances[i])
                ? fmax(0, w->variances[i]) / (fmax(0, w->variances[i]) + noise_of(w, i) + 1e-300) / w->count
                : 0;
    double rows = (double)w->evidence->system.blocks->rows, tolerance = w->posterior->tolerance;
    return fmin(open_weights * w->evidence->targets * fmax(1, share * rows),
                tolerance > 0 ? square(fmax(tolerance, finest_weights)) * rows : INFINITY);
}

/* The check of a solve leaves K b. */
static void take_weights(const work *w, double *residuals) {
    const evidence *v = w->evidence;
    const preconditioner_blocks *l = v->system.blocks;
    engine *e = v->system.engine;
    for (int solve = 0, first = 0; solve < v->solve_count; first += solve++ ? BUNDLE : 1) {
        int end = (int)min64(v->targets, solve ? first + BUNDLE : 1);
        conjugate_check(v->solves[solve], w->host);
        for (int t = first; t < end; t++) {
            const double *y = data_with_target(&l->data, t).y.values;
            for (int64_t i = 0; i < l->rows; i++)
                residuals[t * l->rows + l->position[i]] =
                    y[i] - w->posterior->prior->mean - w->host[i * BUNDLE + t - first];
        }
        double *solution = conjugate_solution(v->solves[solve]);
        engine_download(e, w->host, solution, l->rows * BUNDLE * sizeof *solution);
        pool_give(e, solution);
        for (int t = engine_wait(e) ? first : end; t < end; t++)
            for (int64_t i = 0; i < l->rows; i++)
                posterior_weights(&w->posterior->sites.rows, l->data.inputs, t)[l->position[i]] =
                    w->host[i * BUNDLE + t - first];
    }
}

/* Of the first target's whitened values: the true residual of their solve, at most. */
static double relative_residual(const conjugate *c) {
    const recurrence *r = &c->of[0];
    return r->squares[0] > 0 ? (sqrt(r->squares[r->steps]) + sqrt(c->drift.at[0])) / sqrt(r->squares[0]) : 0;
}

/* Returns whether the weights are as close as they should be. */
static bool solve(work *w, double *residuals) {
    evidence *v = w->evidence;
    for (;;) {
        double rows = (double)v->system.blocks->rows * v->targets;
        solve_end end = evidence_solve(v, (solve_goal){.absolute = open_step * rows});
        end = end == SOLVE_DONE ? find_variances(w) : end;
        double bearable = bearable_error(w);
        end = end == SOLVE_DONE
                  ? evidence_solve(v, (solve_goal){.absolute = bearable / 4, .targets_only = true})
                  : end;
        take_weights(w, residuals);
        double drift = 0;
        for (int t = 0; t < v->targets && evidence_solve_of(t) < v->solve_count; t++)
            drift += v->solves[evidence_solve_of(t)]->drift.at[evidence_vector_of(t)];
        if (end == SOLVE_DONE && drift <= bearable)
            return true;
        if (end == SOLVE_STOPPED || !evidence_turn_to_double(v))
            return false;
    }
}

/* The mean ratio errs on the wide side. */
static double measure_sharpening(const work *w) {
    posterior *p = w->posterior;
    int64_t rows[BUNDLE];
    covariance c;
    covariance_open(&c, &p->context->engine, p->prior, p->inputs);
    point_request request = vecchia_request(p, &c, GROUPS_MOMENTS);
    for (int i = 0; i < w->count; i++)
        rows[i] = w->evidence->system.blocks->position[w->places[i]];
    request.rows = rows;
    request.at.count = w->count;
    point_results found =
        w->count && !c.engine->fault->status ? predictor_condition(&request) : (point_results){0};
    double ratio = 0;
    for (int i = 0; found.values && i < w->count; i++) {
        const double *results = found.values + i * found.pitch;
        double own = (1 / results[RESULT_VARIANCE] - 1 / results[RESULT_PRIOR]) /
                     (1 / w->variances[i] - 1 / results[RESULT_PRIOR]);
        ratio += (own > 0 && own < 1 ? own : 1) / w->count;
    }
    free(found.values);
    covariance_close(&c);
    return ratio > 0 ? 1 / ratio : 1;
}

static void finish(const work *w, bool converged) {
    posterior *p = w->posterior;
    const evidence *v = w->evidence;
    if (!converged)
        fault_warn(&p->context->fault,
                   "the iterations ended at a relative residual of %.2g, so the predictions rest partly on "
                   "neighbours; allow more time, or raise the noise",
                   relative_residual(v->solves[0]));
    vecchia_prepare(p, true, 0);
    vecchia_try_inducing(p, FIRST_NEIGHBOURS, w->due);
    vecchia_of(p)->approximation.sharpening = measure_sharpening(w);
    sites_set_lml(p, evidence_read(v).likeliest);
    if (posterior_status(p))
        return;
    p->iterations = v->solves[0]->steps;
    sites_share_weights(p);
}

static bool condition_by(posterior *p, work *w) {
    fault *f = &p->context->fault;
    int64_t rows = p->sites.rows.count;
    vecchia_approximation before = vecchia_of(p)->approximation;
    w->evidence->system.goes_on = goes_on;
    w->evidence->system.user = w;
    w->host = host_alloc(f, rows, BUNDLE * sizeof *w->host);
    vecchia_of(p)->approximation = (vecchia_approximation){
        CORRECTING_NEIGHBOURS, .residuals = host_alloc(f, rows, p->targets * sizeof(double))};
    bool converged = !f->status && solve(w, vecchia_of(p)->approximation.residuals),
         kept = converged || isinf(w->budget) || (w->budget > 0 && w->due > 0);
    if (kept && !f->status)
        finish(w, converged);
    vecchia_settle(p, before, kept && !f->status);
    free(w->host);
    return kept || f->status;
}

bool cg_find_weights(posterior *p, const conditioning *c) {
    engine *e = &p->context->engine;
    const acgp_data *sites = &p->sites.source;
    cg *from = (cg *)c->evaluator;
    bool is_known = from && c->is_current && from->last.solve_count && c->evaluator->rows == sites->rows;
    if (from && !is_known)
        cg_solver.release(c->evaluator);
    preconditioner_blocks l = {0};
    evidence own = {0};
    posterior_release(p);
    work w = {p, c->due, c->budget > 0 ? c->budget : INFINITY, is_known ? &from->last : &own,
              sizes_choose(e, p->prior, sites, sites->rows, sizes_memory(e))};
    if (!is_known) {
        preconditioner_blocks_open(&l, e, p->prior, (row_range){sites, shuffle_make(sites->rows, 0, false)},
                                   sites->rows, (int)max64(PRECONDITIONER_STEP, w.sizes.own));
        evidence_open(&own, &l, p->prior, c->seed);
        if (!p->tolerance)
            system_choose_precision(&own.system, step_rounding * (double)sites->rows);
    }
    bool kept = condition_by(p, &w);
    evidence_close(&own);
    preconditioner_blocks_close(&l);
    return kept;
}
