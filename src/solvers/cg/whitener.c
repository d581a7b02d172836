#include "solvers/cg/whitener.h"

#include "base/statistics.h"
#include "posterior/vectors.h"
#include "solvers/vecchia/whitening.h"

#include <stdlib.h>

/* The conditioning rows, and after them where each row stands among them, by a counting sort. */
static void upload_conditioning_sets(whitener *w, const preconditioner_blocks *l) {
    engine *e = w->engine;
    int64_t places = l->count * w->sparse.size, count = 2 * places + l->rows + 2;
    int32_t *there = pool_take(e, count * sizeof *there),
            *host = there ? host_alloc(e->fault, count, sizeof *host) : NULL;
    w->sparse.conditioning_set = there;
    if (!host)
        return;
    int32_t *uses = host + places, *first = uses + places;
    memcpy(host, l->conditioning_set, places * sizeof *host);
    for (int64_t at = 0; at < places; at++)
        first[host[at] + 2] += host[at] >= 0;
    for (int64_t i = 0; i < l->rows; i++)
        first[i + 2] += first[i + 1];
    for (int32_t at = 0; at < places; at++)
        if (host[at] >= 0)
            uses[first[host[at] + 1]++] = at;
    engine_upload(e, there, host, count * sizeof *host);
    w->sparse.uses = there + places;
    w->sparse.first_use = there + 2 * places;
    free(host);
}

static void fill(whitener *w, const preconditioner_blocks *l, const covariance *c,
                 const inducing_points *inducing) {
    engine *e = w->engine;
    whitening groups = whitening_open(&l->neighbourhood, c, inducing, l->neighbours, l->own);
    int64_t each_block = (int64_t)groups.size * groups.own;
    double *weights = pool_take_doubles(e, l->count * each_block);
    w->sparse.weights = weights;
    for (int64_t first = 0; first < l->count && !e->fault->status; first += groups.batch) {
        int64_t count = min64(groups.batch, l->count - first), top = first * l->own;
        w->logdet += whitening_run(&groups, l->conditioning_set + first * groups.size, count);
        engine_copy_columns(e, COPY_UP, weights + first * each_block, each_block,
                            whitening_weights(&groups, 0), groups.job.pitch, each_block, count);
        if (inducing->count)
            whitening_inducing_rows(&groups, block_rows(w->v, top, min64(count * l->own, l->rows - top)));
    }
    if (!e->fault->status) {
        each squares = bundle_dots(e, l->count * each_block / BUNDLE, weights, weights);
        for (int i = 0; i < BUNDLE; i++)
            w->squares += squares.at[i];
    }
    whitening_close(&groups);
}

static void factor_inducing(whitener *w) {
    engine *e = w->engine;
    w->s = pool_take_matrix(e, w->v.columns, w->v.columns, false);
    w->s_plus_one = pool_take_matrix(e, w->v.columns, w->v.columns, false);
    engine_constant(e, w->s, 0, COMBINE_SET);
    RUN(e, syrk, 1, w->v, TRANSPOSED, w->s);
    w->logdet += whitening_factor_inducing(e, w->s);
    RUN(e, combine, w->s_plus_one, w->s, COMBINE_SET);
    RUN(e, move, &(move_job){MOVE_ADD_DIAGONAL, w->s_plus_one});
}

void whitener_open(whitener *w, const preconditioner_blocks *l, const kernel_matrix *k) {
    engine *e = l->neighbourhood.engine;
    *w = (whitener){e, {.rows = l->rows, .own = l->own, .size = l->neighbours + l->own}};
    inducing_points inducing = l->count > PRECONDITIONER_NEIGHBOURS + 1
                                   ? inducing_choose(&l->neighbourhood, &k->covariance)
                                   : (inducing_points){0};
    if (!(inducing.rest < useful_inducing_rest))
        inducing_free(&inducing);
    if (inducing.count)
        w->v = pool_take_matrix(e, l->rows, inducing.count, false);
    upload_conditioning_sets(w, l);
    fill(w, l, &k->covariance, &inducing);
    if (inducing.count)
        factor_inducing(w);
    inducing_free(&inducing);
}

