/* What the files of Laplace's method share: the rows of one evaluation. */
#ifndef ACGP_MODE_ROWS_H
#define ACGP_MODE_ROWS_H

#include "objective/solver.h"
#include "prepare/outcomes.h"

#include <math.h>

typedef struct {
    const outcomes *outcomes;
    const acgp_prior *prior;
    solver *solver;
    int64_t count, *rows; /* their places in the sample, as every vector has them. NULL with a fault */
    int64_t room;
    double *targets, *noises; /* of the regression */
} mode_rows;

/* Its variable is `i`. */
#define EACH_ROW(r) for (int64_t k = 0, i; k < (r)->count && ((i = (r)->rows[k]), true); k++)

/* With so many zeroed vectors. `rows` is to be freed. */
mode_rows mode_rows_open(const outcomes *o, const request *q, int vectors);

static inline double *mode_vector(const mode_rows *r, int index) {
    return (double *)(r->rows + r->room) + index * r->room;
}

static inline density mode_density(const mode_rows *r, int64_t i, double f) {
    const acgp_prior *prior = r->prior;
    density d = prior->likelihood->at(r->outcomes->y[i], f + r->outcomes->offset[i], prior->own);
    d.curvature = prior->likelihood->bend ? fmax(d.curvature, least_curvature) : d.curvature;
    return d;
}

/* weights = K^-1 (targets - mean). It spoils `scratch`. */
void mode_solve_targets(const mode_rows *r, double *scratch, double *weights);

#endif
