/* Points, each conditioned on its own nearest rows, so that it does not depend on the others that are asked
 * for. */
#ifndef ACGP_NEIGHBOURS_POINTS_H
#define ACGP_NEIGHBOURS_POINTS_H

#include "neighbours/neighbourhood.h"

typedef struct {
    const neighbourhood *neighbourhood;
    const covariance *covariance;
    int neighbours;
    group_task task;
    /* On the host. Without `at.x` they are these of the rows themselves, each left out; or with NULL, all. */
    points at;
    const int64_t *rows;
} point_request;

/* For each point its group's results, and for GROUPS_WEIGHTS its neighbours' rows after them, or -1. */
typedef struct {
    double *values; /* to be freed; NULL with a fault */
    int64_t pitch, width;
    int outputs;
} point_results;

point_results points_condition(const point_request *request);
/* The mean and the observed variance of some rows, each given the nearest of the others. */
void points_leave_out(const neighbourhood *n, const covariance *c, int neighbours, const int64_t *rows,
                      int64_t count, double *mean, double *variance);

#endif
