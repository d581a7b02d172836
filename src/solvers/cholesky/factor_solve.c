/* New rows against a factor: their part of L, and what that takes off their variances and residuals. */
#include "solvers/cholesky/factor.h"

#include "backend/pool.h"
#include "solvers/cholesky/first_panel.h"

solved_rows factor_take_solved(const factor *f, store rows) {
    solved_rows s = {.rows = rows, .t = pool_take_matrix(f->engine, rows.count, f->factored, f->single)};
    if (f->first_panel.below.base)
        s.first_panel = pool_take_matrix(f->engine, rows.count, f->first_panel.l.rows, false);
    return s;
}

void factor_give_solved(const factor *f, solved_rows s) {
    pool_give(f->engine, s.t.base);
    pool_give(f->engine, s.first_panel.base);
}

void factor_solve_rows(const factor *f, solved_rows s, int64_t from) {
    int64_t to = s.t.columns;
    if (from == to)
        return;
    if (s.first_panel.columns) {
        first_panel_solve_rows(f, s, from);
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
                     block_rows(f->first_panel.below, p->first, p->l.rows)};
    factor_solve_rows(f, s, p->solved);
    p->solved = f->factored;
    return s;
}

void factor_project_columns(const factor *f, solved_rows s, int64_t from, int64_t to, project_job job) {
    do {
        bool in_first_panel = from < s.first_panel.columns;
        int64_t end = in_first_panel ? min64(to, s.first_panel.columns) : to;
        job.t = block_columns(in_first_panel ? s.first_panel : s.t, from, end - from);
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
