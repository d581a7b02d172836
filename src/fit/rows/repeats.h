/* Rows that repeat exactly, target included. A likelihood takes each as proof that there is no noise. */
#ifndef ACGP_FIT_ROWS_REPEATS_H
#define ACGP_FIT_ROWS_REPEATS_H

#include "fit/rows/sample.h"

/* Drops the copies that chance could not have made. That leaves the mean of each site as it was. */
void repeats_drop(sample *s, fault *f);

#endif
