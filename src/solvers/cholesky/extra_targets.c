#include "solvers/cholesky/extra_targets.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <stdlib.h>

void extra_targets_check_prior(const acgp_prior *prior, const acgp_data *data, fault *f) {
    if (data->extra_count && prior->mean_function)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "a mean function serves one target; subtract it from each of these beforehand");
}

/* L^-1 (y - mean) */
static block whitened(const factor *f) {
    engine *e = f->engine;
    int64_t count = f->data->extra_count * f->factored;
    block t = pool_take_matrix(e, f->data->extra_count, f->factored, f->single);
    double *host = host_alloc(e->fault, count, sizeof *host), *staged = pool_take_doubles(e, count);
    if (host)
        store_fetch_extra_targets(e, (row_range){.data = f->data, .order = f->order}, f->factored, host);
    engine_upload(e, staged, host, count * sizeof *host);
    engine_shift(e, staged, staged, -f->covariance.prior->mean, count);
    RUN(e, move,
        &(move_job){
            .kind = MOVE_PUT, .matrix = t, .array = staged, .row_stride = f->factored, .column_stride = 1});
    factor_forward(f, t, 0, 0, f->factored);
    pool_give(e, staged);
    free(host);
    return t;
}

double extra_targets_lml(const factor *f) {
    engine *e = f->engine;
    if (e->fault->status || !f->data->extra_count)
        return 0;
    block t = whitened(f);
    double *a = host_alloc(e->fault, t.rows * t.columns, sizeof *a), quad = 0, count = f->data->extra_count;
    vectors_get_apart(e, t, a);
    for (int64_t i = 0; a && i < t.rows * t.columns; i++)
        quad += a[i] * a[i];
    pool_give(e, t.base);
    free(a);
    if (!isfinite(quad))
        fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the likelihood overflows; standardise the targets");
    return count * log_likelihood(f->totals.logdet, quad / count, f->factored);
}

block extra_targets_weights(const factor *f) {
    if (f->engine->fault->status || !f->data->extra_count)
        return (block){0};
    block t = whitened(f);
    factor_backward(f, t);
    return t;
}
