#include "posterior/vectors.h"

#include "backend/pool.h"

#include <stdlib.h>

static void move(engine *e, move_kind kind, block matrix, double *staged, bool apart) {
    RUN(e, move,
        &(move_job){.kind = kind,
                    .matrix = matrix,
                    .array = staged,
                    .row_stride = apart ? matrix.columns : 1,
                    .column_stride = apart ? 1 : matrix.rows});
}

void vectors_put(engine *e, block to, const double *from) {
    double *staged = pool_take_doubles(e, to.rows * to.columns);
    engine_upload(e, staged, from, to.rows * to.columns * sizeof *from);
    move(e, MOVE_PUT, to, staged, false);
    pool_give(e, staged);
}

static bool get(engine *e, block from, double *to, bool apart) {
    double *staged = pool_take_doubles(e, from.rows * from.columns);
    move(e, MOVE_GET, from, staged, apart);
    engine_download(e, to, staged, from.rows * from.columns * sizeof *to);
    pool_give(e, staged);
    return engine_wait(e);
}

bool vectors_get(engine *e, block from, double *to) {
    return get(e, from, to, false);
}

bool vectors_get_apart(engine *e, block from, double *to) {
    return get(e, from, to, true);
}

void vectors_put_signs(engine *e, block to, uint64_t seed, int64_t first) {
    enum { AT_ONCE = 4096 };
    double *signs = host_alloc(e->fault, to.rows, min64(AT_ONCE, to.columns) * sizeof *signs);
    for (int64_t left = 0; signs && left < to.columns; left += AT_ONCE) {
        block part = block_columns(to, left, min64(AT_ONCE, to.columns - left));
        for (int64_t j = 0; j < part.columns; j++)
            for (int64_t p = 0; p < to.rows; p++)
                signs[j * to.rows + p] = vectors_sign(seed, first + p, left + j);
        vectors_put(e, part, signs);
    }
    free(signs);
}
