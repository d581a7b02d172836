/* The part of log p(y) that the scatter of replicates about their means makes. It depends on the noise alone.
 */
#ifndef ACGP_FIT_ROWS_SCATTER_H
#define ACGP_FIT_ROWS_SCATTER_H

#include "fit/rows/sample.h"

/* Of the sites that have one noise of their own. */
typedef struct {
    double own_noise, freedom, squares;
} scatter_pool;

/* For each site of the sample, on average, so that a subset of the sites takes its share. All zeros without
 * replicates. */
typedef struct {
    scatter_pool *pools; /* to be freed */
    size_t count;
    double freedom; /* summed over the targets */
    double noise;   /* that the scatter alone suggests, or 0 */
    /* scatter_at leaves out a constant, so that it is near 0 at that noise however many the rows are. */
    double constant, offset;
} scatter;

scatter scatter_of(const sample *merged, fault *f);

typedef struct {
    double value;
    double slope, information; /* by the logarithm of the noise */
} scatter_term;

scatter_term scatter_at(const scatter *s, double noise);
/* Draws the logarithm of a guess at the noise towards the scatter's, which counts by its degrees of freedom
 * against one for each site. */
double scatter_temper(const scatter *s, double guess);

#endif
