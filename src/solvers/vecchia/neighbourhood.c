#include "solvers/vecchia/neighbourhood.h"

#include "backend/pool.h"
#include "posterior/store.h"

#include <inttypes.h>
#include <stdlib.h>

const char *neighbourhood_refusal(const acgp_prior *prior) {
    products expanded;
    return kernel_is_custom(&prior->kernel)          ? "a custom kernel does not say which rows are near"
           : !products_of(&prior->kernel, &expanded) ? "the kernel multiplies out to over 256 products"
                                                     : NULL;
}

static void close_forests(neighbourhood *n) {
    if (n->device_forests)
        pool_give(n->engine, n->device_forests);
    n->device_forests = NULL;
    while (n->forest_count)
        forest_close(&n->forests[--n->forest_count]);
}

int neighbourhood_metrics(const neighbourhood *n, const acgp_prior *prior, metric out[MOST_METRICS]) {
    fault *f = n->engine->fault;
    return !kernel_fits(&prior->kernel, n->data->inputs, f)
               ? 0
               : metrics_of(&prior->kernel, &n->products, n->data->inputs, n->least, n->most, out, f);
}

/* They may take a quarter of the device's memory, which the groups need more. */
static void upload_forests(neighbourhood *n) {
    engine *e = n->engine;
    if (!e->ops->seek || e->fault->status)
        return;
    uint64_t budget = pool_budget(e);
    n->device_forests = forests_upload(e, n->forests, n->forest_count);
    if (e->fault->status == ACGP_ERROR_MEMORY)
        engine_recover(e);
    if (pool_budget(e) < budget / 4 * 3) {
        pool_give(e, n->device_forests);
        n->device_forests = NULL;
    }
}

bool neighbourhood_follow(neighbourhood *n, const acgp_prior *prior) {
    metric metrics[MOST_METRICS];
    int count = neighbourhood_metrics(n, prior, metrics);
    bool moved = count && count != n->forest_count;
    for (int i = 0; i < count && !moved; i++)
        moved = metric_change(&metrics[i], &n->forests[i].metric) > 0.5;
    if (moved)
        close_forests(n);
    for (int i = 0; i < count; i++) {
        if (moved)
            forest_open(&n->forests[n->forest_count++], n->engine, metrics[i], n->data->x.values,
                        n->data->rows, n->seed, i ? n->forests : NULL);
        else
            free(metrics[i].features);
    }
    if (moved)
        upload_forests(n);
    if (moved && n->engine->fault->status)
        close_forests(n);
    return moved;
}

void neighbourhood_begin(neighbourhood *n, engine *e, const acgp_prior *prior, const acgp_data *data,
                         uint64_t seed) {
    *n = (neighbourhood){.engine = e, .data = data, .seed = seed};
    if (data->rows > INT32_MAX / 2)
        fault_set(e->fault, ACGP_ERROR_MEMORY, "neighbours are sought among at most 2^30 rows; use fewer");
    n->least = e->fault->status ? NULL : host_alloc(e->fault, 2 * (size_t)data->inputs, sizeof(double));
    if (!n->least)
        return;
    n->most = n->least + data->inputs;
    products_of(&prior->kernel, &n->products);
    for (int d = 0; d < data->inputs; d++) {
        const double *x = (const double *)data->x.values + d * data->rows;
        double least = x[0], most = x[0];
        for (int64_t i = 1; i < data->rows; i++) {
            least = x[i] < least ? x[i] : least;
            most = x[i] > most ? x[i] : most;
        }
        n->least[d] = least;
        n->most[d] = most;
    }
}

void neighbourhood_open(neighbourhood *n, engine *e, const acgp_prior *prior, const acgp_data *data,
                        uint64_t seed) {
    neighbourhood_begin(n, e, prior, data, seed);
    if (!e->fault->status && prior->mean_function &&
        (n->targets = host_copy(e->fault, data->y.values, data->rows, sizeof(double))))
        store_subtract_mean_function(prior,
                                     (row_range){.data = data, .order = shuffle_make(data->rows, 0, false)},
                                     data->rows, data->x.values, n->targets, e->fault);
    neighbourhood_follow(n, prior);
}

void neighbourhood_close(neighbourhood *n) {
    close_forests(n);
    free(n->least);
    free(n->targets);
    *n = (neighbourhood){0};
}

group_job neighbourhood_job(const neighbourhood *n, const covariance *c, group_task task, int neighbours,
                            int own) {
    group_job job = {.kernel = {.terms = c->device_terms,
                                .products = n->products.terms,
                                .term_count = c->prior->kernel.term_count,
                                .product_count = n->products.count},
                     .step = 1};
    job.layout = group_lay_out(&job.kernel, task, neighbours, own, n->data->inputs,
                               task < GROUPS_WHITEN ? 1 + n->data->extra_count : 1);
    job.layout.noise = c->prior->noise;
    job.layout.mean = c->prior->mean;
    job.pitch = job.layout.width;
    return job;
}

const double *neighbourhood_column(const neighbourhood *n, int column) {
    const acgp_data *data = n->data;
    if (column == data->inputs)
        return n->targets ? n->targets : data->y.values;
    return column <= data->inputs + 1
               ? (const double *)data->x.values + column * data->rows
               : (const double *)data->extra_targets.values + (column - data->inputs - 2) * data->rows;
}

void neighbourhood_pack(const neighbourhood *n, const int32_t *conditioning_set, int count, int size,
                        int targets, double *rows) {
    int inputs = n->data->inputs;
    for (int column = 0; column < inputs + 1 + targets; column++, rows += size) {
        const double *values = neighbourhood_column(n, column);
        double absent = column == inputs + 1 ? ABSENT_NOISE : values[0];
        for (int i = 0; i < count; i++)
            rows[i] = conditioning_set[i] < 0 ? absent : values[conditioning_set[i]];
    }
    for (int i = 0; i < count; i++)
        rows[i] = conditioning_set[i] < 0 ? 1 : data_noise_share(n->data, conditioning_set[i]);
}

void neighbourhood_fail(const neighbourhood *n, int32_t row) {
    if (row >= 0)
        fault_set(n->engine->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the kernel matrix is not positive definite at row %" PRId64
                  ", which repeats its neighbours or is fixed by them; "
                  "raise the noise, or remove repeated rows",
                  data_row_number(n->data, shuffle_make(1, 0, false), row));
    fault_set(n->engine->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
              "the kernel overflows; bring the points, the variance and the noise to the data's scale");
}
