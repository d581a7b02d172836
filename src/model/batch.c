#include "model/batch.h"

#include "backend/pool.h"

/* What is free may not be known, so a refusal is the test. The block stays in the pool for the batch. */
static bool is_refused(const acgp_model *model, int64_t rows) {
    engine *e = &model->context->engine;
    pool_give(e, pool_take_matrix(e, rows, model->rows.count, model->factor.single).base);
    return e->fault->status == ACGP_ERROR_MEMORY && engine_recover(e);
}

int64_t batch_rows(const acgp_model *model, const acgp_data *data, bool with_factor) {
    int64_t rows = model->rows.count <= 1024 ? 4096 : 2048;
    while (rows > 128 && model->context->engine.traits.memory_limit &&
           (uint64_t)(rows * model->rows.count) * 32 > model->context->engine.traits.memory_limit)
        rows /= 2;
    rows = min64(rows, data->rows);
    while (with_factor && rows > 128 && is_refused(model, rows))
        rows /= 2;
    return rows;
}

batch batch_open(acgp_model *model, const acgp_data *data, int64_t capacity, bool with_factor) {
    engine *e = &model->context->engine;
    batch b = {model,
               e,
               data,
               capacity,
               0,
               store_take(e, capacity, data->inputs),
               .bad_row = pool_take(e, sizeof(uint64_t))};
    if (with_factor)
        b.t = pool_take_matrix(e, capacity, model->rows.count, model->factor.single);
    b.rows.count = 0;
    engine_shift(e, (double *)b.bad_row, NULL, 0, 1);
    return b;
}

void batch_close(batch *b) {
    uint64_t bad_row = 0;
    engine_download(b->engine, &bad_row, b->bad_row, sizeof bad_row);
    if (engine_wait(b->engine))
        store_check(bad_row, b->engine->fault);
    pool_give(b->engine, b->rows.values);
    pool_give(b->engine, b->t.base);
    pool_give(b->engine, b->bad_row);
}

bool batch_next(batch *b, bool with_targets) {
    b->first += b->rows.count;
    b->rows.count = b->t.rows = min64(b->capacity, b->data->rows - b->first);
    if (b->rows.count > 0)
        store_load(b->rows, &b->model->covariance,
                   (row_range){b->data, shuffle_make(b->data->rows, 0, false), b->first, !with_targets},
                   b->t.single, b->bad_row);
    return b->rows.count > 0 && !b->engine->fault->status;
}

void batch_weigh(const batch *b, contract_by by, double *out) {
    const acgp_model *model = b->model;
    int64_t count = model->rows.count;
    contract_job job = {.by = by,
                        .a = store_points(b->rows),
                        .b = {model->anchors, count, count},
                        .w = model->anchors + (model->info.inputs + 2) * count,
                        .out = out,
                        .ld = b->rows.count};
    covariance_contract(&model->covariance, job, false);
}

/* In double even for a factor in single, because the weights' terms cancel heavily. */
void batch_mean(const batch *b) {
    double *mean = store_at(b->rows, STORE_RESIDUAL);
    engine_add(b->engine, mean, NULL, -1, store_at(b->rows, STORE_CENTRED), b->rows.count);
    batch_weigh(b, BY_NOTHING, mean);
}

void batch_variance(const batch *b) {
    const factor *f = &b->model->factor;
    double *variance = store_at(b->rows, STORE_VARIANCE), *prior = store_at(b->rows, STORE_PRIOR);
    covariance_diagonal(&f->covariance, store_points(b->rows), 0, f->single, prior);
    factor_solve_points(f, store_points(b->rows), b->t, 0, f->factored);
    factor_project(f, b->rows, b->t, NULL);
    RUN(b->engine, map, &(map_job){b->rows.count, variance, 1, .x = variance, .x_scale = 1, .floor = 0});
}

double *output_begin(engine *e, acgp_memory memory, double *out, int64_t count) {
    if ((unsigned)memory > ACGP_DEVICE)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "memory %d is not an acgp_memory", (int)memory);
    if (memory != ACGP_DEVICE)
        return pool_take_doubles(e, count);
    return engine_require_device(e, "an output", out) ? out : NULL;
}

void output_end(engine *e, acgp_memory memory, double *out, double *place, int64_t count) {
    if (memory == ACGP_DEVICE)
        return;
    engine_download(e, out, place, count * sizeof(double));
    pool_give(e, place);
}

void output_sum(engine *e, acgp_memory memory, double *out, const double *x, const double *y, int64_t count) {
    if (!out)
        return;
    double *place = output_begin(e, memory, out, count);
    engine_add(e, place, x, 1, y, count);
    output_end(e, memory, out, place, count);
}
