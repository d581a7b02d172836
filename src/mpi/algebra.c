#include "mpi/algebra.h"

#include "base/subnormals.h"
#include "mpi/memory.h"

/* ScaLAPACK has no C header. A matrix is passed as its memory, the block's first row and column, and a
 * descriptor. */
#define MATRIX_PARAMETERS void *, const int *, const int *, const int *
#define DECLARE(name, ...) void ps##name##_(__VA_ARGS__), pd##name##_(__VA_ARGS__)
DECLARE(gemm, const char *, const char *, const int *, const int *, const int *, const void *,
        MATRIX_PARAMETERS, MATRIX_PARAMETERS, const void *, MATRIX_PARAMETERS);
DECLARE(syrk, const char *, const char *, const int *, const int *, const void *, MATRIX_PARAMETERS,
        const void *, MATRIX_PARAMETERS);
DECLARE(trsm, const char *, const char *, const char *, const char *, const int *, const int *, const void *,
        MATRIX_PARAMETERS, MATRIX_PARAMETERS);
DECLARE(trmm, const char *, const char *, const char *, const char *, const int *, const int *, const void *,
        MATRIX_PARAMETERS, MATRIX_PARAMETERS);
DECLARE(geadd, const char *, const int *, const int *, const void *, MATRIX_PARAMETERS, const void *,
        MATRIX_PARAMETERS);
DECLARE(potrf, const char *, const int *, MATRIX_PARAMETERS, int *, size_t);

/* PBLAS asks this for the depth of its local updates, and is meant to have it replaced: its own 32 starves
 * gemm. */
ACGP_API int pilaenv_(const int *grid, const char *precision, size_t precision_length);

int pilaenv_(const int *grid, const char *precision, size_t precision_length) {
    (void)grid, (void)precision, (void)precision_length;
    return 3 * TILE_SIDE;
}

#define INT(value) (&(int){(int)(value)})
#define SCALAR(b, value)                                                                                     \
    ((b).single ? (const void *)&(float){(float)(value)} : (const void *)&(double){value})
#define MATRIX(b)                                                                                            \
    (b).base, INT((b).row + 1), INT((b).column + 1),                                                         \
        ((int[]){1, state->grid, (int)((b).row + (b).rows), (int)((b).column + (b).columns), TILE_SIDE,      \
                 TILE_SIDE, 0, 0, (int)(b).ld})
/* Calls the routine of the block's precision, once all ranks are ready for it. */
#define PBLAS(b, routine, ...)                                                                               \
    do {                                                                                                     \
        if (mpi_agree(state, STEP((b).rows * (b).columns))) {                                                \
            unsigned mode = subnormals_flush();                                                              \
            int ticket = blas_gate_enter();                                                                  \
            ((b).single ? ps##routine##_ : pd##routine##_)(__VA_ARGS__);                                     \
            blas_gate_leave(ticket);                                                                         \
            subnormals_restore(mode);                                                                        \
        }                                                                                                    \
    } while (0)

static const char *op(transpose t) {
    return t == TRANSPOSED ? "T" : "N";
}

static int64_t inner(block a, transpose ta) {
    return ta == TRANSPOSED ? a.rows : a.columns;
}

void mpi_gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c) {
    PBLAS(c, gemm, op(ta), op(tb), INT(c.rows), INT(c.columns), INT(inner(a, ta)), SCALAR(c, alpha),
          MATRIX(a), MATRIX(b), SCALAR(c, 1), MATRIX(c));
}

void mpi_syrk(backend_state *state, double alpha, block a, transpose ta, block c) {
    PBLAS(c, syrk, "L", op(ta), INT(c.rows), INT(inner(a, ta)), SCALAR(c, alpha), MATRIX(a), SCALAR(c, 1),
          MATRIX(c));
}

void mpi_trsm(backend_state *state, block l, transpose tl, block b) {
    PBLAS(b, trsm, "R", "L", op(tl), "N", INT(b.rows), INT(b.columns), SCALAR(b, 1), MATRIX(l), MATRIX(b));
}

void mpi_trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b) {
    PBLAS(b, trmm, on == ON_LEFT ? "L" : "R", "L", op(tl), "N", INT(b.rows), INT(b.columns), SCALAR(b, alpha),
          MATRIX(l), MATRIX(b));
}

static void copy(backend_state *state, block to, block from) {
    PBLAS(to, geadd, "N", INT(to.rows), INT(to.columns), SCALAR(to, 1), MATRIX(from), SCALAR(to, 0),
          MATRIX(to));
}

block mpi_respread(backend_state *state, block from, block like) {
    like.single = from.single;
    block twin = mpi_twin(state, like);
    if (twin.base)
        copy(state, twin, from);
    return twin;
}

/* potrf wants a block that starts on a tile. */
void mpi_potrf(backend_state *state, block a, int *failed) {
    bool aligned = a.row % TILE_SIDE == 0 && a.column % TILE_SIDE == 0;
    block work = aligned ? a : mpi_respread(state, a, (block){.rows = a.rows, .columns = a.columns});
    if (!work.base)
        return;
    PBLAS(work, potrf, "L", INT(work.rows), MATRIX(work), failed, 1);
    if (!aligned)
        copy(state, a, work);
}
