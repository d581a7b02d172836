/* K as inducing points have it, plus what they leave within each patch of nearby rows: the partially
 * independent conditional of Quinonero-Candela and Rasmussen. Its inverse is W' (I + V V')^-1 W, as in
 * whitening.h. */
#ifndef ACGP_SOLVERS_VECCHIA_PATCHES_H
#define ACGP_SOLVERS_VECCHIA_PATCHES_H

#include "solvers/vecchia/inducing.h"
#include "solvers/vecchia/neighbourhood.h"

/* It starts zeroed. */
typedef struct {
    engine *engine;
    int64_t rows, count;
    int32_t *conditioning_set; /* PATCH_ROWS for each */
    inducing_points inducing;
    double *weights; /* of W, patch by patch as whitening_weights has them, and then room for W v */
    block v, gram;   /* V, and the factor of I + V'V. Without inducing points they have no base */
} patches;

/* Groups the rows by the neighbourhood's length scales, and chooses inducing points if they are of use. */
patches patches_open(const neighbourhood *n, const covariance *c);
void patches_close(patches *p);

/* For the rows' noises as they are now. */
void patches_factor(patches *p, const neighbourhood *n, const covariance *c);
void patches_forget_factor(patches *p);

/* out = K^-1 v, on the host. */
void patches_solve(const patches *p, const double *v, double *out);
/* The diagonal of K^-1. */
void patches_diagonal(const patches *p, double *out);

#endif
