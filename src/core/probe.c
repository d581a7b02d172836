#include "core/probe.h"

#include "core/pool.h"

/* Rows that are solved against the factor's first t.columns rows. */
typedef struct {
    store rows;
    block t;
} probes;

static probes take_scratch(factor *f, int64_t rows, int64_t depth) {
    return (probes){store_take(f->engine, rows, f->data->inputs),
                    pool_take_matrix(f->engine, rows, depth, f->single)};
}

static void give_scratch(factor *f, probes scratch) {
    pool_give(f->engine, scratch.rows.values);
    pool_give(f->engine, scratch.t.base);
}

static void solve_in_scratch(factor *f, probes scratch, int64_t first) {
    if (f->engine->fault->status)
        return;
    engine_phase(f->engine, ACGP_PHASE_READ);
    store_load(scratch.rows, &f->covariance, (row_range){f->data, f->order, first}, f->single,
               &f->mail->bad_row);
    factor_solve_points(f, store_points(scratch.rows), scratch.t, 0, scratch.t.columns);
}

/* S's diagonal and first off-diagonal are row products of T, so the syrk that would give S can wait. */
static void queue_paper_sums(factor *f, probes next) {
    engine *e = f->engine;
    engine_phase(e, ACGP_PHASE_BOUNDS);
    double *neighbour = pool_take_doubles(e, next.rows.count);
    if (!neighbour)
        return;
    covariance_diagonal(&f->covariance, store_points(next.rows), 1, f->single, neighbour);
    factor_project(f, next.rows, next.t, neighbour);
    RUN(e, sums,
        &(sums_job){SUMS_PAPER, next.rows.count, store_at(next.rows, STORE_NOISE), NULL,
                    store_at(next.rows, STORE_VARIANCE), store_at(next.rows, STORE_RESIDUAL), neighbour,
                    .out = f->mail->probed});
    pool_give(e, neighbour);
}

int64_t probe_paper(factor *f, double sums[SUM_SLOTS]) {
    panel *p = factor_panel(f, f->factored_panels);
    int64_t rows = p ? p->l.rows : factor_scratch_rows(f, f->factored);
    if (p) {
        factor_solve_panel(f, p);
        queue_paper_sums(f, (probes){panel_store(f, p), panel_left(p)});
        p->projected = f->factored;
    } else {
        probes scratch = take_scratch(f, rows, f->factored);
        solve_in_scratch(f, scratch, f->factored);
        queue_paper_sums(f, scratch);
        give_scratch(f, scratch);
    }
    factor_collect(f, sums);
    return rows;
}
