#include "fit/sample.h"

#include "base/statistics.h"
#include "model/sites.h"

#include <stdlib.h>

static int64_t width_of(const sample *s) {
    return s->source->inputs + 2 + s->source->more_count;
}

static double *more_of(const sample *s, int64_t rows) {
    return s->columns + (s->source->inputs + 2) * rows;
}

static void describe(sample *s, int64_t count) {
    acgp_data data = data_of_columns(s->source->context, s->columns, count, s->source->inputs);
    data.file_row = s->numbers;
    data_add_columns(&data, more_of(s, count), s->source->more_count);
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
    for (int t = 0; t < s->source->more_count; t++)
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
    store_fetch_more(e, (row_range){.data = source, .order = fetching}, count, more_of(s, count));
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
    for (int t = 0; t < s->data.more_count; t++) {
        double *y = more_of(s, rows) + t * rows;
        spread first = usable_spread(s->data.y.values, rows), own = usable_spread(y, rows);
        double scale = own.deviation / first.deviation;
        s->units[t] = (affine){.scale = scale, .offset = own.mean - scale * first.mean};
        for (int64_t i = 0; i < rows; i++)
            y[i] = first.mean + (y[i] - own.mean) / scale;
    }
}

void sample_select(sample *s, const sample *from, const int64_t *positions, int64_t count, fault *f) {
    *s = (sample){.source = from->source, .order = shuffle_make(count, 0, false)};
    if (!allocate(s, count, f))
        return;
    memcpy(s->units, from->units, s->source->more_count * sizeof(affine));
    for (int64_t i = 0; i < count; i++) {
        int64_t row = shuffle_at(from->order, positions ? positions[i] : i);
        for (int column = 0; column < width_of(s); column++)
            s->columns[column * count + i] = from->columns[column * from->data.rows + row];
        s->index[i] = from->index[row];
        s->numbers[i] = from->numbers[row];
    }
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

void sample_close(sample *s) {
    free(s->columns);
    free(s->index);
    free(s->units);
    *s = (sample){0};
}

shuffle sample_model_order(const sample *s, int64_t count) {
    return s->whole && count == s->data.rows ? shuffle_make(count, 0, false) : s->order;
}

void sample_give_rows(const sample *s, int64_t count, acgp_model *model) {
    fault *f = &model->context->fault;
    shuffle order = sample_model_order(s, count);
    model->info.rows = s->source->rows;
    model->info.inputs = s->data.inputs;
    model_set_rows(model, model_rows_create(count, s->data.inputs, s->data.more_count, f));
    if (!model->units && s->data.more_count)
        model->units = host_copy(f, s->units, s->data.more_count, sizeof(affine));
    if (!model->schema.bytes && !s->source->standardized)
        model->schema =
            (blob){host_copy(f, s->source->schema.bytes, s->source->schema.size, 1), s->source->schema.size};
    if (f->status)
        return;
    data_read(&s->data, order, 0, count, model->rows.columns, f);
    store_fetch_more(&model->context->engine, (row_range){.data = &s->data, .order = order}, count,
                     model->rows.more);
    for (int64_t i = 0; i < count; i++)
        model->rows.index[i] = s->index[shuffle_at(order, i)];
    sites_merge(model);
}
