/* The model that keeps all of its rows, and conditions each point on the nearest. */
#ifndef ACGP_NEAREST_H
#define ACGP_NEAREST_H

#include "model/model.h"
#include "neighbours/points.h"

extern const model_kind nearest_model;

/* Makes a model that has its rows one of so many neighbours. `due` is as for blocks_lml. */
void nearest_condition(acgp_model *model, int neighbours, double due);
/* The lower triangle of the covariance of a batch, from its points on the host and their GROUPS_WEIGHTS. */
void nearest_covariance(const batch *b, const double *x, point_results found, int neighbours, block out);

#endif
