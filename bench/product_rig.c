#include "product_rig.h"

#include "gp/context.h"

enum { LEAF_ROWS = 256 };

bool rig_open(product_rig *rig, job *j) {
    engine *e = rig->engine = context_enter(j->context);
    if (!e)
        return job_check(j, j->context->fault.status);
    int64_t rows = acgp_data_rows(j->data);
    preconditioner_blocks_open(&rig->blocks, e, j->prior, (row_range){j->data, shuffle_make(rows, 0, false)},
                               rows, LEAF_ROWS);
    matrix_open(&rig->matrix, &rig->blocks, j->prior);
    rig->v = bundle_take(e, rows);
    rig->out = bundle_take(e, rows);
    engine_shift(e, rig->v, NULL, 1, rows * BUNDLE);
    return true;
}

bool rig_close(product_rig *rig, job *j) {
    pool_give(rig->engine, rig->v);
    pool_give(rig->engine, rig->out);
    matrix_close(&rig->matrix);
    preconditioner_blocks_close(&rig->blocks);
    return job_check(j, context_leave(j->context));
}
