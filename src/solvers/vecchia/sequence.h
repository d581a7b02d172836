/* Sequential simulation of a model's errors. The points are put in an order from coarse to fine, and each
 * error is drawn given the nearest rows, whose errors are as if zero, and the nearest points before it. */
#ifndef ACGP_SOLVERS_VECCHIA_SEQUENCE_H
#define ACGP_SOLVERS_VECCHIA_SEQUENCE_H

#include "solvers/vecchia/neighbourhood.h"

/* It may not be moved once it is open. */
typedef struct {
    acgp_prior *prior;
    acgp_data data;
    double *columns; /* of the points, as data_read writes them, and then their shares of the noise */
    neighbourhood rows, points;
    int32_t *order, *turn; /* the points in their order, and where each stands in the trees' own */
} sequence;

/* For a prior that can have neighbours, and rows and points on the host. Safe to close after a failure. */
void sequence_open(sequence *s, const acgp_prior *prior, const acgp_data *rows, const acgp_data *points,
                   uint64_t seed);
void sequence_close(sequence *s);

typedef struct {
    int64_t first, draws; /* the points before the first in the order have their errors already */
    double nugget; /* a variance that each error has of its own, which keeps the groups well-conditioned */
    double scale;  /* of the errors, over that of the prior */
    uint64_t seed;
    double *errors; /* draws x points */
} sequence_request;

void sequence_draw(const sequence *s, const sequence_request *r);

#endif
