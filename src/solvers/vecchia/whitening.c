#include "solvers/vecchia/whitening.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <stdlib.h>

enum { BATCH_ROWS = 2048 };

static void list_conditioning_set(const whitening *w, int64_t index, int32_t *conditioning_set) {
    for (int k = 0; k < w->inducing->count; k++)
        conditioning_set[k] = w->inducing->rows[k];
    memcpy(conditioning_set + w->inducing->count, w->conditioning_set + index * w->size,
           w->size * sizeof *conditioning_set);
}

static void pack(const void *user, int64_t index, double *rows, double *extras, void *scratch) {
    const whitening *w = user;
    const group_layout *g = &w->job.layout;
    (void)extras;
    list_conditioning_set(w, index, scratch);
    neighbourhood_pack(w->neighbourhood, scratch, g->size, g->size, 1, rows);
    inducing_pack(w->inducing, NULL, g, rows);
    for (int i = 0; i < g->size; i++) /* W does not depend on the targets, which might overflow */
        rows[g->inputs * g->size + i] = g->mean;
}

whitening whitening_open(const neighbourhood *n, const covariance *c, const inducing_points *inducing,
                         int neighbours, int own) {
    engine *e = n->engine;
    whitening w = {n,
                   inducing,
                   neighbourhood_job(n, c, GROUPS_WHITEN, inducing->count + neighbours, own),
                   own,
                   neighbours + own,
                   .batch =
                       min64(ceil_div(n->data->rows, own), max64(BATCH_ROWS / own, 2L * e->traits.threads))};
    w.covariance = c;
    w.job.pack = pack;
    w.job.scratch_bytes = w.job.layout.size * sizeof(int32_t);
    w.job.results = e->fault->status ? NULL : host_alloc(e->fault, w.batch, w.job.pitch * sizeof(double));
    if (inducing->count) {
        w.inducing_factor = pool_take_matrix(e, inducing->count, inducing->count, false);
        vectors_put(e, w.inducing_factor, inducing->factor);
    }
    return w;
}

void whitening_close(const whitening *w) {
    pool_give(w->neighbourhood->engine, w->inducing_factor.base);
    free(w->job.results);
}

double whitening_run(whitening *w, const int32_t *conditioning_set, int64_t count) {
    engine *e = w->neighbourhood->engine;
    double logdet = 0;
    w->conditioning_set = conditioning_set;
    w->job.user = w;
    w->job.count = count;
    covariance_run_groups(w->covariance, &w->job);
    e->kernel_entries += count * w->job.layout.size * (w->job.layout.size + 1) / 2;
    for (int64_t i = 0; i < count && !e->fault->status; i++) {
        const double *results = w->job.results + i * w->job.pitch;
        int member = (int)results[RESULT_FAILED] - 1 - w->inducing->count;
        if (results[RESULT_FAILED] != 0 || !isfinite(results[RESULT_LOGDET]))
            neighbourhood_fail(w->neighbourhood, member < 0 ? -1 : conditioning_set[i * w->size + member]);
        logdet += results[RESULT_LOGDET];
    }
    return logdet;
}

void whitening_inducing_rows(const whitening *w, block v) {
    engine *e = w->neighbourhood->engine;
    double *host = e->fault->status ? NULL : host_alloc(e->fault, v.rows, v.columns * sizeof *host);
    for (int64_t k = 0; host && k < v.columns; k++)
        for (int64_t first = 0; first < v.rows; first += w->own)
            memcpy(host + k * v.rows + first,
                   w->job.results + first / w->own * w->job.pitch + RESULT_EXTRA + k * w->own,
                   min64(w->own, v.rows - first) * sizeof *host);
    vectors_put(e, v, host);
    RUN(e, trmm, ON_RIGHT, 1, w->inducing_factor, AS_IS, v);
    free(host);
}

double whitening_factor_inducing(engine *e, block gram) {
    double pivots[MOST_INDUCING], *staged = pool_take_doubles(e, gram.rows + 1), logdet = 0;
    int failed = 0;
    if (!staged)
        return NAN;
    RUN(e, move, &(move_job){MOVE_ADD_DIAGONAL, gram});
    RUN(e, potrf, gram, (int *)(staged + gram.rows));
    engine_move_vector(e, MOVE_GET_DIAGONAL, gram, staged);
    engine_download(e, pivots, staged, gram.rows * sizeof *pivots);
    engine_download(e, &failed, staged + gram.rows, sizeof failed);
    for (int64_t k = engine_wait(e) ? 0 : gram.rows; k < gram.rows; k++)
        logdet += 2 * log(pivots[k]);
    if (failed || !isfinite(logdet))
        fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the kernel's variance is too far above the noise; raise the noise");
    pool_give(e, staged);
    return logdet;
}
