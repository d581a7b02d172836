/* A climb up the objective on one subset of the rows. */
#ifndef ACGP_FIT_OBJECTIVE_MAXIMISE_H
#define ACGP_FIT_OBJECTIVE_MAXIMISE_H

#include "fit/objective/objective.h"
#include "fit/optimiser/newton.h"

/* For a maximisation to the optimum itself: on few rows, and on many. */
static const optimiser_limits final_limits = {1e-9, 500}, dear_limits = {2e-7, 500};
/* How much more a Newton step must promise where it is dear: on many rows, or in the last stage. */
static const double dear_step_factor = 4;
/* For a member's optimum. Averaging hides what a finer one would gain. */
static const optimiser_limits member_limits = {1e-5, 150};

typedef struct {
    optimiser optimiser; /* its box is a copy of the space's, which the caller may narrow */
    const objective *objective;
    subset on;
    bool rough;
} maximiser;

/* A value that `from` has must be of the same rows. A maximiser needs no closing. */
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
