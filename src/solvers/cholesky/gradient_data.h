/* With W = b b' - K^-1, summed over the targets:
 *
 *     d log p / d x_i = sum_j W_ij dk(x_i, x_j) / dx_i        d log p / d y = -b        d log p / d noise_i =
 * W_ii / 2 */
#ifndef ACGP_SOLVERS_CHOLESKY_GRADIENT_DATA_H
#define ACGP_SOLVERS_CHOLESKY_GRADIENT_DATA_H

#include "solvers/cholesky/derivatives.h"

/* A caller's arrays, as acgp_lml_data_gradient takes them. */
typedef struct {
    acgp_memory memory;
    double *x, *y, *noise;
} data_gradient;

/* Adds to sums BY_INPUTS of all the rows what a tile of the lower triangle of W gives, and its mirror image.
 */
void gradient_add_inputs(const derivatives *w, block m, double m_scale, int64_t top, int64_t left,
                         double *sums);
/* `diagonal` is that of W, on the host. */
void gradient_give_data(const derivatives *w, double *sums, const double *diagonal, const data_gradient *out);

#endif
