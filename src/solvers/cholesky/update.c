/* Without the removed rows and columns, L is still triangular. With V the removed columns at the rows that
 * stay,
 *
 *     K = L L' + V V' = L (I + P P') L',      P = L^-1 V.
 *
 * The Givens rotations that turn [I P] into a triangle do the same for [L V]. They follow from P alone (Gill,
 * Golub, Murray and Saunders, 1974), so every row of L can then be turned at once. */
#include "solvers/cholesky/update.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <stdlib.h>

/* Past this height a panel's products run at full speed. */
enum { MOST_MERGED_ROWS = 512 };
/* As measured: the operations of a factorisation that take as long as one entry's rotation by one vector. */
static const double rotation_operations = 18;

static panel finished_panel(block l, int64_t first) {
    return (panel){.l = l, .first = first, .solved = first, .projected = -1};
}

void factor_merge_panels(factor *f) {
    engine *e = f->engine;
    while (f->panel_count > 1 && !e->fault->status) {
        panel *lower = &f->panels[f->panel_count - 1], *upper = lower - 1;
        int64_t rows = upper->l.rows + lower->l.rows;
        if (upper->l.rows >= 2 * lower->l.rows || rows > MOST_MERGED_ROWS)
            return;
        block merged = pool_take_matrix(e, rows, lower->l.columns, f->single);
        if (!merged.base) {
            if (e->fault->status == ACGP_ERROR_MEMORY) /* the factor is whole as it is */
                engine_recover(e);
            return;
        }
        RUN(e, combine, sub_block(merged, 0, 0, upper->l.rows, upper->l.columns), upper->l, COMBINE_SET);
        RUN(e, combine, block_rows(merged, upper->l.rows, lower->l.rows), lower->l, COMBINE_SET);
        pool_give(e, upper->l.base);
        pool_give(e, lower->l.base);
        *upper = finished_panel(merged, upper->first);
        f->factored_panels = --f->panel_count;
    }
}

void factor_take_targets(factor *f) {
    engine *e = f->engine;
    int64_t rows = f->store.count = f->rows = f->cap = f->loaded = f->factored;
    f->order = shuffle_make(rows, 0, false);
    store_load(f->store, &f->covariance, (row_range){f->data, f->order}, false, &f->mail->bad_row);
    block a = pool_take_matrix(e, 1, rows, false);
    engine_move_vector(e, MOVE_PUT, a, store_at(f->store, STORE_CENTRED));
    factor_forward(f, a, 0, 0, rows);
    engine_move_vector(e, MOVE_GET, a, store_at(f->store, STORE_RESIDUAL));
    pool_give(e, a.base);
    for (const panel *p = f->panels; p < f->panels + f->panel_count; p++)
        engine_move_vector(e, MOVE_GET_DIAGONAL, panel_diagonal(p),
                           store_at(panel_store(f, p), STORE_VARIANCE));
    f->totals = (factor_totals){0};
    factor_sum(f, f->store);
    f->uncollected = rows;
    factor_collect(f, NULL);
}

typedef struct {
    const int64_t *at;
    int64_t count;
} removal;

static int64_t removed_before(removal r, int64_t position) {
    int64_t count = 0;
    while (count < r.count && r.at[count] < position)
        count++;
    return count;
}

/* The positions that stay between removed ones: run k ends before the k-th of those, within first..end. */
typedef struct {
    int64_t first, count;
} run;

static run run_of(removal r, int64_t k, int64_t first, int64_t end) {
    first = max64(first, k ? r.at[k - 1] + 1 : 0);
    return (run){first, min64(end, k < r.count ? r.at[k] : end) - first};
}

/* Writes V to the host, as columns of the rows that stay. `v` has the space for all the rows. */
static void fetch_removed_columns(const factor *f, removal r, double *v) {
    engine *e = f->engine;
    double *staged = pool_take_doubles(e, r.count * f->factored);
    engine_shift(e, staged, NULL, 0, r.count * f->factored);
    for (int64_t k = 0; staged && k < r.count; k++) {
        for (const panel *p = f->panels; p < f->panels + f->panel_count; p++) {
            int64_t top = max64(0, r.at[k] - p->first);
            if (top < p->l.rows)
                RUN(e, move,
                    &(move_job){MOVE_GET, sub_block(p->l, top, r.at[k], p->l.rows - top, 1),
                                staged + k * f->factored + p->first + top, 1});
        }
    }
    engine_download(e, v, staged, r.count * f->factored * sizeof *v);
    pool_give(e, staged);
    double *to = v;
    for (int64_t column = engine_wait(e) ? 0 : r.count; column < r.count; column++) {
        for (int64_t k = 0; k <= r.count; k++) {
            run kept = run_of(r, k, 0, f->factored);
            memmove(to, v + column * f->factored + kept.first, kept.count * sizeof *v);
            to += kept.count;
        }
    }
}

