/* W = L^-1 and then K^-1 = W'W, each in the order that lets a panel be overwritten as soon as it is computed.
 */
#include "solvers/cholesky/inverse.h"

#include "backend/pool.h"

enum { STRIP = 1024 };

typedef struct {
    engine *engine;
    block scratch;
} workspace;

typedef struct {
    block top, corner, bottom;
} halves;

static halves halve(block a) {
    int64_t k = (a.rows + 16) / 32 * 16, rest = a.rows - k;
    return (halves){.top = sub_block(a, 0, 0, k, k),
                    .corner = sub_block(a, k, 0, rest, k),
                    .bottom = sub_block(a, k, k, rest, rest)};
}

static block identity(const workspace *w, int64_t side) {
    block square = sub_block(w->scratch, 0, 0, side, side);
    engine_identity(w->engine, square);
    return square;
}

static void invert_triangle(const workspace *w, block l) {
    engine *e = w->engine;
    if (l.rows <= w->scratch.rows) {
        block inverse = identity(w, l.rows);
        RUN(e, trsm, l, AS_IS, inverse);
        RUN(e, combine, l, inverse, COMBINE_SET);
        return;
    }
    halves h = halve(l);
    invert_triangle(w, h.top);
    invert_triangle(w, h.bottom);
    RUN(e, trmm, ON_RIGHT, 1, h.top, AS_IS, h.corner);
    RUN(e, trmm, ON_LEFT, -1, h.bottom, AS_IS, h.corner);
}

/* The lower triangle of A'A, for lower-triangular A. */
static void square_triangle(const workspace *w, block a) {
    engine *e = w->engine;
    if (a.rows <= w->scratch.rows) {
        block product = identity(w, a.rows);
        RUN(e, trmm, ON_RIGHT, 1, a, AS_IS, product);
        RUN(e, trmm, ON_LEFT, 1, a, TRANSPOSED, product);
        RUN(e, combine, a, product, COMBINE_SET);
        return;
    }
    halves h = halve(a);
    square_triangle(w, h.top);
    RUN(e, syrk, 1, h.corner, TRANSPOSED, h.top);
    RUN(e, trmm, ON_LEFT, 1, h.bottom, TRANSPOSED, h.corner);
    square_triangle(w, h.bottom);
}

/* W_p,left = -W_pp L_p,left W_above */
static void invert_panel(const workspace *w, const panel *panels, const panel *p) {
    engine *e = w->engine;
    for (const panel *above = panels; above < p; above++) {
        block columns = block_columns(p->l, above->first, above->l.rows);
        if (above->first > 0)
            RUN(e, gemm, 1, columns, AS_IS, panel_left(above), AS_IS, block_columns(p->l, 0, above->first));
        RUN(e, trmm, ON_RIGHT, 1, panel_diagonal(above), AS_IS, columns);
    }
    invert_triangle(w, panel_diagonal(p));
    if (p->first > 0)
        RUN(e, trmm, ON_LEFT, -1, panel_diagonal(p), AS_IS, panel_left(p));
}

/* Row p of W'W draws on panel p and those below it. */
static void square_panel(const workspace *w, const panel *p, const panel *end) {
    engine *e = w->engine;
    if (p->first > 0)
        RUN(e, trmm, ON_LEFT, 1, panel_diagonal(p), TRANSPOSED, panel_left(p));
    square_triangle(w, panel_diagonal(p));
    for (const panel *below = p + 1; below < end; below++) {
        block columns = block_columns(below->l, p->first, p->l.rows);
        if (p->first > 0)
            RUN(e, gemm, 1, columns, TRANSPOSED, block_columns(below->l, 0, p->first), AS_IS, panel_left(p));
        RUN(e, syrk, 1, columns, TRANSPOSED, panel_diagonal(p));
    }
}

void inverse_in_place(const factor *f) {
    int64_t leaf_rows = min64(f->engine->traits.leaf_rows, max64(96, f->factored / 8));
    workspace w = {f->engine, pool_take_matrix(f->engine, leaf_rows, leaf_rows, f->single)};
    const panel *end = f->panels + f->factored_panels;
    if (f->engine->fault->status)
        return;
    for (const panel *p = f->panels; p < end; p++)
        invert_panel(&w, f->panels, p);
    for (const panel *p = f->panels; p < end; p++)
        square_panel(&w, p, end);
    pool_give(f->engine, w.scratch.base);
}

/* Makes t, which is zero, into the rows of the identity that are named. */
static void pick_rows(engine *e, block t, const int64_t *rows, int64_t first) {
    for (int64_t i = 0; i < t.rows; i += rows ? 1 : t.rows)
        RUN(e, move,
            &(move_job){.kind = MOVE_ADD_DIAGONAL,
                        .matrix =
                            rows ? sub_block(t, i, rows[first + i], 1, 1) : block_columns(t, first, t.rows)});
}

/* (K^-1)_jj is the squared norm of e_j' L^-T, which is zero before column j. So a strip of rows starts at the
 * panel of its first. */
void inverse_diagonal(const factor *f, const int64_t *rows, int64_t count, double *out) {
    engine *e = f->engine;
    int64_t height = min64(count, rows || count < 4 * STRIP ? STRIP / 4 : STRIP);
    block scratch = pool_take_matrix(e, height, f->factored, f->single);
    double *unused = pool_take_doubles(e, height), *negated = pool_take_doubles(e, count);
    engine_shift(e, negated, NULL, 0, count);
    engine_shift(e, unused, NULL, 0, height);
    const panel *p = f->panels;
    for (int64_t first = 0; first < count && !e->fault->status; first += height) {
        while (p->first + p->l.rows <= (rows ? rows[first] : first))
            p++;
        block t = block_rows(scratch, 0, min64(height, count - first)),
              rest = block_columns(t, p->first, f->factored - p->first);
        engine_constant(e, rest, 0, COMBINE_SET);
        pick_rows(e, t, rows, first);
        factor_forward(f, t, p->first, p->first, f->factored);
        RUN(e, project,
            &(project_job){.t = rest,
                           .a = store_at(f->store, STORE_RESIDUAL),
                           .variance_in = negated + first,
                           .residual_in = unused,
                           .variance = negated + first,
                           .residual = unused});
    }
    engine_download(e, out, negated, count * sizeof *out);
    for (int64_t i = engine_wait(e) ? 0 : count; i < count; i++)
        out[i] = -out[i];
    pool_give(e, negated);
    pool_give(e, scratch.base);
    pool_give(e, unused);
}
