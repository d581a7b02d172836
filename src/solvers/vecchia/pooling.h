/* What all the rows together tell of inducing points. */
#ifndef ACGP_SOLVERS_VECCHIA_POOLING_H
#define ACGP_SOLVERS_VECCHIA_POOLING_H

#include "solvers/vecchia/inducing.h"
#include "solvers/vecchia/neighbourhood.h"

typedef struct {
    const neighbourhood *neighbourhood;
    const covariance *covariance;
    int neighbours;
    int targets;
    const double *centred; /* a column for each target */
    double due;            /* on the clock, or 0 */
} pooling_request;

/* Sets the inducing points' values and root, in one pass over the blocks, and returns log p(y) of the
 * targets. That is NaN if the time has run out. */
double pooling_run(const pooling_request *r, inducing_points *inducing);

#endif
