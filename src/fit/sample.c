#include "fit/sample.h"

#include <stdlib.h>

static void describe(sample *s, int64_t count) {
    acgp_data data = data_of_columns(s->source->context, s->columns, count, s->source->inputs);
    data.file_row = s->numbers;
    data.knows_noise_floor = s->data.knows_noise_floor;
    data.noise_floor = s->data.noise_floor;
    s->data = data;
}

static bool allocate(sample *s, int64_t count, fault *f) {
    s->columns = f->status ? NULL : host_alloc(f, count, (s->source->inputs + 2) * sizeof(double));
    s->index = f->status ? NULL : host_alloc(f, count, 2 * sizeof(int64_t));
    if (f->status)
        return false;
    s->numbers = s->index + count;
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
    for (int64_t i = 0; i < count; i++) {
        s->index[i] = shuffle_at(fetching, i);
        s->numbers[i] = data_row_number(source, fetching, i) - 1;
    }
}

void sample_select(sample *s, const sample *from, const int64_t *positions, int64_t count, fault *f) {
    *s = (sample){.source = from->source, .order = shuffle_make(count, 0, false)};
    if (!allocate(s, count, f))
        return;
    for (int64_t i = 0; i < count; i++) {
        int64_t row = shuffle_at(from->order, positions ? positions[i] : i);
        for (int column = 0; column < from->data.inputs + 2; column++)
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
    for (int64_t at = 0; at < (s->data.inputs + 2) * rows; at++)
        if (!dropped[at % rows])
            s->columns[written++] = s->columns[at];
    s->repeats += rows - kept;
    s->order = shuffle_make(kept, s->order.key, s->order.half_bits > 0);
    describe(s, kept);
}

void sample_close(sample *s) {
    free(s->columns);
    free(s->index);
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
    model_set_rows(model, model_rows_create(count, s->data.inputs, f));
    if (!model->schema.bytes)
        model->schema =
            (blob){host_copy(f, s->source->schema.bytes, s->source->schema.size, 1), s->source->schema.size};
    if (f->status)
        return;
    data_read(&s->data, order, 0, count, model->rows.columns, f);
    for (int64_t i = 0; i < count; i++)
        model->rows.index[i] = s->index[shuffle_at(order, i)];
}
