/* The rows that the benchmarks of speed run on. */
#ifndef ACGP_BENCH_MADE_ROWS_H
#define ACGP_BENCH_MADE_ROWS_H

#include "base/random.h"

enum { MADE_INPUTS = 8 };

/* For acgp_data_from_callback. */
static inline int made_rows(void *user, int64_t count, const int64_t *index, double *x, double *y,
                            double *noise) {
    (void)user, (void)noise;
    for (int64_t i = 0; i < count; i++) {
        double *row = x + i * MADE_INPUTS;
        for (int d = 0; d < MADE_INPUTS; d++)
            row[d] = 3.4 * random_uniform(d, index[i]) - 1.7;
        y[i] = sin(row[0] + row[1] * row[2]) + 0.3 * random_normal(MADE_INPUTS, index[i]);
    }
    return 0;
}

#endif
