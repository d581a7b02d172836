/* Triangular solves against a factor, panel by panel. Right-hand sides are rows. */
#include "cholesky/factor.h"

#include "backend/pool.h"
#include "cholesky/head.h"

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

solved_rows factor_take_solved(const factor *f, store rows) {
    solved_rows s = {.rows = rows, .t = pool_take_matrix(f->engine, rows.count, f->factored, f->single)};
    if (f->head.below.base)
        s.head = pool_take_matrix(f->engine, rows.count, f->head.l.rows, false);
    return s;
}

void factor_give_solved(const factor *f, solved_rows s) {
    pool_give(f->engine, s.t.base);
    pool_give(f->engine, s.head.base);
}

void factor_solve_rows(const factor *f, solved_rows s, int64_t from) {
    int64_t to = s.t.columns;
    if (from == to)
        return;
    if (s.head.columns) {
        head_solve_rows(f, s, from);
        return;
    }
    engine_phase(f->engine, ACGP_PHASE_KERNEL);
    covariance_fill(&f->covariance, store_points(s.rows), sub_points(store_points(f->store), from, to - from),
                    block_columns(s.t, from, to - from));
    engine_phase(f->engine, ACGP_PHASE_SOLVE);
    factor_forward(f, s.t, 0, from, to);
}

solved_rows factor_solve_panel(const factor *f, panel *p) {
    solved_rows s = {panel_store(f, p), block_columns(p->l, 0, f->factored),
                     block_rows(f->head.below, p->first, p->l.rows)};
    factor_solve_rows(f, s, p->solved);
    p->solved = f->factored;
    return s;
}

void factor_project_columns(const factor *f, solved_rows s, int64_t from, int64_t to, project_job job) {
    do {
        bool in_head = from < s.head.columns;
        int64_t end = in_head ? min64(to, s.head.columns) : to;
        job.t = block_columns(in_head ? s.head : s.t, from, end - from);
        job.a = store_at(f->store, STORE_RESIDUAL) + from;
        RUN(f->engine, project, &job);
        job.variance_in = job.variance;
        job.residual_in = job.residual;
        from = end;
    } while (from < to);
}

void factor_project(const factor *f, solved_rows s, double *neighbour) {
    if (!f->engine->fault->status)
        factor_project_columns(f, s, 0, s.t.columns,
                               (project_job){.variance_in = store_at(s.rows, STORE_PRIOR),
                                             .residual_in = store_at(s.rows, STORE_CENTRED),
                                             .variance = store_at(s.rows, STORE_VARIANCE),
                                             .residual = store_at(s.rows, STORE_RESIDUAL),
                                             .neighbour = neighbour});
}
