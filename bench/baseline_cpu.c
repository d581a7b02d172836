#include "baseline.h"

#include "base/clock.h"
#include "cpu/blas.h"

#include <cblas.h>
#include <stdlib.h>
#include <sys/mman.h>

void dpotrs_(const char *uplo, const int *n, const int *columns, const double *a, const int *lda, double *b,
             const int *ldb, int *info);

/* Diagonally dominant, and with no zeros for a routine to skip. It is touched beforehand and on huge pages,
 * like our own panels when they are reused. */
static block make_matrix(int64_t rows, bool single) {
    block matrix = {.ld = rows, .rows = rows, .columns = rows, .single = single};
    size_t bytes = (size_t)rows * rows * (single ? 4 : 8);
    if (rows > 1 << 24 || posix_memalign(&matrix.base, 1 << 21, bytes))
        return (block){0};
    madvise(matrix.base, bytes, MADV_HUGEPAGE);
    for (int64_t j = 0; j < rows; j++)
        for (int64_t i = 0; i < rows; i++)
            block_set(matrix, i, j, i == j ? 2 : 0.5 / (double)rows);
    return matrix;
}

const char *baseline_cpu(int threads, int64_t rows, bool single, baseline *out) {
    int64_t side = min64(rows, 4096);
    block a = make_matrix(rows, single), c = make_matrix(side, single);
    const char *failure = "there is too little memory for the full matrix; lower --rows";
    if (a.base && c.base) {
        openblas_set_num_threads(threads);
        block corner = sub_block(a, 0, 0, side, side);
        for (int run = 0; run < 2; run++) { /* the first wakes the threads */
            double start = clock_seconds();
            blas_gemm(1, corner, AS_IS, corner, TRANSPOSED, c);
            out->gemm_gflops = 2e-9 * pow((double)side, 3) / (clock_seconds() - start);
        }
        double start = clock_seconds();
        failure = blas_potrf(a) ? "the bare potrf failed" : NULL;
        out->potrf_seconds = clock_seconds() - start;
    }
    free(a.base);
    free(c.base);
    return failure;
}

double baseline_potrs(int threads, int64_t rows, int64_t columns, int runs) {
    block a = make_matrix(rows, false);
    double *b = calloc(rows * columns, sizeof *b), least = INFINITY;
    int n = (int)rows, count = (int)columns, info;
    openblas_set_num_threads(threads);
    for (int run = 0; a.base && b && run < runs; run++) {
        for (int64_t i = 0; i < rows * columns; i++)
            b[i] = 1;
        double start = clock_seconds();
        dpotrs_("L", &n, &count, a.base, &n, b, &n, &info);
        least = fmin(least, clock_seconds() - start);
    }
    free(a.base);
    free(b);
    return least;
}
