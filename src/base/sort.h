/* Sorting many rows by a value, in linear time. */
#ifndef ACGP_BASE_SORT_H
#define ACGP_BASE_SORT_H

#include <stdint.h>

typedef struct {
    double value; /* not NaN */
    int32_t position;
    uint32_t turn; /* among equal values */
} keyed;

/* Stable. `spare` has room for as many. */
void sort_keyed(keyed *keys, keyed *spare, int64_t count);

void sort_positions(int64_t *positions, int64_t count);

#endif
