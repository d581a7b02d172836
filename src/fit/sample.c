#include "fit/sample.h"

#include <stdlib.h>

void sample_fetch(sample *s, engine *e, const acgp_data *source, shuffle order, int64_t count) {
    shuffle plain = shuffle_make(count, 0, false), fetching = count == source->rows ? plain : order;
    *s = (sample){.source = source, .order = count == source->rows ? order : plain};
    if (e->fault->status)
        return;
    s->columns = host_alloc(e->fault, count, (source->inputs + 2) * sizeof(double));
    s->index = host_alloc(e->fault, count, 2 * sizeof(int64_t));
    if (e->fault->status)
        return;
    s->numbers = s->index + count;
    store_fetch(e, (row_range){.data = source, .order = fetching}, count, s->columns);
    for (int64_t i = 0; i < count; i++) {
        s->index[i] = shuffle_at(fetching, i);
        s->numbers[i] = data_row_number(source, fetching, i) - 1;
    }
    s->data = data_of_columns(source->context, s->columns, count, source->inputs);
    s->data.file_row = s->numbers;
}

void sample_close(sample *s) {
    free(s->columns);
    free(s->index);
}

shuffle sample_model_order(const sample *s, int64_t count) {
    return count == s->source->rows ? shuffle_make(count, 0, false) : s->order;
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
