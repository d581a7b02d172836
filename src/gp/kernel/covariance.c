#include "gp/kernel/covariance.h"

#include "backend/pool.h"
#include "gp/kernel/axes.h"

#include <stdlib.h>

/* These bound the scratch of nested expressions, and the entries computed beside a wanted diagonal. */
enum { SCRATCH_COLUMNS = 1024, DIAGONAL_TILE = 128 };

void covariance_open(covariance *c, engine *e, const acgp_prior *prior, int inputs) {
    const kernel *k = &prior->kernel;
    *c = (covariance){e, prior, inputs, .axes = NULL};
    if (kernel_is_custom(k) && !prior->custom)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "the kernel's custom term has no function; give it one with acgp_prior_set_custom_kernel");
    if (!kernel_fits(k, inputs, e->fault))
        return;
    size_t total = 0, used = 0;
    for (int i = 0; i < k->term_count; i++) {
        total += axes_count(&k->terms[i], inputs);
        c->made += axes_made(&k->terms[i]);
    }
    c->coordinates = c->made ? host_alloc(e->fault, c->made, sizeof *c->coordinates) : NULL;
    axis *axes = host_alloc(e->fault, total, sizeof *axes);
    c->axes = pool_take(e, total * sizeof *axes);
    for (int i = 0, made = 0; i < k->term_count && axes && c->axes && (c->coordinates || !c->made); i++) {
        const term *t = &k->terms[i];
        c->device_terms[i] = (device_term){.kind = t->kind == TERM_TREND ? TERM_LINEAR : t->kind,
                                           .axis_count = axes_count(t, inputs),
                                           .axes = c->axes + used,
                                           .variance = term_value(t, FIELD_VARIANCE, 0),
                                           .alpha = term_value(t, FIELD_ALPHA, 0)};
        for (int d = 0; d < c->device_terms[i].axis_count; d++) {
            axis_plan plan = axes_plan(t, inputs, d);
            if (plan.is_made && c->coordinates)
                c->coordinates[made] = plan.of;
            plan.on.column = plan.is_made ? made++ : c->made + plan.on.column;
            axes[used++] = plan.on;
        }
    }
    engine_upload(e, c->axes, axes, total * sizeof *axes);
    free(axes);
}

void covariance_close(covariance *c) {
    if (c->engine)
        pool_give(c->engine, c->axes);
    free(c->coordinates);
    c->axes = NULL;
    c->coordinates = NULL;
}

static void fill_node(const covariance *c, const node *n, fill_job job);

static int fill_through_host(const covariance *c, const fill_job *job) {
    engine *e = c->engine;
    int64_t rows = job->a.count, columns = job->b.count;
    double *out = host_alloc(e->fault, rows * columns + (rows + columns) * c->inputs, sizeof *out);
    if (!out)
        return 0;
    double *x = out + rows * columns, *z = x + rows * c->inputs,
           *staged = pool_take_doubles(e, rows * columns);
    engine_copy_columns(e, COPY_DOWN, x, rows, job->a.x, job->a.ld, rows, c->inputs);
    engine_copy_columns(e, COPY_DOWN, z, columns, job->b.x, job->b.ld, columns, c->inputs);
    fill_job on_host = {.a = {.x = x, .ld = rows, .count = rows},
                        .b = {.x = z, .ld = columns, .count = columns},
                        .out = {.base = out, .ld = rows}};
    acgp_kernel_block wanted = kernel_block_of(&on_host, c->inputs, ACGP_HOST, NULL);
    int code = engine_wait(e) ? c->prior->custom(c->prior->custom_user, &wanted) : 0;
    engine_upload(e, staged, out, rows * columns * sizeof *out);
    RUN(e, move,
        &(move_job){
            .kind = MOVE_PUT, .matrix = job->out, .array = staged, .row_stride = 1, .column_stride = rows});
    pool_give(e, staged);
    free(out);
    return code;
}

static void fill_custom(const covariance *c, fill_job *job) {
    engine *e = c->engine;
    job->a.x += c->made * job->a.ld;
    job->b.x += c->made * job->b.ld;
    int code = !engine_ready(e) ? 0
               : c->prior->custom_on_host && e->ops->reaches
                   ? fill_through_host(c, job)
                   : e->ops->fill_custom(e->state, job, c->inputs, c->prior->custom, c->prior->custom_user);
    if (code)
        fault_set(e->fault, ACGP_ERROR_CALLBACK, "the custom kernel returned %d", code);
    engine_constant(e, job->out, job->term.variance, COMBINE_MULTIPLY);
}

