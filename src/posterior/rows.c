#include "posterior/rows.h"

#include <stdlib.h>
#include <string.h>

posterior_rows posterior_rows_create(int64_t count, int inputs, int extra_count, fault *f) {
    return (posterior_rows){.count = count,
                            .columns = host_alloc(f, count, (inputs + 3) * sizeof(double)),
                            .index = host_alloc(f, count, sizeof(int64_t)),
                            .extra_count = extra_count,
                            .extra_targets =
                                extra_count ? host_alloc(f, count, 2 * sizeof(double) * extra_count) : NULL};
}

posterior_rows posterior_rows_copy(const posterior *p) {
    fault *f = &p->context->fault;
    const posterior_rows *rows = &p->rows;
    return (posterior_rows){
        rows->count, host_copy(f, rows->columns, rows->count, (p->inputs + 3) * sizeof(double)),
        host_copy(f, rows->index, rows->count, sizeof(int64_t)), rows->extra_count,
        host_copy(f, rows->extra_targets, rows->count * rows->extra_count, 2 * sizeof(double))};
}

posterior_rows posterior_rows_select(const posterior *p, const int64_t *rows, int64_t count) {
    int inputs = p->inputs;
    posterior_rows some = posterior_rows_create(count, inputs, 0, &p->context->fault);
    for (int64_t i = 0; i < count && !posterior_status(p); i++) {
        for (int64_t column = 0; column < inputs + 2; column++)
            some.columns[column * count + i] = p->rows.columns[column * p->rows.count + rows[i]];
        some.columns[inputs * count + i] = strided_get(p->chosen.y, rows[i], 0);
        some.index[i] = p->rows.index[rows[i]];
    }
    return some;
}

static void join_extra_targets(const posterior *p, const acgp_data *data, posterior_rows *all) {
    engine *e = &p->context->engine;
    const posterior_rows *old = &p->rows;
    double *added =
        all->extra_targets ? host_alloc(e->fault, data->rows, all->extra_count * sizeof *added) : NULL;
    if (!added)
        return;
    store_fetch_extra_targets(e, (row_range){.data = data, .order = shuffle_make(data->rows, 0, false)},
                              data->rows, added);
    for (int t = 0; t < all->extra_count; t++)
        for (int64_t i = 0; i < all->count; i++)
            all->extra_targets[t * all->count + i] =
                i < old->count
                    ? old->extra_targets[t * old->count + i]
                    : (added[t * data->rows + i - old->count] - p->units[t].offset) / p->units[t].scale;
    free(added);
}

posterior_rows posterior_rows_join(const posterior *p, const acgp_data *data, int64_t first_index) {
    engine *e = &p->context->engine;
    const posterior_rows *old = &p->rows;
    posterior_rows all =
        posterior_rows_create(old->count + data->rows, data->inputs, old->extra_count, e->fault);
    double *added = host_alloc(e->fault, data->rows, (data->inputs + 2) * sizeof *added);
    if (!e->fault->status) {
        store_fetch(e, (row_range){data, shuffle_make(data->rows, 0, false), 0}, data->rows, added);
        for (int64_t column = 0; column < data->inputs + 2; column++) {
            if (old->count)

                memcpy(all.columns + column * all.count, old->columns + column * old->count,
                       old->count * sizeof(double));
            memcpy(all.columns + column * all.count + old->count, added + column * data->rows,
                   data->rows * sizeof(double));
        }
        for (int64_t i = 0; i < all.count; i++)
            all.index[i] = i < old->count ? old->index[i] : first_index + i - old->count;
        join_extra_targets(p, data, &all);
    }
    free(added);
    return all;
}

posterior_rows posterior_rows_without(const posterior *p, const int64_t *removed, int64_t count) {
    posterior_rows kept = posterior_rows_create(p->rows.count - count, p->inputs, 0, &p->context->fault);
    for (int64_t i = 0, passed = 0; kept.columns && kept.index && i < kept.count; i++) {
        while (passed < count && removed[passed] == i + passed)
            passed++;
        for (int64_t column = 0; column < p->inputs + 2; column++)
            kept.columns[column * kept.count + i] = p->rows.columns[column * p->rows.count + i + passed];
        kept.index[i] = i;
    }
    return kept;
}
