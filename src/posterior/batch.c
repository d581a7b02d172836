#include "posterior/batch.h"

#include "backend/pool.h"

static batch open_with(posterior *p, const acgp_data *data, int64_t capacity, bool single) {
    engine *e = &p->context->engine;
    batch b = {.posterior = p,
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

batch batch_open(posterior *p, const acgp_data *data, bool with_variances) {
    int64_t capacity = posterior_status(p) ? 0 : p->solver->table->prepare(p, with_variances, data->rows);
    return open_with(p, data, capacity, with_variances && p->solver->single);
}

batch batch_open_whole(posterior *p, const acgp_data *data) {
    return open_with(p, data, data->rows, p->solver->single);
}

batch batch_open_some(posterior *p, const acgp_data *data) {
    return open_with(p, data, min64(data->rows, 1024), false);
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
        store_load(b->rows, &b->posterior->covariance,
                   (row_range){b->data, shuffle_make(b->data->rows, 0, false), b->first, !with_targets},
                   b->single, b->bad_row);
    return b->rows.count > 0 && !b->engine->fault->status;
}

void batch_upload_anchors(posterior *p) {
    engine *e = &p->context->engine;
    if (p->anchors)
        return;
    int64_t count = p->sites.rows.count * (p->inputs + 3);
    int64_t extra = p->sites.rows.count * p->sites.rows.extra_count;
    double *anchors = pool_take_doubles(e, count + extra);
    engine_upload(e, anchors, p->sites.rows.columns, count * sizeof(double));
    if (anchors && extra) /* so each target's weights follow those of the one before */
        engine_upload(e, anchors + count, posterior_weights(&p->sites.rows, p->inputs, 1),
                      extra * sizeof(double));
    if (engine_wait(e))
        p->anchors = anchors;
    else
        pool_give(e, anchors);
}

/* In double even for a factor in single, because the weights' terms cancel heavily. */
void batch_weigh(const batch *b, int target, contract_by by, double *out) {
    const posterior *p = b->posterior;
    int64_t count = p->sites.rows.count;
    contract_job job = {.by = by,
                        .a = store_points(b->rows),
                        .b = {.x = p->anchors, .ld = count, .count = count},
                        .w = p->anchors + (p->inputs + 2 + target) * count,
                        .out = out,
                        .ld = b->rows.count};
    covariance_contract(&p->covariance, job, false);
}
