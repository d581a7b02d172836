#include "fit/rows/scales.h"

#include "base/statistics.h"

#include <stdlib.h>

/* The share of the values at each end that may be wild, and the factor by which they must raise the deviation
 * to be left out of it. */
static const double wild_share = 0.02, wild_factor = 3;

/* A few wild values must not set an input's scale. This spoils the values, and returns their spacing. */
static double tame(double *values, int64_t count, spread *found) {
    int64_t tail = count < 10 ? 0 : 1 + (int64_t)(wild_share * (double)count), gaps = 0;
    sort_ascending(values, count);
    spread inner = spread_of(values + tail, count - 2 * tail);
    if (inner.deviation > 0 && wild_factor * inner.deviation < found->deviation)
        *found = inner;
    for (int64_t i = 1; i < count; i++) {
        values[gaps] = values[i] - values[i - 1];
        gaps += values[gaps] > 0;
    }
    return gaps ? median_of(values, gaps) : 0;
}

/* This sorts the values. */
static double tied_share(double *values, int64_t count) {
    int64_t ties = 0;
    sort_ascending(values, count);
    for (int64_t i = 1; i < count; i++)
        ties += values[i] == values[i - 1];
    return (double)ties / (double)count;
}

data_scales scales_measure(const sample *from, int64_t rows, fault *f) {
    int inputs = from->data.inputs;
    int64_t count = min64(rows, MEASURED_ROWS);
    data_scales scales = {.inputs = inputs, .mean = host_alloc(f, 3 * (size_t)(inputs + 1), sizeof(double))};
    double *columns = host_alloc(f, count, (inputs + 2) * sizeof *columns);
    if (!f->status) {
        data_read(&from->data, from->order, 0, count, columns, f);
        scales.deviation = scales.mean + inputs + 1;
        scales.spacing = scales.deviation + inputs + 1;
    }
    for (int column = 0; column <= inputs && !f->status; column++) {
        spread found = spread_of(columns + column * count, count);
        if (found.deviation > 1e140 || (found.deviation > 0 && found.deviation < 1e-140))
            fault_set(f, ACGP_ERROR_DATA,
                      "column %d has a spread of %g, which is too extreme to fit; rescale it", column + 1,
                      found.deviation);
        if (column < inputs)
            scales.spacing[column] = tame(columns + column * count, count, &found);
        else
            scales.tied_share = tied_share(columns + column * count, count);
        scales.mean[column] = found.mean;
        scales.deviation[column] = found.deviation > 0 ? found.deviation : 1;
    }
    free(columns);
    return scales;
}
