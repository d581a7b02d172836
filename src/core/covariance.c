#include "core/covariance.h"

#include "core/pool.h"

#include <stdlib.h>

/* These bound the scratch of nested expressions, and the entries computed beside a wanted diagonal. */
enum { SCRATCH_COLUMNS = 1024, DIAGONAL_TILE = 128 };

static axis make_axis(const term *t, int d) {
    double extra =
        t->kind == TERM_PERIODIC ? M_PI / term_value(t, FIELD_PERIOD, d) : term_value(t, FIELD_OFFSET, d);
    return (axis){(int64_t)term_value(t, FIELD_COLUMNS, d) - 1, 1 / term_value(t, FIELD_LENGTHSCALE, d),
                  extra};
}

void covariance_open(covariance *c, engine *e, const acgp_prior *prior, int inputs) {
    const kernel *k = &prior->kernel;
    *c = (covariance){e, prior, inputs, .axes = NULL};
    if (!kernel_fits(k, inputs, e->fault))
        return;
    size_t total = 0, used = 0;
    for (int i = 0; i < k->term_count; i++)
        total += term_axis_count(&k->terms[i], inputs);
    axis *axes = host_alloc(e->fault, total, sizeof *axes);
    c->axes = pool_take(e, total * sizeof *axes);
    for (int i = 0; i < k->term_count && axes && c->axes; i++) {
        const term *t = &k->terms[i];
        c->leaves[i] = (leaf){t->kind, term_axis_count(t, inputs), c->axes + used,
                              term_value(t, FIELD_VARIANCE, 0), term_value(t, FIELD_ALPHA, 0)};
        for (int d = 0; d < c->leaves[i].axis_count; d++)
            axes[used++] = make_axis(t, d);
    }
    engine_upload(e, c->axes, axes, total * sizeof *axes);
    free(axes);
}

void covariance_close(covariance *c) {
    if (c->engine)
        pool_give(c->engine, c->axes);
    c->axes = NULL;
}

static void fill_node(const covariance *c, const node *n, fill_job job);

/* For a sum that is multiplied into the block, or a product that is added to it. */
static void fill_through_scratch(const covariance *c, const node *n, fill_job job) {
    engine *e = c->engine;
    block scratch = pool_take_matrix(e, job.a.count, min64(job.b.count, SCRATCH_COLUMNS), job.out.single);
    for (int64_t first = 0; first < job.b.count; first += SCRATCH_COLUMNS) {
        int64_t count = min64(SCRATCH_COLUMNS, job.b.count - first);
        block part = block_columns(scratch, 0, count);
        fill_node(c, n, (fill_job){.a = job.a, .b = sub_points(job.b, first, count), .out = part});
        RUN(e, combine, block_columns(job.out, first, count), part, job.mode);
    }
    pool_give(e, scratch.base);
}

static void fill_node(const covariance *c, const node *n, fill_job job) {
    const node *nodes = c->prior->kernel.nodes;
    combine_mode own = n->kind == NODE_SUM ? COMBINE_ADD : COMBINE_MULTIPLY;
    if (n->kind == NODE_TERM) {
        job.term = c->leaves[n->first_term];
        RUN(c->engine, fill, &job);
    } else if (job.mode == COMBINE_SET || job.mode == own) {
        fill_node(c, &nodes[n->left], job);
        job.mode = own;
        fill_node(c, &nodes[n->right], job);
    } else {
        fill_through_scratch(c, n, job);
    }
}

static const node *root(const covariance *c) {
    return &c->prior->kernel.nodes[c->prior->kernel.node_count - 1];
}

void covariance_fill(const covariance *c, points a, points b, block out) {
    c->engine->kernel_entries += a.count * b.count;
    fill_node(c, root(c), (fill_job){.a = a, .b = b, .out = out});
}

void covariance_fill_lower(const covariance *c, points a, block out) {
    c->engine->kernel_entries += a.count * (a.count + 1) / 2;
    fill_node(c, root(c), (fill_job){.a = a, .b = a, .out = out, .lower = true});
}

/* k(x, x) if it is the same for every x, and otherwise NaN. */
static double stationary_variance(const covariance *c, const node *n) {
    if (n->kind == NODE_TERM) {
        const leaf *t = &c->leaves[n->first_term];
        return t->kind == TERM_LINEAR || t->kind == TERM_CUSTOM ? NAN : t->variance;
    }
    const node *nodes = c->prior->kernel.nodes;
    double left = stationary_variance(c, &nodes[n->left]), right = stationary_variance(c, &nodes[n->right]);
    return n->kind == NODE_SUM ? left + right : left * right;
}

void covariance_diagonal(const covariance *c, points a, int shift, bool single, double *out) {
    engine *e = c->engine;
    double variance = stationary_variance(c, root(c));
    if (!shift && !isnan(variance)) {
        engine_shift(e, out, NULL, variance, a.count);
        return;
    }
    block scratch = pool_take_matrix(e, DIAGONAL_TILE, DIAGONAL_TILE, single);
    for (int64_t first = 0; first < a.count - shift; first += DIAGONAL_TILE) {
        int64_t count = min64(DIAGONAL_TILE, a.count - shift - first);
        block tile = sub_block(scratch, 0, 0, count, count);
        fill_node(c, root(c),
                  (fill_job){.a = sub_points(a, first, count),
                             .b = sub_points(a, first + shift, count),
                             .out = tile,
                             .lower = true});
        engine_move_vector(e, MOVE_GET_DIAGONAL, tile, out + first);
    }
    pool_give(e, scratch.base);
}
