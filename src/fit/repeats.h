/* Rows that repeat exactly, target included. A likelihood takes each as proof that there is no noise. */
#ifndef ACGP_REPEATS_H
#define ACGP_REPEATS_H

#include "fit/sample.h"

/* Drops the copies, and keeps the replicates: rows at one site whose targets differ, or agree only as often
 * as their rounding explains. */
void repeats_drop(sample *s, fault *f);

#endif
