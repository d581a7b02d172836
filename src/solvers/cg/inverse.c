#include "solvers/cg/inverse.h"

#include "backend/pool.h"
#include "posterior/vectors.h"
#include "solvers/vecchia/patches.h"

#include <stdlib.h>

/* As a share of its first squares: the residual at which a solve on the way to a mode ends. */
static const double solved_squares = 1e-9;

/* Whether every residual's squares have fallen to that share of its first. */
static bool is_enough(const conjugate *c, const void *share) {
    for (const recurrence *r = c->of; r < c->of + BUNDLE; r++)
        if (!(r->squares[r->steps] <= *(const double *)share * r->squares[0]))
            return false;
    return true;
}

/* P' times a bundle, on the host. */
static void fetch_transposed(const linear_system *s, const double *bundle, double *host) {
    double *product = bundle_take(s->engine, s->blocks->rows);
    whitener_transpose(&s->whitener, bundle, product);
    engine_download(s->engine, host, product, s->blocks->rows * BUNDLE * sizeof *host);
    engine_wait(s->engine);
    pool_give(s->engine, product);
}

static void solve_bundle(linear_system *s, block b, double share, double *host) {
    const preconditioner_blocks *l = s->blocks;
    double *given = host + l->rows * BUNDLE;
    if (!vectors_get(s->engine, b, given))
        return;
    for (int64_t at = 0; at < l->rows * BUNDLE; at++)
        host[at] = at % BUNDLE < b.rows ? given[l->position[at / BUNDLE] * b.rows + at % BUNDLE] : 0;
    conjugate *c = conjugate_open(s, host, (int)b.rows);
    if (c && conjugate_run(c, is_enough, &share) != SOLVE_DONE)
        fault_set(s->engine->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the iterations do not converge; use the exact method");
    if (c)
        fetch_transposed(s, c->x, host);
    for (int64_t at = 0; at < l->rows * b.rows; at++)
        given[l->position[at / b.rows] * b.rows + at % b.rows] = host[at / b.rows * BUNDLE + at % b.rows];
    vectors_put(s->engine, b, given);
    conjugate_close(c);
}

/* The error in K's norm is at most the preconditioned residual times the root of A's condition number. The
 * margin allows for one of 10^4, where MOST_ITERATIONS would not be enough anyway. */
void iterated_solve(linear_system *s, block b, double tolerance) {
    double share = tolerance > 0 ? 1e-4 * tolerance * tolerance : solved_squares,
           *host = host_alloc(s->engine->fault, s->blocks->rows, 2 * sizeof *host * BUNDLE);
    for (int64_t first = 0; host && first < b.rows; first += BUNDLE)
        solve_bundle(s, block_rows(b, first, min64(BUNDLE, b.rows - first)), share, host);
    free(host);
}

/* The sum of the rows' leverages, 1 - noise diag K^-1. For a probe z, (P'A^-1 z)(P'z)' has the mean K^-1. */
static double probed_leverage(const evidence *v, double noise) {
    const preconditioner_blocks *l = v->system.blocks;
    double *solved = host_alloc(v->system.engine->fault, l->rows, 2 * sizeof *solved * BUNDLE),
           sum = (double)l->rows;
    if (!solved)
        return NAN;
    double *plain = solved + l->rows * BUNDLE;
    fetch_transposed(&v->system, v->solves[0]->x, solved);
    fetch_transposed(&v->system, v->solves[0]->b, plain);
    for (int64_t i = 0; i < l->rows; i++)
        for (int c = 1; c < BUNDLE; c++)
            sum -= data_noise(&l->data, i, noise) * solved[i * BUNDLE + c] * plain[i * BUNDLE + c] /
                   (BUNDLE - 1);
    free(solved);
    return sum;
}

/* Probes tell little of one row, but give the sum of the leverages well. Patches give each row's, but too
 * high, since they lack the other rows. So those are scaled to that sum. */
void iterated_diagonal(const evidence *v, double *out) {
    const preconditioner_blocks *l = v->system.blocks;
    const covariance *c = &v->system.matrix.covariance;
    double *own = host_alloc(v->system.engine->fault, l->rows, sizeof *own), sum = 0;
    patches p = patches_open(&l->neighbourhood, c);
    if (own && p.conditioning_set)
        patches_factor(&p, &l->neighbourhood, c);
    if (own && engine_ready(p.engine))
        patches_diagonal(&p, own);
    patches_close(&p);
    for (int64_t i = 0; own && i < l->rows; i++)
        sum += own[i] = 1 - data_noise(&l->data, i, c->prior->noise) * own[i];
    double share = own && sum > 0 ? fmin(1, fmax(0, probed_leverage(v, c->prior->noise) / sum)) : 1;
    for (int64_t i = 0; own && i < l->rows; i++)
        out[l->position[i]] = (1 - share * own[i]) / data_noise(&l->data, i, c->prior->noise);
    free(own);
}
