#include "cpu/algebra.h"

#include "cpu/blas.h"

/* OpenBLAS's trsm runs at a third of its gemm's rate, so triangles are halved down to this size, which leaves
 * nearly all of their work to gemm. */
enum { TRSM_LEAF = 16, POTRF_LEAF = 96, MIN_ROWS_PER_THREAD = 64 };

typedef struct {
    double alpha;
    block a, b, c;
    transpose ta, tb;
    int64_t row_parts;
    side on;
} product;

/* Rows first..end of op(A). */
static block op_rows(block a, transpose ta, int64_t first, int64_t end) {
    return ta == TRANSPOSED ? block_columns(a, first, end - first) : block_rows(a, first, end - first);
}

static transpose flipped(transpose t) {
    return t == TRANSPOSED ? AS_IS : TRANSPOSED;
}

static int64_t half(int64_t n) {
    return n >= 32 ? (n + 16) / 32 * 16 : n / 2;
}

static void gemm_task(const void *work, int64_t index, int64_t count) {
    const product *p = work;
    int64_t i = index % p->row_parts, j = index / p->row_parts, column_parts = count / p->row_parts;
    int64_t top = part_start(p->c.rows, i, p->row_parts), bottom = part_start(p->c.rows, i + 1, p->row_parts);
    int64_t left = part_start(p->c.columns, j, column_parts),
            right = part_start(p->c.columns, j + 1, column_parts);
    if (top < bottom && left < right)
        blas_gemm(p->alpha, op_rows(p->a, p->ta, top, bottom), p->ta,
                  op_rows(p->b, flipped(p->tb), left, right), p->tb,
                  sub_block(p->c, top, left, bottom - top, right - left));
}

/* The grid of parts that repacks the least. Cutting the rows costs about twice what cutting the columns does.
 */
static int64_t best_row_parts(block c, int64_t parts) {
    int64_t best = 1;
    for (int64_t rows = 2; rows <= parts; rows++)
        if (parts % rows == 0 &&
            2 * rows * c.columns + parts / rows * c.rows < 2 * best * c.columns + parts / best * c.rows)
            best = rows;
    return best;
}

void cpu_gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c) {
    int parts = team_share(&state->team, 2.0 * (double)a.rows * (double)a.columns * (double)c.columns);
    team_run(&state->team, gemm_task,
             &(product){.alpha = alpha,
                        .a = a,
                        .b = b,
                        .c = c,
                        .ta = ta,
                        .tb = tb,
                        .row_parts = best_row_parts(c, parts)},
             parts);
}

/* Where strip `index` starts if a triangle's columns are cut into strips of equal area. */
static int64_t strip_start(int64_t n, int64_t index, int64_t count) {
    return index == count ? n
                          : (int64_t)((double)n * (1 - sqrt(1 - (double)index / (double)count)) + 4) / 8 * 8;
}

static void syrk_task(const void *work, int64_t index, int64_t count) {
    const product *p = work;
    int64_t n = p->c.rows, first = strip_start(n, index, count),
            end = min64(n, strip_start(n, index + 1, count));
    if (first >= end)
        return;
    block strip = op_rows(p->a, p->ta, first, end);
    blas_syrk(p->alpha, strip, p->ta, sub_block(p->c, first, first, end - first, end - first));
    if (end < n)
        blas_gemm(p->alpha, op_rows(p->a, p->ta, end, n), p->ta, strip, flipped(p->ta),
                  sub_block(p->c, end, first, n - end, end - first));
}

void cpu_syrk(backend_state *state, double alpha, block a, transpose ta, block c) {
    int parts = team_share(&state->team, (double)a.rows * (double)a.columns * (double)c.rows);
    team_run(&state->team, syrk_task, &(product){.alpha = alpha, .a = a, .c = c, .ta = ta}, parts);
}

static void solve(backend_state *state, block l, transpose tl, block b);

static void solve_task(const void *work, int64_t index, int64_t count) {
    const product *p = work;
    int64_t first = part_start(p->b.rows, index, count), end = part_start(p->b.rows, index + 1, count);
    if (first < end)
        solve(NULL, p->a, p->ta, block_rows(p->b, first, end - first));
}

/* B = B op(L)^-1, by halves of L. With a state, rows are shared out as soon as there are enough of them for
 * each thread, or the triangle is small; until then the updates are. */
static void solve(backend_state *state, block l, transpose tl, block b) {
    int64_t n = l.rows, k = half(n);
    if (state && (b.rows >= (int64_t)MIN_ROWS_PER_THREAD * state->team.size || b.rows == 1 || n <= 128)) {
        int parts = b.rows == 1 ? 1 : team_share(&state->team, (double)b.rows * (double)n * (double)n);
        team_run(&state->team, solve_task, &(product){.a = l, .b = b, .ta = tl}, parts);
        return;
    }
    if (n <= TRSM_LEAF || b.rows == 1) {
        blas_trsm(l, tl, b);
        return;
    }
    block triangles[2] = {sub_block(l, 0, 0, k, k), sub_block(l, k, k, n - k, n - k)},
          corner = sub_block(l, k, 0, n - k, k);
    block halves[2] = {block_columns(b, 0, k), block_columns(b, k, n - k)};
    int first = tl == TRANSPOSED ? 0 : 1, second = 1 - first;
    solve(state, triangles[first], tl, halves[first]);
    if (state)
        cpu_gemm(state, -1, halves[first], AS_IS, corner, tl, halves[second]);
    else
        blas_gemm(-1, halves[first], AS_IS, corner, tl, halves[second]);
    solve(state, triangles[second], tl, halves[second]);
}

void cpu_trsm(backend_state *state, block l, transpose tl, block b) {
    solve(state, l, tl, b);
}

void cpu_trsm_alone(block l, transpose tl, block b) {
    solve(NULL, l, tl, b);
}

static void trmm_task(const void *work, int64_t index, int64_t count) {
    const product *p = work;
    int64_t length = p->on == ON_LEFT ? p->b.columns : p->b.rows;
    int64_t first = part_start(length, index, count), end = part_start(length, index + 1, count);
    if (first < end)
        blas_trmm(p->on, p->alpha, p->a, p->ta,
                  op_rows(p->b, p->on == ON_LEFT ? TRANSPOSED : AS_IS, first, end));
}

void cpu_trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b) {
    int parts = team_share(&state->team, (double)b.rows * (double)b.columns * (double)l.rows);
    team_run(&state->team, trmm_task, &(product){.alpha = alpha, .a = l, .b = b, .ta = tl, .on = on}, parts);
}

typedef struct {
    block a;
    int *failed;
} potrf_leaf;

static void potrf_task(const void *work, int64_t index, int64_t count) {
    const potrf_leaf *p = work;
    (void)index, (void)count;
    *p->failed = blas_potrf(p->a);
}

void cpu_potrf(backend_state *state, block a, int *failed) {
    int64_t n = a.rows, k = half(n);
    if (n <= POTRF_LEAF) {
        team_run(&state->team, potrf_task, &(potrf_leaf){a, failed}, 1);
        return;
    }
    block top = sub_block(a, 0, 0, k, k), corner = sub_block(a, k, 0, n - k, k),
          rest = sub_block(a, k, k, n - k, n - k);
    cpu_potrf(state, top, failed);
    if (*failed)
        return;
    cpu_trsm(state, top, TRANSPOSED, corner);
    cpu_syrk(state, -1, corner, AS_IS, rest);
    cpu_potrf(state, rest, failed);
    if (*failed)
        *failed += (int)k;
}
