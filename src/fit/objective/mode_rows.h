/* What the files of variational inference share: the rows of one evaluation. */
#ifndef ACGP_FIT_OBJECTIVE_MODE_ROWS_H
#define ACGP_FIT_OBJECTIVE_MODE_ROWS_H

#include "fit/objective/evaluator.h"
#include "fit/rows/raw_targets.h"

#include <math.h>

/* A row with less curvature tells nothing, and its target would be lost in rounding. */
static const double least_curvature = 1e-10;

typedef struct {
    const raw_targets *raw_targets;
    const acgp_prior *prior;
    evaluator *evaluator;
    int64_t count, *rows; /* their places in the sample, as every vector has them. NULL with a fault */
    int64_t room;
    double *targets, *noises; /* of the regression */
} mode_rows;

/* Its variable is `i`. */
#define EACH_ROW(r) for (int64_t k = 0, i; k < (r)->count && ((i = (r)->rows[k]), true); k++)

/* With so many zeroed vectors. `rows` is to be freed. */
mode_rows mode_rows_open(const raw_targets *o, const request *q, int vectors);

static inline double *mode_vector(const mode_rows *r, int index) {
    return (double *)(r->rows + r->room) + index * r->room;
}

/* Of a row where f has that mean and variance. It may lack the value. */
static inline density mode_derivatives(const mode_rows *r, int64_t i, double f, double variance) {
    const likelihood *l = r->prior->likelihood;
    density d = l->derivatives(r->raw_targets->y[i], f + r->raw_targets->offset[i], variance, r->prior->own);
    d.curvature = l->link == LINK_IDENTITY ? d.curvature : fmax(d.curvature, least_curvature);
    return d;
}

static inline double mode_value(const mode_rows *r, int64_t i, double f, double variance) {
    return r->prior->likelihood
        ->at(r->raw_targets->y[i], f + r->raw_targets->offset[i], variance, r->prior->own)
        .value;
}

/* Of f at each row, under the regression that was evaluated last. */
void mode_variances(const mode_rows *r, double *variances);

/* weights = K^-1 (targets - mean). It spoils `scratch`. */
void mode_solve_targets(const mode_rows *r, double *scratch, double *weights);

#endif
