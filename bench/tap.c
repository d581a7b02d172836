#include "tap.h"

#include "solvers/vecchia/metric.h"

static struct {
    const backend *source;
    backend table;
    listener to;
} tap;

#define TAPPED(operation, name, priced, ...)                                                                 \
    (tap.to.before(), tap.source->operation(state, __VA_ARGS__), tap.to.after(name, priced))
#define JOB(operation, type, priced)                                                                         \
    static void operation(backend_state *state, const type *job) {                                           \
        TAPPED(operation, #operation, priced, job);                                                          \
    }

static price of_bytes(double bytes, int launches) {
    return price_vectors(tap.to.card, bytes, launches);
}

JOB(embed, embed_job, of_bytes(24.0 * (double)job->x.count, 1))
JOB(map, map_job, of_bytes(24.0 * (double)job->count, 1))
JOB(move, move_job, of_bytes(16.0 * (double)(job->matrix.rows * move_columns(job)), 1))
JOB(rotate, rotate_job, of_bytes(2 * block_bytes(job->l) * (double)job->rank, 1))
JOB(mix, mix_job, of_bytes(16.0 * (double)(job->count * job->members), 1))
JOB(fill, fill_job, price_fill(tap.to.card, job))
JOB(contract, contract_job, price_contract(tap.to.card, job))
JOB(project, project_job, of_bytes(block_bytes(job->t), 3))
/* One block of about 64 threads does it all, so no peak applies. */
JOB(sums, sums_job, ((price){COST_VECTORS, of_bytes(64.0 * 64 * (double)job->count, 1).seconds, 1}))
JOB(sparse, sparse_job, of_bytes(8.0 * (double)job->matrix.rows * job->matrix.size, 1))
JOB(blend, blend_job, of_bytes(24.0 * BUNDLE * (double)job->rows, 2))

static void fetch(backend_state *state, void *to, const void *from, size_t bytes) {
    tap.source->copy(state, &(copy_job){COPY_DOWN, to, from, bytes, 1, bytes, bytes});
}

/* A product's kernel is in the back end's memory. */
static void multiply(backend_state *state, const product_job *job) {
    device_term terms[MAX_TERMS] = {0};
    uint64_t products[MOST_PRODUCTS] = {0};
    fetch(state, terms, job->kernel.terms, job->kernel.term_count * sizeof *terms);
    fetch(state, products, job->kernel.products, job->kernel.product_count * sizeof *products);
    tap.source->wait(state);
    product_job here = *job;
    here.kernel.terms = terms;
    here.kernel.products = products;
    TAPPED(multiply, job->u ? "derive" : "multiply", price_product(tap.to.card, &here), job);
}

static void combine(backend_state *state, block out, block in, combine_mode mode) {
    TAPPED(combine, "combine", of_bytes(2 * block_bytes(out) + block_bytes(in), 1), out, in, mode);
}

static price of_algebra(block out, double depth, int64_t chain) {
    return price_algebra(tap.to.card, out, (double)out.rows * (double)out.columns * depth, chain);
}

static void gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c) {
    TAPPED(gemm, "gemm", of_algebra(c, 2.0 * (double)(ta ? a.rows : a.columns), 0), alpha, a, ta, b, tb, c);
}

static void syrk(backend_state *state, double alpha, block a, transpose ta, block c) {
    TAPPED(syrk, "syrk", of_algebra(c, (double)(ta ? a.rows : a.columns), 0), alpha, a, ta, c);
}

static void trsm(backend_state *state, block l, transpose tl, block b) {
    TAPPED(trsm, "trsm", of_algebra(b, (double)l.rows, l.rows / 4), l, tl, b);
}

static void trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b) {
    TAPPED(trmm, "trmm", of_algebra(b, (double)l.rows, 0), on, alpha, l, tl, b);
}

static void potrf(backend_state *state, block a, int *failed) {
    TAPPED(potrf, "potrf", of_algebra(a, (double)a.rows / 3, a.rows), a, failed);
}

backend *tap_begin(engine *e, listener l) {
    backend *t = &tap.table;
    *t = *(tap.source = e->ops);
    tap.to = l;
#define WRAP(operation) t->operation = operation
    WRAP(map), WRAP(embed), WRAP(move), WRAP(combine), WRAP(fill), WRAP(contract), WRAP(project), WRAP(sums);
    WRAP(multiply), WRAP(sparse), WRAP(blend), WRAP(gemm), WRAP(syrk), WRAP(trsm), WRAP(trmm), WRAP(potrf);
    WRAP(rotate), WRAP(mix);
    e->ops = t;
    return t;
}

const backend *tap_source(void) {
    return tap.source;
}

void tap_end(engine *e) {
    e->ops = tap.source;
}
