/* With f = L b and b ~ N(0, I), the errors W y + V b are independent. So b has the precision S S' = I + V'V,
 * and the mean -(S S')^-1 V'W y. */
#include "solvers/vecchia/pooling.h"

#include "backend/pool.h"
#include "base/clock.h"
#include "base/statistics.h"
#include "posterior/vectors.h"
#include "solvers/vecchia/conditioning_sets.h"
#include "solvers/vecchia/whitening.h"

#include <stdlib.h>

typedef struct {
    const pooling_request *request;
    whitening whitening;
    int32_t *conditioning_set;
    double *errors; /* W y of a batch, on the host */
    block v, whitened, gram, cross;
    double logdet, squares;
} pass;

static void whiten_targets(pass *p, int64_t blocks) {
    const whitening *w = &p->whitening;
    int64_t rows = blocks * w->own;
    memset(p->errors, 0, rows * p->request->targets * sizeof *p->errors);
    for (int64_t t = 0; t < p->request->targets; t++) {
        const double *y = p->request->centred + t * w->neighbourhood->data->rows;
        for (int64_t at = 0; at < blocks * w->size; at++) {
            const double *weights = whitening_weights(w, at / w->size) + at % w->size * w->own;
            double *errors = p->errors + t * rows + at / w->size * w->own;
            for (int i = 0; i < w->own && p->conditioning_set[at] >= 0; i++)
                errors[i] += weights[i] * y[p->conditioning_set[at]];
        }
    }
    for (int64_t i = 0; i < rows * p->request->targets; i++)
        p->squares += square(p->errors[i]);
}

static void add_batch(pass *p, int64_t first, int64_t blocks) {
    const neighbourhood *n = p->request->neighbourhood;
    engine *e = n->engine;
    block v = block_rows(p->v, 0, blocks * BLOCK_ROWS), whitened = block_rows(p->whitened, 0, v.rows);
    conditioning_sets_of_blocks(n, first, blocks, p->request->neighbours, p->conditioning_set);
    p->logdet += whitening_run(&p->whitening, p->conditioning_set, blocks);
    if (e->fault->status)
        return;
    whiten_targets(p, blocks);
    whitening_inducing_rows(&p->whitening, v);
    vectors_put(e, whitened, p->errors);
    RUN(e, syrk, 1, v, TRANSPOSED, p->gram);
    RUN(e, gemm, -1, whitened, TRANSPOSED, v, AS_IS, p->cross);
}

static double finish(pass *p, inducing_points *inducing) {
    engine *e = p->request->neighbourhood->engine;
    int64_t targets = p->request->targets, count = inducing->count;
    block factor = p->whitening.inducing_factor;
    p->logdet += whitening_factor_inducing(e, p->gram);
    free(inducing->values);
    free(inducing->root);
    inducing->values = host_alloc(e->fault, count, targets * sizeof(double));
    inducing->root = host_alloc(e->fault, count, count * sizeof(double));
    RUN(e, trsm, p->gram, TRANSPOSED, p->cross);
    if (!vectors_get(e, p->cross, inducing->values))
        return NAN;
    for (int64_t i = 0; i < count * targets; i++)
        p->squares -= square(inducing->values[i]);
    RUN(e, trsm, p->gram, AS_IS, p->cross);
    RUN(e, trmm, ON_RIGHT, 1, factor, TRANSPOSED, p->cross);
    vectors_get_apart(e, p->cross, inducing->values);
    RUN(e, trsm, p->gram, TRANSPOSED, factor);
    vectors_get(e, factor, inducing->root);
    return log_likelihood((double)targets * p->logdet, p->squares,
                          targets * p->request->neighbourhood->data->rows);
}

double pooling_run(const pooling_request *r, inducing_points *inducing) {
    engine *e = r->neighbourhood->engine;
    pass p = {r, whitening_open(r->neighbourhood, r->covariance, inducing, r->neighbours, BLOCK_ROWS)};
    int64_t batch = p.whitening.batch, blocks = r->neighbourhood->forests[0].blocks, first = 0;
    p.conditioning_set = host_alloc(e->fault, batch, p.whitening.size * sizeof *p.conditioning_set);
    p.errors = host_alloc(e->fault, batch * BLOCK_ROWS, r->targets * sizeof *p.errors);
    p.v = pool_take_matrix(e, batch * BLOCK_ROWS, inducing->count, false);
    p.whitened = pool_take_matrix(e, batch * BLOCK_ROWS, r->targets, false);
    p.gram = pool_take_matrix(e, inducing->count, inducing->count, false);
    p.cross = pool_take_matrix(e, r->targets, inducing->count, false);
    engine_constant(e, p.gram, 0, COMBINE_SET);
    engine_constant(e, p.cross, 0, COMBINE_SET);
    for (;
         first < blocks && engine_ready(e) && !(r->due > 0 && engine_agree(e, clock_seconds() - r->due) > 0);
         first += batch)
        add_batch(&p, first, min64(batch, blocks - first));
    double lml = first >= blocks && !e->fault->status ? finish(&p, inducing) : NAN;
    pool_give(e, p.v.base);
    pool_give(e, p.whitened.base);
    pool_give(e, p.gram.base);
    pool_give(e, p.cross.base);
    whitening_close(&p.whitening);
    free(p.conditioning_set);
    free(p.errors);
    return lml;
}
