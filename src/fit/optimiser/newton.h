/* Trust-region Newton steps on an information matrix, corrected by BFGS updates. */
#ifndef ACGP_FIT_OPTIMISER_NEWTON_H
#define ACGP_FIT_OPTIMISER_NEWTON_H

#include "fit/optimiser/optimiser.h"

/* In nats a row: a step that promises less is not worth a factor. */
static const double negligible_gain = 1e-4;

/* What the steps have learnt, which carries over from one climb to the next. */
typedef struct newton newton;

/* To be freed; NULL with a fault. Where `fades` is set, the function feels a large x[p] only through exp(-2
 * x[p]). */
newton *newton_make(int count, const bool *fades, fault *f);
/* As optimiser_try, but it keeps the derivatives for the first step. */
double newton_try(newton *n, optimiser *c, const double *x, double floor);

typedef struct {
    double rows;   /* that the value is a mean over */
    double enough; /* the steps end when the next promises less */
    double slack;  /* the last one is kept even if it loses this much */
} newton_limits;

/* Goes on from the best point, which newton_try has evaluated last. */
void optimiser_run_newton(optimiser *c, newton *n, newton_limits limits);

#endif
