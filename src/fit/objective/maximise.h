/* A climb up the objective on one subset of the rows. */
#ifndef ACGP_FIT_OBJECTIVE_MAXIMISE_H
#define ACGP_FIT_OBJECTIVE_MAXIMISE_H

#include "fit/objective/objective.h"
#include "fit/optimiser/newton.h"

typedef struct {
    climb climb; /* its box is a copy of the space's, which the caller may narrow */
    const objective *objective;
    subset on;
    bool rough;
} ascent;

/* A value that `from` has must be of the same rows. An ascent needs no closing. */
ascent ascent_from(const objective *o, subset on, optimum from);
/* The value of a point, which is kept if it is the best. */
double ascent_try(ascent *a, const double *x);
optimum ascent_run(ascent *a, climb_limits limits);

/* The value at x alone. It is unknown if it cannot be had. */
optimum ascend_nowhere(const objective *o, subset on, const double *x);
/* By L-BFGS-B, within the space's own box. */
optimum ascend(const objective *o, subset on, const double *x, climb_limits limits);

/* To be freed. NULL with a fault, or if the parameters are too many, and then L-BFGS-B takes the steps. */
newton *ascent_make_newton(const objective *o);

typedef struct {
    optimum best;
    double gain; /* a row, over the start */
} stage;

/* By Newton steps, until the next promises under `enough` a row. `from` may have the value of fewer rows. The
 * last step may lose `slack`. */
stage ascend_by_newton(const objective *o, subset on, newton *n, optimum from, double enough, double slack);

#endif
