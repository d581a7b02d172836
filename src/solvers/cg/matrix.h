/* K = k(X, X) + diag(noise), as something to multiply by. */
#ifndef ACGP_SOLVERS_CG_MATRIX_H
#define ACGP_SOLVERS_CG_MATRIX_H

#include "solvers/cg/blocks.h"
#include "solvers/cg/bundle.h"

typedef struct {
    covariance covariance;
    product_job job; /* but for its vectors */
    const double *noise;
    double level;    /* the variances of the terms that are levelled in single */
    double sizes[2]; /* of the entries, as they are and levelled: their root mean square */
    double *inputs;  /* and then the noise, on the back end */
} kernel_matrix;

typedef struct {
    double *u, *v;
} bundle_pair;

/* Safe to close after a failure. */
void matrix_open(kernel_matrix *k, const preconditioner_blocks *l, const acgp_prior *prior);
void matrix_close(kernel_matrix *k);
/* out = K v */
void matrix_multiply(const kernel_matrix *k, bool single, const double *v, double *out);
/* Writes the outputs of a product_job with u, on the host. It leaves copies of u and v there too, and waits.
 */
void matrix_derive(const kernel_matrix *k, bool single, bundle_pair there, bundle_pair host, double *out);

#endif
