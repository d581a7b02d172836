/* A model whose weights b are from iterations. Its mean is k(x, X) b, corrected by what its neighbours
 * predict of the residuals y - K b. Its variances are the neighbours', sharpened by a factor that is measured
 * on a few rows. */
#ifndef ACGP_SOLVERS_CG_CONDITIONED_H
#define ACGP_SOLVERS_CG_CONDITIONED_H

#include "model/model.h"
#include "solvers/cg/evidence.h"

extern const model_kind iterative_model;

typedef struct {
    evidence *known; /* of the model's sites in their order and its parameters, or NULL */
    uint64_t seed;
    double due;    /* on the clock, or 0 */
    double budget; /* in operations, past which it gives up; infinity if there is no other way */
} weights_request;

/* For a model that has its rows. Returns false, without a fault, if it has given up. */
bool iterative_condition(acgp_model *model, weights_request request);

#endif
