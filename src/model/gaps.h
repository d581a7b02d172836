/* A number that was filled in is uncertain. So a point that has one is predicted at several values that it
 * may have, which come from the rows that are most like it in its other inputs (a nearest-neighbour hot
 * deck). */
#ifndef ACGP_MODEL_GAPS_H
#define ACGP_MODEL_GAPS_H

#include "model/model.h"

typedef struct {
    const acgp_data *points; /* on the host */
    const acgp_data *source; /* that they were read from, which knows what it has filled */
    int64_t first;           /* their first row there, */
    const int64_t *index;    /* or else each one's */
    bool all;                /* a gap counts even if its column has a mark */
} gappy_points;

/* For each point that has such a gap, in the selected target's warped units: how far the mean over those
 * values is from the mean at the filled ones, and the variance about it. The first is 0 where there are
 * marks, by which the model has learnt it. The other points' are left as they are. */
void gaps_measure(acgp_model *model, const gappy_points *at, double *shifts, double *variances);

#endif
