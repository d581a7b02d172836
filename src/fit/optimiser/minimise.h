/* Minimisation within a box, by L-BFGS-B 3.0 (Zhu, Byrd, Lu, Nocedal and Morales). */
#ifndef ACGP_FIT_OPTIMISER_MINIMISE_H
#define ACGP_FIT_OPTIMISER_MINIMISE_H

#include "base/fault.h"

/* Returns the value and writes the gradient. NaN means that x is no good, and the search backs off from it.
 */
typedef double (*objective_fn)(void *user, const double *x, double *gradient);

typedef struct {
    int count;
    const double *lower, *upper; /* may be infinite, or equal */
    objective_fn objective;
    void *user;
    double ftol; /* stop when a step gains less than this, relative to the larger of |value| and 1 */
    double gtol; /* or when no projected slope is above this */
    int most_evaluations;
} minimisation;

typedef enum {
    OPTIMISER_UNFINISHED, /* out of evaluations, or ended by a fault */
    OPTIMISER_STALLED,    /* no step gains, though the slope is not small */
    OPTIMISER_CONVERGED
} optimiser_end;

/* Moves x to the best point found. */
optimiser_end minimise(const minimisation *problem, double *x, fault *f);

#endif
