#include "posterior/bilinear.h"

#include "backend/pool.h"

#include <stdlib.h>

/* With a power of two between them, every output's sums would fall in the same set of the cache. */
enum { ROWS_AT_ONCE = 1016 };

/* The rows' inputs, then u and w. */
static store upload(const covariance *c, row_range rows, int64_t count, const double *u, const double *w) {
    engine *e = c->engine;
    store s = store_take(e, count, c->inputs);
    double *host = host_alloc(e->fault, count, (c->inputs + 2) * sizeof *host);
    if (!host)
        return s;
    data_read(rows.data, rows.order, rows.first, count, host, e->fault);
    for (int64_t i = 0; i < count; i++) {
        int64_t row = shuffle_at(rows.order, rows.first + i);
        host[c->inputs * count + i] = u[row];
        host[(c->inputs + 1) * count + i] = w[row];
    }
    engine_copy_columns(e, COPY_UP, s.values, s.ld, host, count, count, c->inputs + 2);
    engine_wait(e);
    free(host);
    return s;
}

void bilinear_add(const covariance *c, const parameter_layout *layout, row_range rows, int64_t count,
                  const double *u, const double *w, double *gradient) {
    engine *e = c->engine;
    int64_t outputs = covariance_first_output(c, c->prior->kernel.term_count, BY_PARAMETERS),
            size = outputs * ROWS_AT_ONCE;
    store s = upload(c, rows, count, u, w);
    double *sums = pool_take_doubles(e, size), *host = host_alloc(e->fault, size, sizeof *host);
    output_owner *owners = host_alloc(e->fault, outputs, sizeof *owners);
    engine_shift(e, sums, NULL, 0, size);
    for (int64_t first = 0; first < count && !e->fault->status; first += ROWS_AT_ONCE)
        covariance_contract(
            c,
            (contract_job){.by = BY_PARAMETERS,
                           .a = sub_points(store_points(s), first, min64(ROWS_AT_ONCE, count - first)),
                           .b = store_points(s),
                           .u = store_at(s, STORE_TARGET) + first,
                           .w = store_at(s, STORE_OWN_NOISE),
                           .out = sums,
                           .ld = ROWS_AT_ONCE},
            false);
    engine_download(e, host, sums, size * sizeof *host);
    if (engine_wait(e) && host && owners) {
        covariance_output_owners(c, layout, owners);
        for (int64_t at = 0; at < size; at++)
            gradient[owners[at / ROWS_AT_ONCE].parameter] += owners[at / ROWS_AT_ONCE].share * host[at];
    }
    for (int64_t i = 0; i < count; i++) {
        int64_t row = shuffle_at(rows.order, rows.first + i);
        gradient[noise_index(layout)] += c->prior->noise * data_noise_share(rows.data, row) * u[row] * w[row];
        gradient[mean_index(layout)] += u[row];
    }
    pool_give(e, s.values);
    pool_give(e, sums);
    free(host);
    free(owners);
}
