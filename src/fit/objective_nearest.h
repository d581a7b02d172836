/* The objective of neighbours: the rows that count are a sample of blocks, each given its nearest among all
 * the rows. */
#ifndef ACGP_OBJECTIVE_NEAREST_H
#define ACGP_OBJECTIVE_NEAREST_H

#include "fit/objective.h"
#include "neighbours/likelihood.h"

typedef struct {
    objective base;
    neighbourhood neighbourhood;
    block_sample blocks;
    int model_neighbours;
    int64_t summed_blocks;                 /* for the model's log p(y) */
    double arranging_seconds, row_seconds; /* the last that were measured; the second with the search */
    double *derivatives;                   /* of the last evaluation: the gradient, then the information */
} nearest;

/* Arranges the rows by the prior's present length scales. NULL with a fault. */
nearest *objective_nearest(engine *e, const acgp_prior *prior, const sample *rows, uint64_t seed,
                           int neighbours);
/* These change the objective, so values from before them do not compare with those after. */
bool nearest_follow_scales(nearest *n);
void nearest_set_neighbours(nearest *n, int neighbours);

#endif
