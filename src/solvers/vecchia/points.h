/* Points, each conditioned on its own nearest rows, so that it does not depend on the others that are asked
 * for. */
#ifndef ACGP_SOLVERS_VECCHIA_POINTS_H
#define ACGP_SOLVERS_VECCHIA_POINTS_H

#include "solvers/vecchia/inducing.h"
#include "solvers/vecchia/neighbourhood.h"

typedef struct {
    const neighbourhood *neighbourhood;
    const covariance *covariance;
    int neighbours;
    group_task task;
    /* On the host. Without `at.x` they are these of the rows themselves, each left out; or with NULL, all. */
    points at;
    const int64_t *rows;
    const double *targets;           /* centred, in place of the rows' own; or NULL */
    const inducing_points *inducing; /* or NULL. Its points come before the neighbours */
    const double *inducing_values;
    bool inducing_alone; /* each point has inducing_values of its own, and the rows' targets count as zero */
    double sharpening;   /* for predictor.h */
} point_request;

/* For each point its group's results, and for GROUPS_WEIGHTS its neighbours' rows after them, or -1. */
typedef struct {
    double *values; /* to be freed; NULL with a fault */
    int64_t pitch, width;
    int outputs, set_size; /* of a conditioning set, with the inducing points */
} point_results;

point_results points_condition(const point_request *request);

#endif
