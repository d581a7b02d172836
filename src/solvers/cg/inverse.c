#include "solvers/cg/inverse.h"

#include "backend/pool.h"
#include "solvers/vecchia/patches.h"

#include <stdlib.h>

static bool is_enough(const conjugate *c, const void *user) {
    (void)user;
    return c->of->squares[c->of->steps] <= solved_squares * c->of->squares[0];
}

/* P' times a bundle, on the host. */
static void fetch_transposed(const linear_system *s, const double *bundle, double *host) {
    double *product = bundle_take(s->engine, s->blocks->rows);
    whitener_transpose(&s->whitener, bundle, product);
    engine_download(s->engine, host, product, s->blocks->rows * BUNDLE * sizeof *host);
    engine_wait(s->engine);
    pool_give(s->engine, product);
}

void iterated_solve(linear_system *s, shuffle order, const double *v, double *out) {
    const preconditioner_blocks *l = s->blocks;
    double *host = host_alloc(s->engine->fault, l->rows, BUNDLE * sizeof *host);
    for (int64_t i = 0; host && i < l->rows; i++)
        host[i * BUNDLE] = v[shuffle_at(order, l->position[i])];
    conjugate *c = host ? conjugate_open(s, host, 1) : NULL;
    if (c && conjugate_run(c, is_enough, NULL) != SOLVE_DONE)
        fault_set(s->engine->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the iterations do not converge; use the exact method");
    if (c)
        fetch_transposed(s, c->x, host);
    for (int64_t i = 0; c && i < l->rows; i++)
        out[shuffle_at(order, l->position[i])] = host[i * BUNDLE];
    conjugate_close(c);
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
void iterated_diagonal(const evidence *v, shuffle order, double *out) {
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
        out[shuffle_at(order, l->position[i])] =
            (1 - share * own[i]) / data_noise(&l->data, i, c->prior->noise);
    free(own);
}
