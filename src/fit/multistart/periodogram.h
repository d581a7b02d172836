/* Candidates for a period, from a periodogram that allows uneven sampling. */
#ifndef ACGP_FIT_MULTISTART_PERIODOGRAM_H
#define ACGP_FIT_MULTISTART_PERIODOGRAM_H

#include "fit/rows/scales.h"

/* The peaks of `values`, which are those of the rows in their own order, along one input. The first is the
 * highest, and the others stand out the most from their surroundings. Returns how many it wrote. */
int periodogram_peaks(const sample *rows, const double *values, int input, const data_scales *scales,
                      double *periods, int most, fault *f);

#endif
