#include "solvers/cholesky/first_panel.h"

#include "backend/pool.h"
#include "posterior/vectors.h"
#include "solvers/cholesky/schedule.h"

/* Of the first panel's rows: about twice their prior variance over their pivot. */
static const double useful_condition = 30;

bool first_panel_may_serve(const factor *f, int64_t panel_rows) {
    return f->single && f->cap > FIRST_PANEL_LEAST_ROWS && panel_rows <= FIRST_PANEL_ROWS;
}

void first_panel_factor(factor *f, const panel *first) {
    engine *e = f->engine;
    store rows = panel_store(f, first);
    block l = f->first_panel.l = pool_take_matrix(e, rows.count, rows.count, false);
    engine_phase(e, ACGP_PHASE_FACTOR);
    covariance_fill(&f->covariance, store_points(rows), store_points(rows), l);
    engine_move_vector(e, MOVE_ADD_DIAGONAL, l, store_at(rows, STORE_NOISE));
    RUN(e, potrf, l, &f->mail->failed_pivot);
    RUN(e, combine, first->l, l, COMBINE_SET);
}

void first_panel_keep_if_useful(factor *f) {
    if (!f->engine->fault->status && f->totals.last_condition > useful_condition)
        f->first_panel.below = pool_take_matrix(f->engine, f->cap, f->first_panel.l.rows, false);
    if (!f->first_panel.below.base)
        first_panel_close(f);
    double relief = f->first_panel.below.base ? f->totals.last_condition / 2 : 1;
    f->most_condition.fixed *= relief;
    f->most_condition.per_nat *= relief;
}

void first_panel_close(factor *f) {
    pool_give(f->engine, f->first_panel.l.base);
    pool_give(f->engine, f->first_panel.below.base);
    f->first_panel = (double_panel){0};
}

/* out = k(x, the factor's rows from `first` on), less the first panel's part; t has the first panel's columns
 * for x. */
static void fill(const factor *f, points x, block t, int64_t first, block out, bool lower) {
    engine *e = f->engine;
    int64_t side = vectors_tile(e, f->cap);
    block scratch = pool_take_matrix(e, side, side, false);
    for (int64_t left = 0; left < out.columns; left += side) {
        for (int64_t top = lower ? left : 0; top < out.rows && !e->fault->status; top += side) {
            block k = sub_block(scratch, 0, 0, min64(side, out.rows - top), min64(side, out.columns - left));
            covariance_fill(&f->covariance, sub_points(x, top, k.rows),
                            sub_points(store_points(f->store), first + left, k.columns), k);
            RUN(e, gemm, -1, block_rows(t, top, k.rows), AS_IS,
                block_rows(f->first_panel.below, first + left, k.columns), TRANSPOSED, k);
            RUN(e, combine, sub_block(out, top, left, k.rows, k.columns), k, COMBINE_SET);
        }
    }
    pool_give(e, scratch.base);
}

void first_panel_solve_rows(const factor *f, solved_rows s, int64_t from) {
    engine *e = f->engine;
    points x = store_points(s.rows);
    int64_t width = s.first_panel.columns, first = max64(from, width), to = s.t.columns;
    engine_phase(e, ACGP_PHASE_KERNEL);
    if (from == 0) {
        covariance_fill(&f->covariance, x, sub_points(store_points(f->store), 0, width), s.first_panel);
        RUN(e, trsm, f->first_panel.l, TRANSPOSED, s.first_panel);
        RUN(e, combine, block_columns(s.t, 0, width), s.first_panel, COMBINE_SET);
    }
    fill(f, x, s.first_panel, first, block_columns(s.t, first, to - first), false);
    engine_phase(e, ACGP_PHASE_SOLVE);
    factor_forward(f, s.t, width, first, to);
}

void first_panel_fill_diagonal(const factor *f, const panel *p) {
    fill(f, store_points(panel_store(f, p)), block_rows(f->first_panel.below, p->first, p->l.rows), p->first,
         panel_diagonal(p), true);
}
