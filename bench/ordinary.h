/* Seeded problems of the kinds that users bring. No kernel made them, and each has many held-out rows. */
#ifndef ACGP_ORDINARY_H
#define ACGP_ORDINARY_H

#include "drawn.h"

typedef enum { CLASSES, COUNTS, SKEWED, ZEROS, GAPS, SERIES } ordinary_kind;

/* The held-out rows follow the others. Those of a series are its next year, many times over, each time as it
 * might have gone on from the same past. */
enum { ORDINARY_HELD_ROWS = 3600, ORDINARY_SEASON = 12 };

void ordinary_write(ordinary_kind kind, uint64_t seed, written *out);

/* A count with that mean, from a uniform number. */
double ordinary_count(double mean, double uniform);

#endif