/* A panel's part of L without the removed rows and columns. If those are the first of all, as in a sliding
 * window, it stays where it is. It has no base if no row stays, or with a fault. */
static block compact(engine *e, const panel *p, removal r) {
    int64_t end = p->l.columns, above = removed_before(r, p->first), gone = r.count = removed_before(r, end),
            rows = p->l.rows - (gone - above);
    if (rows && (!gone || r.at[gone - 1] == gone - 1))
        return sub_block(p->l, gone - above, gone, rows, end - gone);
    block to = rows ? pool_take_matrix(e, rows, end - gone, false) : (block){0};
    for (int64_t i = above; to.base && i <= gone; i++) {
        for (int64_t j = 0; j <= i; j++) {
            run down = run_of(r, i, p->first, end), across = run_of(r, j, 0, end);
            if (down.count > 0 && across.count > 0)
                RUN(e, combine,
                    sub_block(to, down.first - p->first - (i - above), across.first - j, down.count,
                              across.count),
                    sub_block(p->l, down.first - p->first, across.first, down.count, across.count),
                    COMBINE_SET);
        }
    }
    pool_give(e, p->l.base);
    return to;
}

static void compact_panels(factor *f, removal r) {
    size_t kept = 0;
    f->factored = 0;
    for (const panel *p = f->panels; p < f->panels + f->panel_count; p++) {
        block l = compact(f->engine, p, r);
        if (l.base) {
            f->panels[kept++] = finished_panel(l, f->factored);
            f->factored += l.rows;
        }
    }
    f->factored_panels = f->panel_count = kept;
}

/* From P, row by row. The rotations before row j have multiplied that row of P by the matrix `turned`, which
 * starts zeroed. */
static void find_rotations(const double *p, int64_t rows, int64_t rank, double *turned, double *rotations) {
    for (int64_t v = 0; v < rank; v++)
        turned[v * rank + v] = 1;
    for (int64_t j = 0; j < rows; j++, p += rank, rotations += 2 * rank) {
        double pivot = 1;
        for (int64_t v = 0; v < rank; v++) {
            double w = 0;
            for (int64_t u = 0; u < rank; u++)
                w += p[u] * turned[u * rank + v];
            double length = sqrt(pivot * pivot + w * w);
            rotations[2 * v] = pivot / length;
            rotations[2 * v + 1] = w / length;
            pivot = length;
        }
        for (int64_t u = 0; u < rank; u++) {
            double l = 0;
            for (int64_t v = 0; v < rank; v++)
                rotate_pair(rotations[2 * v], rotations[2 * v + 1], &l, &turned[u * rank + v]);
        }
    }
}

/* Makes L the factor of L L' + V V'. V is on the host, and is zero in the rows before `first`. It is followed
 * by scratch of twice its size and a square of its rank, and is spoilt. */
static void rotate_panels(const factor *f, int64_t first, double *v, int64_t rank) {
    engine *e = f->engine;
    int64_t rows = f->factored, size = rows * rank;
    const panel *start = f->panels;
    while (start->l.columns <= first)
        start++;
    double *w = pool_take_copy(e, v, size * sizeof *v), *rotations = v + size;
    block p = pool_take_matrix(e, rank, rows, false);
    RUN(e, move, &(move_job){MOVE_PUT, p, w, rows, 1});
    factor_forward(f, p, start->first, start->first, rows);
    if (vectors_get(e, p, v))
        find_rotations(v + first * rank, rows - first, rank, memset(v + 3 * size, 0, rank * rank * sizeof *v),
                       rotations);
    const double *there = pool_take_copy(e, rotations, 2 * (rows - first) * rank * sizeof *v);
    for (const panel *at = start; w && at < f->panels + f->panel_count; at++)
        RUN(e, rotate,
            &(rotate_job){block_columns(at->l, first, at->l.columns - first), at->first - first, rank, there,
                          w + at->first, rows});
    pool_give(e, there);
    pool_give(e, p.base);
    pool_give(e, w);
}

void factor_remove(factor *f, const int64_t *removed, int64_t count) {
    fault *status = f->engine->fault;
    double *v = host_alloc(status, count, (3 * f->factored + count) * sizeof *v);
    if (!v)
        return;
    fetch_removed_columns(f, (removal){removed, count}, v);
    compact_panels(f, (removal){removed, count});
    if (!status->status && *removed < f->factored)
        rotate_panels(f, *removed, v, count);
    if (!status->status)
        factor_take_targets(f);
    free(v);
}

bool factor_removal_pays(const factor *f, const int64_t *removed, int64_t count) {
    double rank = (double)count, rows = (double)(f->factored - count), turned = rows - (double)*removed;
    return rotation_operations * rank * turned * (turned / 2 + rank) < rows * rows * (rows / 3 + 100);
}
