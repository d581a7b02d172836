/* The model that conditions every prediction on all of its rows, through their Cholesky factor. */
#ifndef ACGP_SOLVERS_CHOLESKY_CONDITIONED_H
#define ACGP_SOLVERS_CHOLESKY_CONDITIONED_H

#include "model/model.h"

extern const model_kind exact_model;

/* The most rows that the plan lets the model's factor have. The context's other models give up their memory
 * if that makes it more. */
int64_t exact_capacity(acgp_model *model, const factor_plan *plan);
/* Makes a model that has its rows an exact one. It takes over `known`, their factor, if that is open, and
 * otherwise follows the plan. Both are for the same sites, or else for more, and then of no use. */
void exact_condition(acgp_model *model, factor *known, factor_plan plan);
/* For a factor of those rows under the model's prior, and that factor, which is to be closed. */
factor_plan exact_plan(const acgp_model *model, const acgp_data *rows);
void exact_factor(factor *f, acgp_model *model, factor_plan plan);
/* Contracts k(points, X) or its derivative with a target's weights, adding to `out`. */
void exact_weigh(const batch *b, int target, contract_by by, double *out);

#endif
