/* From a term to the axes that a back end sums over, and from their derivatives back to its parameters. */
#ifndef ACGP_GP_KERNEL_AXES_H
#define ACGP_GP_KERNEL_AXES_H

#include "backend/coordinates.h"
#include "gp/kernel/kernel.h"

typedef struct {
    axis on; /* its column is an input's, unless it is made */
    bool is_made;
    coordinate of;
    int place; /* among the term's own axes */
    /* The derivative by its scale counts so much for the term's length scale there, or else for its angle. */
    double share;
    bool for_angle;
} axis_plan;

/* How many a back end has, and how many of those are made coordinates. */
int axes_count(const term *t, int inputs);
int axes_made(const term *t);

/* Made ones come first. */
axis_plan axes_plan(const term *t, int inputs, int index);

/* Whether its derivatives are differences, which single precision would lose. */
bool axes_need_double(const term *t);

/* The coordinates that a distance on its map is measured in. */
int axes_of_map(const term *t, coordinate out[3]);

#endif
