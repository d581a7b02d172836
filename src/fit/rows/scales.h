/* The location and the spread of each column. */
#ifndef ACGP_FIT_ROWS_SCALES_H
#define ACGP_FIT_ROWS_SCALES_H

#include "fit/rows/sample.h"

typedef struct {
    int inputs;
    double *mean, *deviation; /* of each input and then of the target; a constant column has deviation 1 */
    double *spacing;   /* the usual gap between an input's neighbouring values, or 0 if it has only one */
    double tied_share; /* of the rows, whose target equals an earlier one's */
} data_scales;

/* Of the sample's first rows. The scales' mean is to be freed. */
data_scales scales_measure(const sample *from, int64_t rows, fault *f);

/* Of a column, as if it were uniform. */
static inline double scales_range(const data_scales *scales, int column) {
    return sqrt(12) * scales->deviation[column];
}

#endif
