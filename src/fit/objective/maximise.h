/* A climb up the objective on one subset of the rows. */
#ifndef ACGP_FIT_OBJECTIVE_MAXIMISE_H
#define ACGP_FIT_OBJECTIVE_MAXIMISE_H

#include "fit/objective/objective.h"
#include "fit/optimiser/newton.h"

typedef struct {
    optimiser optimiser; /* its box is a copy of the space's, which the caller may narrow */
    const objective *objective;
    subset on;
    bool rough;
} maximiser;

/* A value that `from` has must be of the same rows. An ascent needs no closing. */
maximiser maximiser_from(const objective *o, subset on, optimum from);
/* The value of a point, which is kept if it is the best. */
double maximiser_try(maximiser *a, const double *x);
optimum maximiser_run(maximiser *a, optimiser_limits limits);

/* The value at x alone. It is unknown if it cannot be had. */
optimum objective_at(const objective *o, subset on, const double *x);
/* By L-BFGS-B, within the space's own box. */
optimum maximise(const objective *o, subset on, const double *x, optimiser_limits limits);

/* To be freed. NULL with a fault, or if the parameters are too many, and then L-BFGS-B takes the steps. */
newton *maximiser_make_newton(const objective *o);

typedef struct {
    optimum best;
    double gain; /* a row, over the start */
} stage;

/* By Newton steps, until the next promises under `enough` a row. `from` may have the value of fewer rows. The
 * last step may lose `slack`. */
stage maximise_by_newton(const objective *o, subset on, newton *n, optimum from, double enough, double slack);

#endif
