/* The heights of the factor's panels, when the caller has not fixed a block size. */
#ifndef ACGP_SOLVERS_CHOLESKY_SCHEDULE_H
#define ACGP_SOLVERS_CHOLESKY_SCHEDULE_H

#include "base/portable.h"

enum { FIRST_PANEL_ROWS = 256 };

/* The height of the panel that starts at row `first`. Panels start low, so that an early stop wastes little,
 * and grow to `tallest`, where BLAS is fastest. While a stop is near they grow more slowly. */
static inline int64_t schedule_panel_rows(int64_t first, bool stop_is_near, int64_t tallest) {
    int64_t rows = FIRST_PANEL_ROWS;
    while (4 * rows <= first && rows < tallest)
        rows *= 2;
    if (stop_is_near)
        rows = min64(rows, first < 3072 ? 512 : first < 6144 ? 1024 : max64(1536, first / 3072 * 512));
    return min64(rows, tallest);
}

#endif