/* For a sum that is multiplied into the block, a product that is added to it, or a custom term that is
 * either. */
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
    job.term = c->device_terms[n->first_term];
    if (n->kind == NODE_TERM && term_distance(job.term.kind) != DISTANCE_CUSTOM) {
        RUN(c->engine, fill, &job);
    } else if (n->kind == NODE_TERM && job.mode == COMBINE_SET) {
        fill_custom(c, &job);
    } else if (n->kind != NODE_TERM && (job.mode == COMBINE_SET || job.mode == own)) {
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
    fill_job job = {.a = covariance_embed(c, a), .b = covariance_embed(c, b), .out = out};
    fill_node(c, root(c), job);
    covariance_unembed(c, job.a);
    covariance_unembed(c, job.b);
}

void covariance_fill_lower(const covariance *c, points a, block out) {
    c->engine->kernel_entries += a.count * (a.count + 1) / 2;
    a = covariance_embed(c, a);
    fill_node(c, root(c), (fill_job){.a = a, .b = a, .out = out, .lower = true});
    covariance_unembed(c, a);
}

/* k(x, x) if it is the same for every x, and otherwise NaN. */
static double stationary_variance(const covariance *c, const node *n) {
    if (n->kind == NODE_TERM) {
        const device_term *t = &c->device_terms[n->first_term];
        return term_distance(t->kind) == DISTANCE_DOT || term_distance(t->kind) == DISTANCE_CUSTOM
                   ? NAN
                   : t->variance;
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
    a = covariance_embed(c, a);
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
    covariance_unembed(c, a);
    pool_give(e, scratch.base);
}

int64_t covariance_first_output(const covariance *c, int term, contract_by by) {
    return contract_first_output(c->device_terms, term, by);
}

/* The parts of the expression that multiply a term. */
typedef struct cofactor {
    const node *node;
    const struct cofactor *next;
} cofactor;

static void contract_term(const covariance *c, const node *n, const cofactor *others, contract_job job) {
    engine *e = c->engine;
    cofactor itself = {n, others};
    job.term = c->device_terms[n->first_term];
    job.out += covariance_first_output(c, n->first_term, job.by) * job.ld;
    if (term_distance(job.term.kind) ==
        DISTANCE_CUSTOM) { /* its one derivative, by the log of its variance, is itself */
        job.term = (device_term){TERM_CONSTANT, .variance = 1};
        others = &itself;
    }
    if (!others) {
        RUN(e, contract, &job);
        return;
    }
    block scratch = pool_take_matrix(e, job.a.count, min64(job.b.count, SCRATCH_COLUMNS), job.single);
    for (int64_t first = 0; first < job.b.count; first += SCRATCH_COLUMNS) {
        contract_job part = contract_columns(job, first, min64(SCRATCH_COLUMNS, job.b.count - first));
        part.factor = block_columns(scratch, 0, part.b.count);
        for (const cofactor *other = others; other; other = other->next)
            fill_node(c, other->node,
                      (fill_job){.a = part.a,
                                 .b = part.b,
                                 .out = part.factor,
                                 .mode = other == others ? COMBINE_SET : COMBINE_MULTIPLY});
        RUN(e, contract, &part);
    }
    pool_give(e, scratch.base);
}

/* The product rule. The value itself needs only one side of a product. */
static void contract_node(const covariance *c, const node *n, const cofactor *others,
                          const contract_job *job) {
    if (n->kind == NODE_TERM) {
        contract_term(c, n, others, *job);
        return;
    }
    const node *left = &c->prior->kernel.nodes[n->left], *right = &c->prior->kernel.nodes[n->right];
    bool product = n->kind == NODE_PRODUCT;
    contract_node(c, left, product ? &(cofactor){right, others} : others, job);
    if (!product || job->by != BY_NOTHING)
        contract_node(c, right, product ? &(cofactor){left, others} : others, job);
}

void covariance_contract(const covariance *c, contract_job job, bool single) {
    job.single = single;
    job.a = covariance_embed(c, job.a);
    job.b = covariance_embed(c, job.b);
    if (!c->engine->fault->status)
        contract_node(c, root(c), NULL, &job);
    covariance_unembed(c, job.a);
    covariance_unembed(c, job.b);
}

/* By symmetry, twice the derivative by the first point. */
void covariance_diagonal_gradients(const covariance *c, points a, bool single, double *out) {
    if (!isnan(stationary_variance(c, root(c))))
        return;
    block identity = pool_take_matrix(c->engine, DIAGONAL_TILE, DIAGONAL_TILE, single);
    engine_identity(c->engine, identity);
    for (int64_t first = 0; first < a.count; first += DIAGONAL_TILE) {
        points tile = sub_points(a, first, min64(DIAGONAL_TILE, a.count - first));
        covariance_contract(c,
                            (contract_job){.by = BY_INPUTS,
                                           .a = tile,
                                           .b = tile,
                                           .m = sub_block(identity, 0, 0, tile.count, tile.count),
                                           .m_scale = 2,
                                           .out = out + first,
                                           .ld = a.count},
                            single);
    }
    pool_give(c->engine, identity.base);
}
