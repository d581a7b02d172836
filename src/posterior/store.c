#include "posterior/store.h"

#include "backend/pool.h"
#include "gp/kernel/maps.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* An odd number of cache lines, so that the inputs of one point fall in different cache sets. */
static int64_t leading_dimension(int64_t rows) {
    return (ceil_div(rows, 8) | 1) * 8;
}

size_t store_bytes(int64_t rows, int inputs) {
    return leading_dimension(rows) * (inputs + STORE_COLUMNS) * sizeof(double);
}

store store_take(engine *e, int64_t rows, int inputs) {
    return (store){.values = pool_take(e, store_bytes(rows, inputs)),
                   .ld = leading_dimension(rows),
                   .count = rows,
                   .inputs = inputs};
}

static void gather(engine *e, store s, row_range from, uint64_t *bad_row) {
    const acgp_data *data = from.data;
    if (engine_require_device(e, "x", data->x.values) && engine_require_device(e, "y", data->y.values) &&
        engine_require_device(e, "the noise", data->noise.values))
        RUN(e, gather,
            &(gather_job){.x = data->x,
                          .y = from.skip_targets ? (strided){0} : data->y,
                          .noise = data->noise,
                          .order = from.order,
                          .first = from.first,
                          .count = s.count,
                          .ld = s.ld,
                          .inputs = s.inputs,
                          .out = s.values,
                          .bad_row = bad_row});
}

void store_subtract_mean_function(const acgp_prior *prior, row_range from, int64_t count,
                                  const double *columns, double *targets, fault *f) {
    int inputs = from.data->inputs;
    double *x = host_alloc(f, inputs, sizeof *x);
    for (int64_t i = 0; x && i < count && !f->status; i++) {
        for (int d = 0; d < inputs; d++)
            x[d] = columns[d * count + i];
        double mean = prior->mean_function(prior->mean_user, x, inputs);
        if (!isfinite(mean))
            fault_set(f, ACGP_ERROR_CALLBACK, "row %" PRId64 ": the mean function gave %g; it must be finite",
                      data_row_number(from.data, from.order, from.first + i), mean);
        targets[i] -= mean;
    }
    free(x);
}

static void download(engine *e, row_range from, int64_t count, double *columns) {
    store staged = store_take(e, count, from.data->inputs);
    uint64_t *unread = pool_take(e, sizeof *unread); /* the host's check says more */
    gather(e, staged, from, unread);
    engine_copy_columns(e, COPY_DOWN, columns, count, staged.values, staged.ld, count, staged.inputs + 2);
    engine_wait(e);
    pool_give(e, staged.values);
    pool_give(e, unread);
}

void store_fetch(engine *e, row_range from, int64_t count, double *columns) {
    if (from.data->on_device)
        download(e, from, count, columns);
    else
        data_read(from.data, from.order, from.first, count, columns, e->fault);
    if (from.skip_targets)
        memset(columns + from.data->inputs * count, 0, count * sizeof *columns);
    data_validate(from.data, from.order, from.first, count, columns, e->fault);
}

void store_fetch_extra_targets(engine *e, row_range from, int64_t count, double *columns) {
    const acgp_data *all = from.data;
    double *pair = all->extra_count ? host_alloc(e->fault, count, 2 * sizeof *pair) : NULL;
    for (int t = 0; pair && t < all->extra_count && !e->fault->status; t++) {
        acgp_data view = data_with_target(all, t + 1);
        view.inputs = 0;
        from.data = &view;
        store_fetch(e, from, count, pair);
        memcpy(columns + t * count, pair, count * sizeof *pair);
    }
    free(pair);
}

static void load_through_host(engine *e, store s, const acgp_prior *prior, row_range from) {
    double *columns = host_alloc(e->fault, s.count * (s.inputs + 2), sizeof *columns);
    if (!columns)
        return;
    store_fetch(e, from, s.count, columns);
    maps_check_rows(&prior->kernel, from.data, from.order, from.first, s.count, columns, e->fault);
    if (prior->mean_function)
        store_subtract_mean_function(prior, from, s.count, columns, columns + s.inputs * s.count, e->fault);
    for (int64_t i = 0; from.data->noise_share && i < s.count; i++)
        columns[(s.inputs + 1) * s.count + i] =
            data_noise(from.data, shuffle_at(from.order, from.first + i), prior->noise);
    engine_copy_columns(e, COPY_UP, s.values, s.ld, columns, s.count, s.count, s.inputs + 2);
    free(columns);
}

void store_load(store s, const covariance *c, row_range from, bool single, uint64_t *bad_row) {
    engine *e = c->engine;
    if (e->fault->status)
        return;
    /* A mean function runs on the host, so rows on the device come down to meet it. */
    if (from.data->on_device && !c->prior->mean_function)
        gather(e, s, from, bad_row);
    else
        load_through_host(e, s, c->prior, from);
    double *noise = store_at(s, STORE_NOISE), *prior = store_at(s, STORE_PRIOR);
    engine_shift(e, noise, store_at(s, STORE_OWN_NOISE), from.data->noise_share ? 0 : c->prior->noise,
                 s.count);
    engine_shift(e, store_at(s, STORE_CENTRED), store_at(s, STORE_TARGET), -c->prior->mean, s.count);
    covariance_diagonal(c, store_points(s), 0, single, prior);
    engine_add(e, prior, prior, 1, noise, s.count);
}

void store_check(uint64_t bad_row, fault *f) {
    if (bad_row)
        fault_set(
            f, ACGP_ERROR_DATA,
            "row %" PRIu64
            ": a value is NaN or infinite, or the noise variance is negative; correct or remove the row",
            bad_row);
}
