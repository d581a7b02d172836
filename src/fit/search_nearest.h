/* The strategy for neighbours, and the measure of how many a prediction needs. */
#ifndef ACGP_SEARCH_NEAREST_H
#define ACGP_SEARCH_NEAREST_H

#include "fit/objective_nearest.h"
#include "fit/search.h"

enum { FIRST_NEIGHBOURS = 64, TRIAL_ROWS = 1024 };

/* Newton steps on a sample of blocks. It seeks the neighbours again while the length scales move, doubles
 * their count while that gains, and doubles the sample until the parameters settle. */
void search_nearest(search *s, nearest *n);

typedef struct {
    int neighbours;
    bool settled; /* twice as many gain next to nothing */
    double gain;  /* of the last doubling that was tried, in nats a row */
    double nlpd;  /* with that count */
} neighbour_trial;

/* Leaves out the last `count` rows of the sample's order in turn, under ever more neighbours. It gives up
 * early where they will not settle, unless it is `determined`. */
neighbour_trial search_try_neighbours(search *s, nearest *n, int64_t count, bool determined);

#endif
