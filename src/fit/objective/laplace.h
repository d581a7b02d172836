/* The posterior of a fit's parameters, as a Gaussian about their optimum with the information for its
 * precision (Laplace's approximation). */
#ifndef ACGP_FIT_OBJECTIVE_LAPLACE_H
#define ACGP_FIT_OBJECTIVE_LAPLACE_H

#include "fit/objective/objective.h"

enum {
    POSTERIOR_DRAWS = 16 /* of a member's hyperparameters */
};

typedef struct {
    double occam;   /* what integrating the parameters out adds to log p(y) */
    double freedom; /* how many of them the rows have settled, and not the hyperprior */
    double share;   /* of the model's weight, that its draws are to have together */
    int count;      /* of draws, which come in opposite pairs */
    acgp_prior *draws[POSTERIOR_DRAWS];
} hyperposterior;

/* Without the information: each free parameter counts in full, and costs a nat, as by Akaike. */
hyperposterior hyperposterior_guess(const objective *o);
/* After errors_inform. Draws are made only if they are wanted, and the rows are few enough for them to
 * matter. */
hyperposterior hyperposterior_at(const objective *o, solution found, bool with_draws);
void hyperposterior_free(hyperposterior *p);

#endif
