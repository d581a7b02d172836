#include "solvers/cholesky/triangular.h"

#include "backend/pool.h"

void factor_forward(const factor *f, block t, int64_t zeros, int64_t from, int64_t to) {
    for (const panel *p = f->panels; p < f->panels + f->factored_panels && p->first < to; p++) {
        if (p->first < from)
            continue;
        int64_t width = min64(p->l.rows, to - p->first), known = p->first - zeros;
        block columns = block_columns(t, p->first, width);
        if (known > 0)
            RUN(f->engine, gemm, -1, block_columns(t, zeros, known), AS_IS,
                sub_block(p->l, 0, zeros, width, known), TRANSPOSED, columns);
        RUN(f->engine, trsm, sub_block(p->l, 0, p->first, width, width), TRANSPOSED, columns);
    }
}

void factor_backward(const factor *f, block t) {
    for (size_t index = f->factored_panels; index-- > 0;) {
        const panel *p = &f->panels[index];
        block columns = block_columns(t, p->first, p->l.rows);
        RUN(f->engine, trsm, panel_diagonal(p), AS_IS, columns);
        if (p->first > 0)
            RUN(f->engine, gemm, -1, columns, AS_IS, panel_left(p), AS_IS, block_columns(t, 0, p->first));
    }
}

void factor_weights(const factor *f, double *weights) {
    if (factor_is_repaired(f)) {
        engine_upload(f->engine, weights, f->repair.weights, f->factored * sizeof *weights);
        return;
    }
    block vector = pool_take_matrix(f->engine, 1, f->factored, f->single);
    engine_move_vector(f->engine, MOVE_PUT, vector, store_at(f->store, STORE_RESIDUAL));
    factor_backward(f, vector);
    engine_move_vector(f->engine, MOVE_GET, vector, weights);
    pool_give(f->engine, vector.base);
}
