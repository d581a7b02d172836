/* An observation leads from the Gaussian that a model predicts to the distribution of the target. A model
 * works on the warped target. */
#ifndef ACGP_GP_PREDICTIVE_OBSERVATION_H
#define ACGP_GP_PREDICTIVE_OBSERVATION_H

#include "backend/moments.h"

#include <acgp/model.h>
#include <stdbool.h>

typedef struct observation {
    acgp_transform kind;
    bool floored; /* all warped values below 0 give the target 0 */
    bool capped;  /* and all above 1 the target 1 */

    double (*warp)(double target); /* not finite for a target that it cannot give */
    double (*unwarp)(double value);
    double (*slope)(double value); /* of unwarp */
    linked_by function;            /* unwarp, as the formulas of its moments know it */
} observation;

/* The target is that Gaussian itself; its positive part; the square of that part; or its exponential. */
extern const observation plain_observation, floored_observation, root_observation, log_observation;

/* That Gaussian, held between 0 and 1. */
extern const observation share_observation;
/* It is only the link of a class, so it warps nothing. */
extern const observation logistic_observation;

/* As the formulas of backend/moments.h. */
double observation_mean(const observation *o, gaussian predicted);
gaussian observation_moments(const observation *o, gaussian predicted);
double observation_covariance(const observation *o, gaussian a, gaussian b, double shared);

#endif
