#include "posterior/product.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <inttypes.h>
#include <stdlib.h>

/* These two return the number of a row that is not finite, or 0. */
static uint64_t load_from_host(engine *e, strided from, block to) {
    double *staged = host_alloc(e->fault, to.rows, to.columns * sizeof *staged);
    uint64_t bad_row = 0;
    for (int64_t i = 0; staged && i < to.columns; i++)
        for (int64_t c = 0; c < to.rows; c++)
            if (!isfinite(staged[i * to.rows + c] = strided_get(from, i, c)) && !bad_row)
                bad_row = i + 1;
    vectors_put(e, to, staged);
    free(staged);
    return bad_row;
}

static uint64_t load_from_device(engine *e, strided from, block to) {
    int64_t rows = to.columns, size = (to.rows + 2) * rows;
    double *staged = pool_take_doubles(e, size + 1);
    uint64_t bad_row = 0;
    if (!staged)
        return 0;
    engine_shift(e, staged + size, NULL, 0, 1);
    RUN(e, gather,
        &(gather_job){.x = from,
                      .order = shuffle_make(rows, 0, false),
                      .count = rows,
                      .ld = rows,
                      .inputs = (int)to.rows,
                      .out = staged,
                      .bad_row = (uint64_t *)(staged + size)});
    RUN(e, move, &(move_job){MOVE_PUT, to, staged, rows, 1});
    engine_download(e, &bad_row, staged + size, sizeof bad_row);
    engine_wait(e);
    pool_give(e, staged);
    return bad_row;
}

block product_load(const posterior *p, const char *name, const acgp_array *array, int64_t columns) {
    engine *e = &p->context->engine;
    if (!array || !array->values || (unsigned)array->precision > ACGP_SINGLE ||
        (unsigned)array->memory > ACGP_DEVICE)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "%s is NULL, or its precision or its memory is not known",
                  name);
    else if (columns < 1 || columns > INT32_MAX / 2)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "%s has %" PRId64 " columns; give 1 to 2^30", name, columns);
    else if (array->memory == ACGP_DEVICE)
        engine_require_device(e, name, array->values);
    if (!array || e->fault->status)
        return (block){0};
    block b = pool_take_matrix(e, columns, p->rows.count, false);
    strided from = {array->values, array->row_stride, array->column_stride, array->precision == ACGP_SINGLE};
    uint64_t bad_row =
        b.base ? (array->memory == ACGP_DEVICE ? load_from_device : load_from_host)(e, from, b) : 0;
    if (bad_row)
        fault_set(e->fault, ACGP_ERROR_DATA, "row %" PRIu64 " of %s has a value that is NaN or infinite",
                  bad_row, name);
    return b;
}

void product_output(engine *e, block b, acgp_memory memory, double *out) {
    double *place = output_begin(e, memory, out, b.rows * b.columns);
    RUN(e, move, &(move_job){MOVE_GET, b, place, 1, b.rows});
    output_end(e, memory, out, place, b.rows * b.columns);
    engine_wait(e);
}

block product_multiply(posterior *p, block b) {
    engine *e = &p->context->engine;
    int64_t rows = p->rows.count, side = min64(rows, e->traits.tile_rows);
    block out = pool_take_matrix(e, b.rows, rows, false), scratch = pool_take_matrix(e, side, side, false);
    double *columns = pool_take_copy(e, p->rows.columns, (p->inputs + 2) * rows * sizeof *columns),
           *noise = columns ? columns + (p->inputs + 1) * rows : NULL;
    engine_shift(e, noise, noise, p->prior->noise, rows);
    engine_constant(e, out, 0, COMBINE_SET);
    points x = {columns, rows, rows};
    for (int64_t top = 0; noise && top < rows; top += side) {
        for (int64_t left = 0; left <= top && engine_ready(e); left += side) {
            block tile = sub_block(scratch, 0, 0, min64(side, rows - top), min64(side, rows - left));
            covariance_fill(&p->covariance, sub_points(x, top, tile.rows), sub_points(x, left, tile.columns),
                            tile);
            if (left == top)
                engine_move_vector(e, MOVE_ADD_DIAGONAL, tile, noise + top);
            else
                RUN(e, gemm, 1, block_columns(b, left, tile.columns), AS_IS, tile, TRANSPOSED,
                    block_columns(out, top, tile.rows));
            RUN(e, gemm, 1, block_columns(b, top, tile.rows), AS_IS, tile, AS_IS,
                block_columns(out, left, tile.columns));
        }
    }
    pool_give(e, columns);
    pool_give(e, scratch.base);
    return out;
}
