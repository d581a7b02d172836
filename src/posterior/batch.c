#include "posterior/batch.h"

#include "backend/pool.h"

static batch open_with(acgp_model *model, const acgp_data *data, int64_t capacity, bool single) {
    engine *e = &model->context->engine;
    batch b = {.model = model,
               .engine = e,
               .data = data,
               .capacity = capacity,
               .rows = store_take(e, capacity, data->inputs),
               .single = single,
               .bad_row = pool_take(e, sizeof(uint64_t))};
    b.rows.count = 0;
    engine_shift(e, (double *)b.bad_row, NULL, 0, 1);
    return b;
}

batch batch_open(acgp_model *model, const acgp_data *data, bool with_variances) {
    return open_with(model, data, model->kind->batch_rows(model, data->rows, with_variances),
                     with_variances && model->single);
}

batch batch_open_whole(acgp_model *model, const acgp_data *data) {
    return open_with(model, data, data->rows, model->single);
}

batch batch_open_some(acgp_model *model, const acgp_data *data) {
    return open_with(model, data, min64(data->rows, 1024), false);
}

bool batch_check(const batch *b) {
    uint64_t bad_row = 0;
    engine_download(b->engine, &bad_row, b->bad_row, sizeof bad_row);
    if (engine_wait(b->engine))
        store_check(bad_row, b->engine->fault);
    return !b->engine->fault->status;
}

void batch_close(batch *b) {
    batch_check(b);
    pool_give(b->engine, b->rows.values);
    pool_give(b->engine, b->bad_row);
}

bool batch_next(batch *b, bool with_targets) {
    b->first += b->rows.count;
    b->rows.count = min64(b->capacity, b->data->rows - b->first);
    if (b->rows.count > 0)
        store_load(b->rows, &b->model->covariance,
                   (row_range){b->data, shuffle_make(b->data->rows, 0, false), b->first, !with_targets},
                   b->single, b->bad_row);
    return b->rows.count > 0 && !b->engine->fault->status;
}