void whitener_close(whitener *w) {
    const void *held[] = {w->sparse.conditioning_set, w->sparse.weights, w->v.base, w->s.base,
                          w->s_plus_one.base};
    for (size_t i = 0; w->engine && i < sizeof held / sizeof *held; i++)
        pool_give(w->engine, held[i]);
    *w = (whitener){0};
}

static void move_bundle(engine *e, move_kind kind, block as_rows, const double *bundle) {
    RUN(e, move, &(move_job){kind, as_rows, (double *)bundle, .row_stride = 1, .column_stride = BUNDLE});
}

/* z'V, to be given back. It leaves z' in `as_rows`. */
static block project(const whitener *w, const double *z, block as_rows) {
    engine *e = w->engine;
    block projected = pool_take_matrix(e, BUNDLE, w->v.columns, false);
    move_bundle(e, MOVE_PUT, as_rows, z);
    engine_constant(e, projected, 0, COMBINE_SET);
    RUN(e, gemm, 1, as_rows, AS_IS, w->v, AS_IS, projected);
    return projected;
}

/* out = op(G) in */
static void apply_inducing(const whitener *w, transpose op, const double *in, double *out) {
    engine *e = w->engine;
    block as_rows = pool_take_matrix(e, BUNDLE, w->sparse.rows, false), t = project(w, in, as_rows);
    RUN(e, trsm, op == TRANSPOSED ? w->s : w->s_plus_one, TRANSPOSED, t);
    RUN(e, trsm, op == TRANSPOSED ? w->s_plus_one : w->s, AS_IS, t);
    RUN(e, gemm, -1, t, AS_IS, w->v, TRANSPOSED, as_rows);
    move_bundle(e, MOVE_GET, as_rows, out);
    pool_give(e, as_rows.base);
    pool_give(e, t.base);
}

void whitener_apply(const whitener *w, const double *in, double *out) {
    RUN(w->engine, sparse, &(sparse_job){w->sparse, SPARSE_MULTIPLY, in, out});
    if (w->v.base)
        apply_inducing(w, TRANSPOSED, out, out);
}

static void transpose_sparse(const whitener *w, const double *in, double *out) {
    engine *e = w->engine;
    sparse_job spread_out = {w->sparse, SPARSE_SPREAD, in};
    spread_out.out = bundle_take(e, sparse_entries(&spread_out));
    RUN(e, sparse, &spread_out);
    RUN(e, sparse, &(sparse_job){w->sparse, SPARSE_COLLECT, spread_out.out, out});
    pool_give(e, spread_out.out);
}

void whitener_transpose(const whitener *w, const double *in, double *out) {
    if (w->v.base)
        apply_inducing(w, AS_IS, in, out);
    transpose_sparse(w, w->v.base ? out : in, out);
}

each whitener_control(const whitener *w, const kernel_matrix *k, bool single, const double *z) {
    engine *e = w->engine;
    int64_t rows = w->sparse.rows;
    double *u = bundle_take(e, rows), *product = bundle_take(e, rows), projected[BUNDLE * MOST_INDUCING];
    block as_rows = pool_take_matrix(e, BUNDLE, rows, false), t = project(w, z, as_rows);
    transpose_sparse(w, z, u);
    matrix_multiply(k, single, u, product);
    each control = bundle_dots(e, rows, u, product);
    for (int64_t at = vectors_get(e, t, projected) ? 0 : BUNDLE * t.columns; at < BUNDLE * t.columns; at++)
        control.at[at % BUNDLE] -= square(projected[at]);
    pool_give(e, u);
    pool_give(e, product);
    pool_give(e, as_rows.base);
    pool_give(e, t.base);
    return control;
}
