/* Laplace's method: the posterior of the parameters as a Gaussian about their optimum, with the information
 * for its precision. */
#ifndef ACGP_LAPLACE_H
#define ACGP_LAPLACE_H

#include "objective/objective.h"

typedef struct {
    double evidence; /* log p(y) with the parameters integrated out, up to a constant; or NaN */
    int count;       /* of draws, which come in opposite pairs */
    acgp_prior *draws[POSTERIOR_DRAWS];
} posterior;

/* On all the solver's rows. It has nothing where the information is singular. */
posterior laplace_at(const objective *o, solver *exact, const double *x);
void posterior_free(posterior *p);

#endif
