/* Rows that repeat exactly, target included. A likelihood takes each as proof that there is no noise. */
#ifndef ACGP_REPEATS_H
#define ACGP_REPEATS_H

#include "prepare/sample.h"

/* Drops the copies that chance could not have made. That leaves the mean of each site as it was. */
void repeats_drop(sample *s, fault *f);

#endif
