/* A climb towards the maximum of a function within a box. The optimisers know nothing more of the function.
 */
#ifndef ACGP_FIT_OPTIMISER_OPTIMISER_H
#define ACGP_FIT_OPTIMISER_OPTIMISER_H

#include "fit/optimiser/minimise.h"

#include <math.h>

typedef struct {
    double value; /* a mean over the rows; NaN where it cannot be had, and -infinity if it is not known */
    double total; /* what to report of it, which a climb only carries along */
    int64_t rows;
    double error;    /* of an estimated value; a gain within it cannot be told */
    double headroom; /* how many times more rounding error it could bear */
} evaluation;

typedef struct {
    double tolerance; /* the least gain of a step, in nats a row */
    int evaluations;
} optimiser_limits;

/* The best point that was found. */
typedef struct {
    const double *x;
    evaluation at;
    optimiser_end end;
} optimum;

/* A point to climb from, whose value is still to be found. */
static inline optimum optimum_unknown(const double *x) {
    return (optimum){.x = x, .at.value = -INFINITY};
}

static inline bool optimum_is_known(optimum o) {
    return o.at.value > -INFINITY;
}

typedef struct optimiser optimiser;

typedef struct {
    /* Unless the value is below `floor`, this also writes those of its derivatives that are not NULL. The
     * information approximates the negative Hessian. */
    evaluation (*evaluate)(optimiser *c, const double *x, double floor, double *gradient,
                           double *information);
    /* Follows each evaluation. */
    void (*notice)(optimiser *c);
    /* May move the sides of the box that the slope presses on. Returns whether it has. */
    bool (*widen)(optimiser *c);
    /* Whether no more evaluations are to be had. */
    bool (*is_over)(const optimiser *c);
} optimiser_calls;

/* Its vectors are the caller's. */
struct optimiser {
    const optimiser_calls *calls;
    fault *fault;
    int count;
    double *lower, *upper;
    double *x, *slope; /* the best point, and the last gradient at one */
    evaluation best;
    bool improved; /* by the last evaluation */
    optimiser_end end;
};

/* Evaluates a point, and keeps it if it is the best so far. Returns its value. */
double optimiser_try(optimiser *c, const double *x, double floor, double *gradient, double *information);
/* Goes on from the best point by L-BFGS-B. */
void optimiser_run_lbfgs(optimiser *c, optimiser_limits limits);

static inline optimum optimiser_result(const optimiser *c) {
    return (optimum){c->x, c->best, c->end};
}

#endif
