/* Without the removed rows and columns, L is still triangular. With V the removed columns at the rows that
 * stay, K = L L' + V V', and Givens rotations turn [L V] into the new factor. The whitened targets turn as
 * one more row.
 *
 * A panel first takes the rotations of the earlier columns. With D its diagonal block and W what is then left
 * of V,
 *
 *     D D' + W W' = D (I + P P') D',      P = D^-1 W,
 *
 * so its own rotations are those that make a triangle of [I P]. They follow from P alone (Gill, Golub, Murray
 * and Saunders, 1974), and all of the panel's rows can then be turned at once. */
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

static void load_rows(factor *f) {
    f->store.count = f->rows = f->cap = f->loaded = f->factored;
    f->order = shuffle_make(f->rows, 0, false);
    store_load(f->store, &f->covariance, (row_range){f->data, f->order}, false, &f->mail->bad_row);
}

/* Once the store has the whitened targets. */
static void sum_afresh(factor *f) {
    for (const panel *p = f->panels; p < f->panels + f->panel_count; p++)
        engine_move_vector(f->engine, MOVE_GET_DIAGONAL, panel_diagonal(p),
                           store_at(panel_store(f, p), STORE_VARIANCE));
    f->totals = (factor_totals){0};
    factor_sum(f, f->store);
    f->uncollected = f->rows;
    factor_collect(f, NULL);
}

void factor_take_targets(factor *f) {
    engine *e = f->engine;
    load_rows(f);
    block a = pool_take_matrix(e, 1, f->rows, false);
    engine_move_vector(e, MOVE_PUT, a, store_at(f->store, STORE_CENTRED));
    factor_forward(f, a, 0, 0, f->rows);
    engine_move_vector(e, MOVE_GET, a, store_at(f->store, STORE_RESIDUAL));
    pool_give(e, a.base);
    sum_afresh(f);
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

/* The work of a removal, on the host. */
typedef struct {
    int64_t rank;
    double *v;          /* as columns of the rows that stay; once those are uploaded, a panel's P */
    double *whitened;   /* L^-1 (y - mean) at those rows, straight after V */
    double *of_removed; /* and at the removed ones */
    double *rotations, *turned;
} workspace;

static void fetch_removed_columns(const factor *f, removal r, workspace *w) {
    engine *e = f->engine;
    int64_t rows = f->factored;
    double *staged = pool_take_doubles(e, r.count * rows), *to = w->v;
    engine_shift(e, staged, NULL, 0, r.count * rows);
    for (int64_t k = 0; staged && k < r.count; k++) {
        for (const panel *p = f->panels; p < f->panels + f->panel_count; p++) {
            int64_t top = max64(0, r.at[k] - p->first);
            if (top < p->l.rows)
                RUN(e, move,
                    &(move_job){MOVE_GET, sub_block(p->l, top, r.at[k], p->l.rows - top, 1),
                                staged + k * rows + p->first + top, 1});
        }
    }
    engine_download(e, w->v, staged, r.count * rows * sizeof *to);
    engine_download(e, w->v + r.count * rows, store_at(f->store, STORE_RESIDUAL), rows * sizeof *to);
    pool_give(e, staged);
    if (!engine_wait(e))
        return;
    for (int64_t k = 0; k < r.count; k++)
        w->of_removed[k] = w->v[r.count * rows + r.at[k]];
    for (int64_t column = 0; column <= r.count; column++) {
        for (int64_t k = 0; k <= r.count; k++) {
            run kept = run_of(r, k, 0, rows);
            memmove(to, w->v + column * rows + kept.first, kept.count * sizeof *to);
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

/* For so many columns from `first` on, whose rows of P are in `p`. The rotations before row j have multiplied
 * that row by the matrix `turned`. */
static void find_rotations(const workspace *w, const double *p, int64_t first, int64_t columns) {
    int64_t rank = w->rank;
    double *rotations = w->rotations;
    for (int64_t at = 0; at < rank * rank; at++)
        w->turned[at] = at % (rank + 1) == 0;
    for (int64_t j = first; j < first + columns; j++, p += rank, rotations += 2 * rank) {
        double pivot = 1;
        for (int64_t v = 0; v < rank; v++) {
            double entry = 0;
            for (int64_t u = 0; u < rank; u++)
                entry += p[u] * w->turned[u * rank + v];
            double length = sqrt(pivot * pivot + entry * entry);
            rotations[2 * v] = pivot / length;
            rotations[2 * v + 1] = entry / length;
            pivot = length;
            rotate_pair(rotations[2 * v], rotations[2 * v + 1], &w->whitened[j], &w->of_removed[v]);
        }
        for (int64_t u = 0; u < rank; u++) {
            double l = 0;
            for (int64_t v = 0; v < rank; v++)
                rotate_pair(rotations[2 * v], rotations[2 * v + 1], &l, &w->turned[u * rank + v]);
        }
    }
}

/* V is zero in the rows before `first`, so the columns before that stay as they are. */
static void rotate_panels(const factor *f, int64_t first, const workspace *w) {
    engine *e = f->engine;
    int64_t rows = f->factored, rank = w->rank;
    double *v = pool_take_copy(e, w->v, rows * rank * sizeof *v),
           *rotations = pool_take_doubles(e, 2 * rows * rank);
    block solved = pool_take_matrix(e, rank, rows, false);
    for (const panel *p = f->panels; p < f->panels + f->panel_count && !e->fault->status; p++) {
        int64_t top = max64(first, p->first), height = p->l.columns - top;
        if (height <= 0)
            continue;
        block own = block_rows(p->l, top - p->first, height), diagonal = block_columns(own, top, height),
              part = block_columns(solved, 0, height);
        if (top > first)
            RUN(e, rotate,
                &(rotate_job){block_columns(own, first, top - first), top - first, rank,
                              rotations + 2 * first * rank, v + top, rows});
        RUN(e, move, &(move_job){MOVE_PUT, part, v + top, rows, 1});
        RUN(e, trsm, diagonal, TRANSPOSED, part);
        if (vectors_get(e, part, w->v))
            find_rotations(w, w->v, top, height);
        engine_upload(e, rotations + 2 * top * rank, w->rotations, 2 * height * rank * sizeof *v);
        RUN(e, rotate, &(rotate_job){diagonal, 0, rank, rotations + 2 * top * rank, v + top, rows});
    }
    pool_give(e, solved.base);
    pool_give(e, rotations);
    pool_give(e, v);
}

void factor_remove(factor *f, const int64_t *removed, int64_t count) {
    int64_t rows = f->factored;
    workspace w = {count, host_alloc(f->engine->fault, count + 1, (3 * rows + count) * sizeof(double))};
    if (!w.v)
        return;
    w.whitened = w.v + count * (rows - count);
    w.rotations = w.v + (count + 1) * rows;
    w.turned = w.rotations + 2 * count * rows;
    w.of_removed = w.turned + count * count;
    fetch_removed_columns(f, (removal){removed, count}, &w);
    compact_panels(f, (removal){removed, count});
    rotate_panels(f, *removed, &w);
    load_rows(f);
    engine_upload(f->engine, store_at(f->store, STORE_RESIDUAL), w.whitened, f->rows * sizeof(double));
    sum_afresh(f);
    free(w.v);
}

bool factor_removal_pays(const factor *f, const int64_t *removed, int64_t count) {
    double rank = (double)count, rows = (double)(f->factored - count), turned = rows - (double)*removed;
    return rotation_operations * rank * turned * (turned / 2 + rank) < rows * rows * (rows / 3 + 100);
}
