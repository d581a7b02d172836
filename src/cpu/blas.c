#include "cpu/blas.h"

#include "base/blas_gate.h"

#include <cblas.h>

void dpotrf_(const char *uplo, const blasint *n, double *a, const blasint *lda, blasint *info,
             size_t uplo_length);
void spotrf_(const char *uplo, const blasint *n, float *a, const blasint *lda, blasint *info,
             size_t uplo_length);

/* Calls the routine of the block's precision. */
#define CBLAS(b, routine, ...)                                                                               \
    do {                                                                                                     \
        int ticket = blas_gate_enter();                                                                      \
        (b).single ? cblas_s##routine(CblasColMajor, __VA_ARGS__)                                            \
                   : cblas_d##routine(CblasColMajor, __VA_ARGS__);                                           \
        blas_gate_leave(ticket);                                                                             \
    } while (0)
#define MATRIX(b) block_address(b, 0, 0), (blasint)(b).ld

static enum CBLAS_TRANSPOSE op(transpose t) {
    return t == TRANSPOSED ? CblasTrans : CblasNoTrans;
}

/* x op(A) is op(A)' x for a column vector. */
static enum CBLAS_TRANSPOSE opposite(transpose t) {
    return t == TRANSPOSED ? CblasNoTrans : CblasTrans;
}

void blas_gemm(double alpha, block a, transpose ta, block b, transpose tb, block c) {
    blasint m = (blasint)c.rows, n = (blasint)c.columns, k = (blasint)(ta == TRANSPOSED ? a.rows : a.columns);
    if (m == 1 && ta == AS_IS)
        CBLAS(c, gemv, opposite(tb), (blasint)b.rows, (blasint)b.columns, alpha, MATRIX(b), MATRIX(a), 1,
              MATRIX(c));
    else
        CBLAS(c, gemm, op(ta), op(tb), m, n, k, alpha, MATRIX(a), MATRIX(b), 1, MATRIX(c));
}

void blas_syrk(double alpha, block a, transpose ta, block c) {
    CBLAS(c, syrk, CblasLower, op(ta), (blasint)c.rows, (blasint)(ta == TRANSPOSED ? a.rows : a.columns),
          alpha, MATRIX(a), 1, MATRIX(c));
}

void blas_trsm(block l, transpose tl, block b) {
    if (b.rows == 1)
        CBLAS(b, trsv, CblasLower, opposite(tl), CblasNonUnit, (blasint)l.rows, MATRIX(l), MATRIX(b));
    else
        CBLAS(b, trsm, CblasRight, CblasLower, op(tl), CblasNonUnit, (blasint)b.rows, (blasint)b.columns, 1,
              MATRIX(l), MATRIX(b));
}

void blas_trmm(side on, double alpha, block l, transpose tl, block b) {
    CBLAS(b, trmm, on == ON_LEFT ? CblasLeft : CblasRight, CblasLower, op(tl), CblasNonUnit, (blasint)b.rows,
          (blasint)b.columns, alpha, MATRIX(l), MATRIX(b));
}

int blas_potrf(block a) {
    blasint n = (blasint)a.rows, ld = (blasint)a.ld, info = 0;
    int ticket = blas_gate_enter();
    if (a.single)
        spotrf_("L", &n, block_address(a, 0, 0), &ld, &info, 1);
    else
        dpotrf_("L", &n, block_address(a, 0, 0), &ld, &info, 1);
    blas_gate_leave(ticket);
    return (int)info;
}
