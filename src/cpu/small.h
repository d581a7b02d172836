/* Linear algebra on matrices of a few hundred rows, for vector.c. At that size OpenBLAS spends most of its
 * time on packing, on its lock and in unblocked code. Here nothing is packed, and a tile of the result stays
 * in registers.
 *
 * Tiles run up to a vector past a matrix's last row and PANEL past its last column. What they leave there,
 * and above a diagonal, is never used. */
#ifndef ACGP_CPU_SMALL_H
#define ACGP_CPU_SMALL_H

#include "cpu/lanes.h"

enum { PANEL = 4, MOST_VECTORS = 3 };

typedef struct {
    num at[PANEL][MOST_VECTORS];
} registers;

/* Calls `function` on the tiles of a column of `rows` rows from `first` on, with their height in vectors as a
 * constant. */
#define FOR_TILES(first, rows, function, ...)                                                                \
    for (int64_t i = (first); i < (rows); i += MOST_VECTORS * LANES) {                                       \
        if ((rows)-i > 2 * LANES)                                                                            \
            function(3, i, __VA_ARGS__);                                                                     \
        else if ((rows)-i > LANES)                                                                           \
            function(2, i, __VA_ARGS__);                                                                     \
        else                                                                                                 \
            function(1, i, __VA_ARGS__);                                                                     \
    }

FORMULA void tile_load(registers *t, int vectors, const double *from, int64_t ld) {
    UNROLLED
    for (int c = 0; c < PANEL; c++) {
        UNROLLED
        for (int v = 0; v < vectors; v++)
            t->at[c][v] = from ? lanes_load(from + c * ld + v * LANES, false, LANES) : num_all(0);
    }
}

FORMULA void tile_store(const registers *t, int vectors, double *to, int64_t ld, double sign) {
    UNROLLED
    for (int c = 0; c < PANEL; c++) {
        UNROLLED
        for (int v = 0; v < vectors; v++)
            lanes_store(to + c * ld + v * LANES, false, LANES, sign * t->at[c][v]);
    }
}

/* t -= A B, where B_kc is b[k * along + c * across]. */
FORMULA void tile_subtract(registers *t, int vectors, const double *a, int64_t ld, const double *b,
                           int64_t along, int64_t across, int64_t depth) {
    for (int64_t k = 0; k < depth; k++, a += ld, b += along) {
        num column[MOST_VECTORS];
        UNROLLED
        for (int v = 0; v < vectors; v++)
            column[v] = lanes_load(a + v * LANES, false, LANES);
        UNROLLED
        for (int c = 0; c < PANEL; c++) {
            UNROLLED
            for (int v = 0; v < vectors; v++)
                t->at[c][v] -= column[v] * b[c * across];
        }
    }
}

/* A diagonal block of a factor, as l[row][column], with the reciprocals on its diagonal. */
typedef struct {
    double l[PANEL][PANEL];
} corner;

/* t = t l^-T, or backwards t l^-1. */
FORMULA void tile_solve(registers *t, int vectors, const corner *d, bool backwards) {
    UNROLLED
    for (int turn = 0; turn < PANEL; turn++) {
        int c = backwards ? PANEL - 1 - turn : turn;
        UNROLLED
        for (int v = 0; v < vectors; v++) {
            UNROLLED
            for (int k = 0; k < PANEL; k++)
                if (backwards ? k > c : k < c)
                    t->at[c][v] -= t->at[k][v] * (backwards ? d->l[k][c] : d->l[c][k]);
            t->at[c][v] *= d->l[c][c];
        }
    }
}

/* Columns past the matrix count as those of the identity. */
FORMULA int corner_factor(corner *d, const double *a, int64_t ld, int64_t columns) {
    int failed = 0;
    UNROLLED
    for (int c = 0; c < PANEL; c++) {
        UNROLLED
        for (int r = c; r < PANEL; r++) {
            double value = r < columns ? a[c * ld + r] : r == c;
            for (int k = 0; k < c; k++)
                value -= d->l[r][k] * d->l[c][k];
            failed = failed || r > c || value > 0 ? failed : c + 1;
            d->l[r][c] = r == c ? sqrt(value) * (1 / value) : value * d->l[c][c];
        }
    }
    return failed;
}

FORMULA void potrf_tile(int vectors, int64_t i, double *a, int64_t ld, int64_t j, int64_t order, corner *d,
                        int *failed) {
    registers t;
    tile_load(&t, vectors, a + j * ld + i, ld);
    tile_subtract(&t, vectors, a + i, ld, a + j, ld, 1, j);
    if (i == j) {
        tile_store(&t, vectors, a + j * ld + i, ld, 1);
        *failed = corner_factor(d, a + j * ld + j, ld, order - j);
    }
    tile_solve(&t, vectors, d, false);
    tile_store(&t, vectors, a + j * ld + i, ld, 1);
}

static int small_potrf(block matrix) {
    double *a = block_address(matrix, 0, 0);
    corner d = {{{0}}};
    int failed = 0;
    for (int64_t j = 0; j < matrix.rows; j += PANEL) {
        FOR_TILES(j, matrix.rows, potrf_tile, a, matrix.ld, j, matrix.rows, &d, &failed)
        if (failed)
            return (int)j + failed;
    }
    return 0;
}

FORMULA void solve_tile(int vectors, int64_t i, block l, block b, int64_t j, const corner *d) {
    registers t;
    double *at = block_address(b, i, j);
    tile_load(&t, vectors, at, b.ld);
    tile_subtract(&t, vectors, at + PANEL * b.ld, b.ld, block_address(l, j + PANEL, j), 1, l.ld,
                  l.rows - j - PANEL);
    tile_solve(&t, vectors, d, true);
    tile_store(&t, vectors, at, b.ld, 1);
}

static void small_solve(block l, block b) {
    memset(block_address(b, 0, b.columns), 0, PANEL * b.ld * sizeof(double));
    for (int64_t j = (l.rows - 1) / PANEL * PANEL; j >= 0; j -= PANEL) {
        corner d;
        for (int c = 0; c < PANEL; c++)
            for (int r = c; r < PANEL; r++)
                d.l[r][c] = j + r >= l.rows ? 0
                            : r == c        ? 1 / block_get(l, j + r, j + c)
                                            : block_get(l, j + r, j + c);
        FOR_TILES(0, b.rows, solve_tile, l, b, j, &d)
    }
}

FORMULA void product_tile(int vectors, int64_t i, block a, block b, bool outer, block c, int64_t j) {
    registers t;
    tile_load(&t, vectors, NULL, 0);
    tile_subtract(&t, vectors, block_address(a, i, 0), a.ld,
                  outer ? block_address(b, j, 0) : block_address(b, 0, j), outer ? b.ld : 1, outer ? 1 : b.ld,
                  a.columns);
    tile_store(&t, vectors, block_address(c, i, j), c.ld, -1);
}

static void small_product(block a, block b, bool outer, block c) {
    for (int64_t j = 0; j < c.columns; j += PANEL)
        FOR_TILES(outer ? j : 0, c.rows, product_tile, a, b, outer, c, j)
}

#endif
