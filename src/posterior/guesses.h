/* The points of a batch that have a level of text which the posterior has not seen, with each of the known
 * levels in its place in turn. */
#ifndef ACGP_POSTERIOR_GUESSES_H
#define ACGP_POSTERIOR_GUESSES_H

#include "posterior/batch.h"

typedef struct {
    const batch *of;
    int64_t count, *places; /* in the batch */
    int guesses;            /* 0 if there is no such point */
    double *x;              /* the batch's inputs, on the host */
    bool *unknown;          /* for each point, and each input that starts a column's levels */
    double *stretch;        /* of each point's spread, since a new level is not one of the few that show it */
    double *columns;        /* of the present guess */
    acgp_data data;
    batch batch;
} mixture;

/* It has the points with an unknown level, or with `whole` all the points if any has one. */
mixture mixture_open(const batch *b, bool whole);
void mixture_close(mixture *m);
/* Loads m->batch with the points under one guess. Returns false past the last, or after a fault. */
bool mixture_guess(mixture *m, int index);

#endif
