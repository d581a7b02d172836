/* The table's entries that apply K^-1. They are for an evaluation of all the rows. */

#include "posterior/vectors.h"
#include "solvers/vecchia/solver.h"
#include "solvers/vecchia/whitening.h"

#include <stdlib.h>
#include <string.h>

/* The gradient is quadratic in the targets, so this share of a shift gives its slope to that share. */
static const double nudge = 1e-5;

/* out = W'W v */
static void apply_whitening(vecchia *n, const double *v, double *out) {
    engine *e = n->base.engine;
    covariance c;
    covariance_open(&c, e, n->last.prior, n->last.data->inputs);
    const inducing_points no_inducing = {0};
    whitening w = whitening_open(&n->neighbourhood, &c, &no_inducing, n->blocks.neighbours, BLOCK_ROWS);
    const int32_t *conditioning_set = blocks_conditioning_sets(&n->blocks);
    memset(out, 0, n->last.data->rows * sizeof *out);
    for (int64_t left = n->neighbourhood.forests[0].blocks; left > 0 && conditioning_set && engine_ready(e);
         left -= w.batch) {
        whitening_run(&w, conditioning_set, min64(w.batch, left));
        for (int64_t block = 0; block < w.job.count; block++, conditioning_set += w.size) {
            const double *weights = whitening_weights(&w, block);
            double errors[BLOCK_ROWS] = {0};
            for (int at = 0; at < w.size * BLOCK_ROWS; at++)
                errors[at % BLOCK_ROWS] += conditioning_set[at / BLOCK_ROWS] < 0
                                               ? 0
                                               : weights[at] * v[conditioning_set[at / BLOCK_ROWS]];
            for (int at = 0; at < w.size * BLOCK_ROWS; at++)
                if (conditioning_set[at / BLOCK_ROWS] >= 0)
                    out[conditioning_set[at / BLOCK_ROWS]] += weights[at] * errors[at % BLOCK_ROWS];
        }
    }
    whitening_close(&w);
    covariance_close(&c);
}

/* Neighbours' own K^-1 will not do for a mode. Under heavy noise its inverse less the noise is no covariance,
 * and Newton's steps diverge. That of patches is one, whatever the noise. */
static bool has_patches(vecchia *n) {
    const solver *s = &n->base;
    if (!n->patches.weights && !s->engine->fault->status) {
        covariance c;
        covariance_open(&c, s->engine, n->last.prior, n->last.data->inputs);
        if (!n->patches.conditioning_set || !parameters_are_remembered(&n->patched, n->last.prior)) {
            patches_close(&n->patches);
            n->patches = patches_open(&n->neighbourhood, &c);
            parameters_remember(&n->patched, n->last.prior);
        }
        patches_factor(&n->patches, &n->neighbourhood, &c);
        covariance_close(&c);
    }
    return engine_ready(s->engine);
}

void vecchia_solve(solver *s, block b) {
    vecchia *n = (vecchia *)s;
    double *v = host_alloc(s->engine->fault, s->rows, 2 * sizeof *v);
    for (int64_t i = 0; v && i < b.rows && vectors_get(s->engine, block_rows(b, i, 1), v); i++) {
        if (!n->last.prior->likelihood)
            apply_whitening(n, v, v + s->rows);
        else if (has_patches(n))
            patches_solve(&n->patches, v, v + s->rows);
        vectors_put(s->engine, block_rows(b, i, 1), v + s->rows);
    }
    free(v);
}

void vecchia_diagonal(solver *s, double *out) {
    vecchia *n = (vecchia *)s;
    if (has_patches(n))
        patches_diagonal(&n->patches, out);
}

void vecchia_add_shift(solver *s, const parameter_layout *layout, const target_shift *shift,
                       double *gradient) {
    vecchia *n = (vecchia *)s;
    fault *f = s->engine->fault;
    int64_t rows = n->last.data->rows;
    double *here = host_alloc(f, layout->count, 2 * sizeof *here),
           *nudged = host_copy(f, n->last.data->y.values, rows, sizeof *nudged);
    if (here && nudged && !f->status) {
        s->table->gradient(s, layout, NULL, here, NULL);
        for (int64_t i = 0; i < rows; i++)
            nudged[i] += nudge * shift->shift[i];
        n->neighbourhood.targets = nudged;
        blocks_evaluate(&n->blocks, n->last.prior, rows, layout, here + layout->count, NULL);
        n->neighbourhood.targets = NULL;
        for (int p = 0; p < layout->count; p++)
            gradient[p] += (here[layout->count + p] - here[p]) / nudge;
    }
    free(here);
    free(nudged);
}
