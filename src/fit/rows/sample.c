#include "fit/rows/sample.h"

#include "base/statistics.h"
#include "posterior/rows.h"
#include "posterior/sites.h"

#include <stdlib.h>

enum { ROWS_A_TASK = 4096 };

static int64_t width_of(const sample *s) {
    return s->source->inputs + 2 + s->source->extra_count;
}

static double *extra_targets_of(const sample *s, int64_t rows) {
    return s->columns + (s->source->inputs + 2) * rows;
}

static void describe(sample *s, int64_t count) {
    acgp_data data = data_of_columns(s->source->context, s->columns, count, s->source->inputs);
    data.file_row = s->numbers;
    data.noise_share = s->noise_share;
    data_add_columns(&data, extra_targets_of(s, count), s->source->extra_count);
    data.knows_noise_floor = s->data.knows_noise_floor;
    data.noise_floor = s->data.noise_floor;
    s->data = data;
}

static bool allocate(sample *s, int64_t count, fault *f) {
    s->columns = f->status ? NULL : host_alloc(f, count, width_of(s) * sizeof(double));
    s->units = f->status ? NULL : host_alloc(f, sample_targets(s), sizeof(affine));
    s->index = f->status ? NULL : host_alloc(f, count, 2 * sizeof(int64_t));
    if (f->status)
        return false;
    s->numbers = s->index + count;
    for (int t = 0; t < s->source->extra_count; t++)
        s->units[t] = unchanged;
    describe(s, count);
    return true;
}

void sample_fetch(sample *s, engine *e, const acgp_data *source, shuffle order, int64_t count) {
    bool whole = count == source->rows;
    shuffle plain = shuffle_make(count, 0, false), fetching = whole ? plain : order;
    *s = (sample){.source = source, .order = whole ? order : plain, .whole = whole};
    if (!allocate(s, count, e->fault))
        return;
    store_fetch(e, (row_range){.data = source, .order = fetching}, count, s->columns);
    store_fetch_extra_targets(e, (row_range){.data = source, .order = fetching}, count,
                              extra_targets_of(s, count));
    for (int64_t i = 0; i < count; i++) {
        s->index[i] = shuffle_at(fetching, i);
        s->numbers[i] = data_row_number(source, fetching, i) - 1;
    }
}

static spread usable_spread(const double *y, int64_t rows) {
    spread found = spread_of(y, rows);
    found.deviation = found.deviation > 0 && isfinite(found.deviation) ? found.deviation : 1;
    return found;
}

void sample_scale_targets(sample *s) {
    int64_t rows = s->data.rows;
    for (int t = 0; t < s->data.extra_count; t++) {
        double *y = extra_targets_of(s, rows) + t * rows;
        spread first = usable_spread(s->data.y.values, rows), own = usable_spread(y, rows);
        double scale = own.deviation / first.deviation;
        s->units[t] = (affine){.scale = scale, .offset = own.mean - scale * first.mean};
        for (int64_t i = 0; i < rows; i++)
            y[i] = first.mean + (y[i] - own.mean) / scale;
    }
}

typedef struct {
    const sample *to, *from;
    const int64_t *positions;
} selection;

/* The rows are found first, so that their loads need not wait for each other. */
static void select_part(const void *work, int64_t part, int64_t parts) {
    const selection *job = work;
    const sample *s = job->to, *from = job->from;
    int64_t rows[ROWS_A_TASK], first = part * ROWS_A_TASK, count = min64(ROWS_A_TASK, s->data.rows - first);
    (void)parts;
    for (int64_t i = 0; i < count; i++)
        rows[i] = shuffle_at(from->order, job->positions ? job->positions[first + i] : first + i);
    for (int64_t column = 0; column < width_of(s); column++)
        for (int64_t i = 0; i < count; i++)
            s->columns[column * s->data.rows + first + i] = from->columns[column * from->data.rows + rows[i]];
    for (int64_t i = 0; i < count; i++) {
        s->index[first + i] = from->index[rows[i]];
        s->numbers[first + i] = from->numbers[rows[i]];
        if (s->noise_share)
            s->noise_share[first + i] = from->noise_share[rows[i]];
    }
}

void sample_select(sample *s, const sample *from, const int64_t *positions, int64_t count, fault *f) {
    *s = (sample){.source = from->source, .order = shuffle_make(count, 0, false)};
    s->noise_share = from->noise_share ? host_alloc(f, count, sizeof(double)) : NULL;
    if (!allocate(s, count, f))
        return;
    memcpy(s->units, from->units, s->source->extra_count * sizeof(affine));
    RUN(sample_engine(from), run_on_host, select_part, &(selection){s, from, positions},
        ceil_div(count, ROWS_A_TASK));
}

