#include "solvers/vecchia/patches.h"

#include "backend/pool.h"
#include "base/statistics.h"
#include "posterior/vectors.h"
#include "solvers/vecchia/clusters.h"
#include "solvers/vecchia/whitening.h"

#include <stdlib.h>
#include <string.h>

enum {
    PATCH_ROWS = 128 /* that share their errors where a mode is sought among neighbours */
};

static int32_t *nearby_order(const neighbourhood *n) {
    const metric *m = &n->forests[0].metric;
    double *at = host_alloc(n->engine->fault, n->data->rows, m->count * sizeof *at);
    for (int64_t i = 0; at && i < n->data->rows; i++)
        for (int k = 0; k < m->count; k++)
            at[i * m->count + k] = feature_of(&m->features[k], neighbourhood_column(n, 0) + i, n->data->rows);
    int32_t *order = clusters_arrange(n->engine, at, m->count, n->data->rows);
    free(at);
    return order;
}

patches patches_open(const neighbourhood *n, const covariance *c) {
    patches p = {n->engine, n->data->rows, ceil_div(n->data->rows, PATCH_ROWS)};
    int32_t *order = nearby_order(n);
    p.conditioning_set =
        order ? host_alloc(p.engine->fault, p.count, PATCH_ROWS * sizeof *p.conditioning_set) : NULL;
    for (int64_t i = 0; p.conditioning_set && i < p.count * PATCH_ROWS; i++)
        p.conditioning_set[i] = i < p.rows ? order[i] : -1;
    free(order);
    if (p.conditioning_set && p.count > 1)
        p.inducing = inducing_choose(n, c);
    if (!(p.inducing.rest < useful_inducing_rest))
        inducing_free(&p.inducing);
    return p;
}

void patches_close(patches *p) {
    patches_forget_factor(p);
    inducing_free(&p->inducing);
    free(p->conditioning_set);
    *p = (patches){0};
}

void patches_factor(patches *p, const neighbourhood *n, const covariance *c) {
    engine *e = n->engine;
    whitening w = whitening_open(n, c, &p->inducing, 0, PATCH_ROWS);
    int64_t each = (int64_t)PATCH_ROWS * PATCH_ROWS;
    p->weights = host_alloc(e->fault, p->count, (each + PATCH_ROWS) * sizeof(double));
    if (p->inducing.count) {
        p->v = pool_take_matrix(e, p->count * PATCH_ROWS, p->inducing.count, false);
        p->gram = pool_take_matrix(e, p->inducing.count, p->inducing.count, false);
    }
    for (int64_t first = 0; p->weights && first < p->count && engine_ready(e); first += w.batch) {
        int64_t count = min64(w.batch, p->count - first);
        whitening_run(&w, p->conditioning_set + first * PATCH_ROWS, count);
        for (int64_t i = 0; i < count && !e->fault->status; i++)
            memcpy(p->weights + (first + i) * each, whitening_weights(&w, i), each * sizeof(double));
        if (p->inducing.count)
            whitening_inducing_rows(&w, block_rows(p->v, first * PATCH_ROWS, count * PATCH_ROWS));
    }
    if (p->inducing.count) {
        engine_constant(e, p->gram, 0, COMBINE_SET);
        RUN(e, syrk, 1, p->v, TRANSPOSED, p->gram);
        whitening_factor_inducing(e, p->gram);
    }
    whitening_close(&w);
}

void patches_forget_factor(patches *p) {
    if (p->v.base)
        pool_give(p->engine, p->v.base);
    if (p->gram.base)
        pool_give(p->engine, p->gram.base);
    free(p->weights);
    p->weights = NULL;
    p->v = p->gram = (block){0};
}

/* By Woodbury's identity. */
static void take_off_head(const patches *p, double *errors) {
    engine *e = p->engine;
    block row = pool_take_matrix(e, 1, p->v.rows, false), pull = pool_take_matrix(e, 1, p->v.columns, false);
    vectors_put(e, row, errors);
    engine_constant(e, pull, 0, COMBINE_SET);
    RUN(e, gemm, 1, row, AS_IS, p->v, AS_IS, pull);
    RUN(e, trsm, p->gram, TRANSPOSED, pull);
    RUN(e, trsm, p->gram, AS_IS, pull);
    RUN(e, gemm, -1, pull, AS_IS, p->v, TRANSPOSED, row);
    vectors_get(e, row, errors);
    pool_give(e, row.base);
    pool_give(e, pull.base);
}

void patches_solve(const patches *p, const double *v, double *out) {
    double *errors =
        memset(p->weights + p->count * PATCH_ROWS * PATCH_ROWS, 0, p->count * PATCH_ROWS * sizeof *errors);
    for (int64_t at = 0; at < p->rows; at++) {
        double *restrict own = errors + at / PATCH_ROWS * PATCH_ROWS, value = v[p->conditioning_set[at]];
        for (int64_t i = at % PATCH_ROWS; i < PATCH_ROWS; i++)
            own[i] += p->weights[at * PATCH_ROWS + i] * value;
    }
    if (p->v.base)
        take_off_head(p, errors);
    for (int64_t at = 0; at < p->rows; at++) {
        const double *own = errors + at / PATCH_ROWS * PATCH_ROWS;
        double sum = 0;
        for (int64_t i = at % PATCH_ROWS; i < PATCH_ROWS; i++)
            sum += p->weights[at * PATCH_ROWS + i] * own[i];
        out[p->conditioning_set[at]] = sum;
    }
}

/* Takes |W'V S^-T|^2 off the rows of some patches, where S is the factor of I + V'V. */
static void take_head_off_diagonal(const patches *p, int64_t first, int64_t count, double *out) {
    engine *e = p->engine;
    int64_t rows = count * PATCH_ROWS, top = first * PATCH_ROWS;
    block z = pool_take_matrix(e, rows, p->v.columns, false),
          w = pool_take_matrix(e, PATCH_ROWS, PATCH_ROWS, false);
    double *host = host_alloc(e->fault, rows, p->v.columns * sizeof *host);
    RUN(e, combine, z, block_rows(p->v, top, rows), COMBINE_SET);
    RUN(e, trsm, p->gram, TRANSPOSED, z);
    for (int64_t i = 0; i < count; i++) {
        vectors_put(e, w, p->weights + (first + i) * PATCH_ROWS * PATCH_ROWS);
        RUN(e, trmm, ON_LEFT, 1, w, TRANSPOSED, block_rows(z, i * PATCH_ROWS, PATCH_ROWS));
    }
    bool fetched = vectors_get(e, z, host);
    for (int64_t k = 0; fetched && k < z.columns; k++)
        for (int64_t i = 0; i < min64(rows, p->rows - top); i++)
            out[p->conditioning_set[top + i]] -= square(host[k * rows + i]);
    free(host);
    pool_give(e, z.base);
    pool_give(e, w.base);
}

void patches_diagonal(const patches *p, double *out) {
    enum { AT_ONCE = 16 };
    for (int64_t at = 0; at < p->rows; at++) {
        double sum = 0;
        for (int64_t i = at % PATCH_ROWS; i < PATCH_ROWS; i++)
            sum += square(p->weights[at * PATCH_ROWS + i]);
        out[p->conditioning_set[at]] = sum;
    }
    for (int64_t first = 0; p->v.base && first < p->count && engine_ready(p->engine); first += AT_ONCE)
        take_head_off_diagonal(p, first, min64(AT_ONCE, p->count - first), out);
}
