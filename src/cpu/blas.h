/* Single-threaded OpenBLAS calls on blocks of either precision. The operations are those of
 * backend/backend.h.
 */
#ifndef ACGP_CPU_BLAS_H
#define ACGP_CPU_BLAS_H

#include "backend/backend.h"

void blas_gemm(double alpha, block a, transpose ta, block b, transpose tb, block c);
void blas_syrk(double alpha, block a, transpose ta, block c);
void blas_trsm(block l, transpose tl, block b);
void blas_trmm(side on, double alpha, block l, transpose tl, block b);
/* The first bad pivot counted from 1, or 0. */
int blas_potrf(block a);

#endif
