/* The objective of neighbours: the rows that count are a sample of blocks, each given its nearest among all
 * the rows. */
#ifndef ACGP_OBJECTIVE_NEAREST_H
#define ACGP_OBJECTIVE_NEAREST_H

#include "fit/objective.h"
#include "neighbours/likelihood.h"

enum { TIMED_ROWS = 1 << 15 };

typedef struct {
    objective base;
    neighbourhood neighbourhood;
    block_sample blocks;
    int model_neighbours;
    uint64_t seed;
    double due; /* the time on the clock by which the model's log p(y) has to be summed, or 0 */
    double arranging_seconds, row_seconds; /* the last that were measured; the second with the search */
    double *derivatives;                   /* of the last evaluation: the gradient, then the information */
} nearest;

/* NULL with a fault. It can condition a model at once, and be evaluated once its rows are arranged. */
nearest *objective_nearest(engine *e, const acgp_prior *prior, const sample *rows, uint64_t seed,
                           int neighbours);
/* By the prior's present length scales. */
void nearest_arrange(nearest *n);
/* How long that takes. Before it has been done, this is timed on at most TIMED_ROWS. */
double nearest_arranging_seconds(nearest *n);
/* These change the objective, so values from before them do not compare with those after. */
bool nearest_follow_scales(nearest *n);
void nearest_set_neighbours(nearest *n, int neighbours);

#endif