void sample_drop(sample *s, const bool *dropped) {
    int64_t rows = s->data.rows, kept = 0, written = 0;
    for (int64_t i = 0; i < rows; i++) {
        s->index[kept] = s->index[i];
        s->numbers[kept] = s->numbers[i];
        kept += !dropped[i];
    }
    for (int64_t at = 0; at < width_of(s) * rows; at++)
        if (!dropped[at % rows])
            s->columns[written++] = s->columns[at];
    s->repeats += rows - kept;
    s->order = shuffle_make(kept, s->order.key, s->order.half_bits > 0);
    describe(s, kept);
}

static void merge(sample *s, partition sites, fault *f) {
    sample *rows = host_copy(f, s, 1, sizeof *s);
    if (!rows) {
        free(sites.of_row);
        return;
    }
    *s = (sample){.source = rows->source,
                  .order = shuffle_make(sites.count, rows->order.key, rows->order.half_bits > 0),
                  .whole = rows->whole,
                  .repeats = rows->repeats,
                  .noise_share = host_alloc(f, sites.count, sizeof(double)),
                  .unmerged = rows,
                  .sites = sites};
    if (!allocate(s, sites.count, f))
        return;
    memcpy(s->units, rows->units, s->source->extra_count * sizeof(affine));
    replicates_merge(&rows->data, sites, 0,
                     (site_table){s->columns, extra_targets_of(s, sites.count), s->noise_share, s->index});
    for (int64_t site = 0; site < sites.count; site++) {
        s->numbers[site] = rows->numbers[s->index[site]];
        s->index[site] = rows->index[s->index[site]];
    }
}

void sample_merge(sample *s, fault *f) {
    partition points = partition_rows(s->columns, s->data.rows, s->data.inputs, f),
              sites = partition_refine(points, s->data.noise.values, 1, f);
    free(points.of_row);
    if (sites.of_row)
        merge(s, sites, f);
}

void sample_close(sample *s) {
    if (s->unmerged)
        sample_close(s->unmerged);
    free(s->unmerged);
    free(s->sites.of_row);
    free(s->noise_share);
    free(s->columns);
    free(s->index);
    free(s->units);
    *s = (sample){0};
}

shuffle sample_kept_order(const sample *s, int64_t count) {
    return s->whole && count == s->data.rows ? shuffle_make(count, 0, false) : s->order;
}

/* The rows at the first `count` sites, site by site. To be freed. */
static int64_t *rows_at_sites(const sample *s, int64_t count, int64_t *total, fault *f) {
    int64_t *next = host_alloc(f, s->sites.count, sizeof *next);
    for (int64_t i = 0; next && i < count; i++)
        next[shuffle_at(s->order, i)] = 1;
    for (int64_t row = 0; next && row < s->sites.rows; row++)
        next[s->sites.of_row[row]] += next[s->sites.of_row[row]] > 0;
    *total = 0;
    for (int64_t i = 0; next && i < count;
         i++) { /* from one more than its rows to one past its first place */
        int64_t *site = next + shuffle_at(s->order, i), rows = *site - 1;
        *site = *total + 1;
        *total += rows;
    }
    int64_t *rows = next ? host_alloc(f, *total, sizeof *rows) : NULL;
    for (int64_t row = 0; rows && row < s->sites.rows; row++)
        if (next[s->sites.of_row[row]])
            rows[next[s->sites.of_row[row]]++ - 1] = row;
    free(next);
    return rows;
}

static void give(const sample *s, int64_t count, posterior *p) {
    fault *f = &p->context->fault;
    shuffle order = sample_kept_order(s, count);
    posterior_rows rows = posterior_rows_create(count, s->data.inputs, s->data.extra_count, f);
    rows.noise_share = s->noise_share ? host_alloc(f, count, sizeof(double)) : NULL;
    posterior_set_rows(p, rows);
    if (!p->units && s->data.extra_count)
        p->units = host_copy(f, s->units, s->data.extra_count, sizeof(affine));
    if (f->status)
        return;
    data_read(&s->data, order, 0, count, rows.columns, f);
    store_fetch_extra_targets(&p->context->engine, (row_range){.data = &s->data, .order = order}, count,
                              rows.extra_targets);
    for (int64_t i = 0; i < count; i++) {
        rows.index[i] = s->index[shuffle_at(order, i)];
        if (rows.noise_share)
            rows.noise_share[i] = s->noise_share[shuffle_at(order, i)];
    }
    sites_merge(p);
}

void sample_give_rows(const sample *s, int64_t count, bool for_trial, posterior *p) {
    fault *f = &p->context->fault;
    if (for_trial || !s->unmerged) {
        give(s, count, p);
    } else if (count == s->data.rows) {
        give(s->unmerged, s->unmerged->data.rows, p);
    } else {
        sample stored = *s->unmerged, chosen;
        int64_t total, *rows = rows_at_sites(s, count, &total, f);
        stored.order = shuffle_make(stored.data.rows, 0, false);
        sample_select(&chosen, &stored, rows, total, f);
        if (!f->status)
            give(&chosen, total, p);
        sample_close(&chosen);
        free(rows);
    }
}
