/* The model that keeps all of its rows, and conditions each point on the nearest. */
#ifndef ACGP_SOLVERS_VECCHIA_CONDITIONED_H
#define ACGP_SOLVERS_VECCHIA_CONDITIONED_H

#include "model/model.h"
#include "solvers/vecchia/predictor.h"

extern const model_kind nearest_model;

/* Makes a model that has its rows one of so many neighbours. `due` is as for blocks_lml. */
void nearest_condition(acgp_model *model, int neighbours, bool tries_inducing, double due);
/* Whether a head may help those rows. It takes no pass over them. */
bool vecchia_wants_inducing(const neighbourhood *n, const covariance *c, int neighbours);
/* Gives a prepared model a head and so many neighbours, if that is measured to help. Returns log p(y) with
 * it, or else NaN. */
double vecchia_try_inducing(acgp_model *model, int neighbours, double due);
/* For the selected target, but for its points. */
point_request nearest_request(const acgp_model *model, const covariance *c, group_task task);
/* The lower triangle of the covariance of a batch, from its points on the host and their GROUPS_WEIGHTS. */
void nearest_covariance(const batch *b, const double *x, point_results found, block out);

#endif
