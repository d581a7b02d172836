#include "fit/multistart/periodogram.h"

#include <stdlib.h>

/* A peak is as wide as OVERSAMPLING frequencies. */
enum { MOST_ROWS = 2048, MOST_FREQUENCIES = 1 << 17, OVERSAMPLING = 6, BACKGROUND = 12 * OVERSAMPLING };

/* A row's term in the Fourier sum, and the turn that takes it to the next frequency. */
typedef struct {
    double real, imaginary, turn_real, turn_imaginary;
} wave;

/* Without their straight-line trend. Rows far outside the others are left out. Returns how many there are. */
static int64_t make_waves(const sample *rows, const double *values, int input, const data_scales *scales,
                          double step, wave *waves) {
    int64_t count = 0;
    double n = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
    for (int64_t i = 0; i < min64(rows->data.rows, MOST_ROWS); i++) {
        double x = (sample_value(rows, i, input) - scales->mean[input]) / scales->deviation[input];
        if (fabs(x) > 6)
            continue;
        waves[count++] = (wave){.real = values[i], .turn_real = x};
        n++, sum_x += x, sum_y += values[i], sum_xx += x * x, sum_xy += x * values[i];
    }
    double slope = (n * sum_xy - sum_x * sum_y) / fmax(n * sum_xx - sum_x * sum_x, 1e-300);
    for (wave *w = waves; w < waves + count; w++) {
        double x = w->turn_real, angle = 2 * M_PI * step * scales->deviation[input] * x;
        *w = (wave){.real = w->real - sum_y / n - slope * (x - sum_x / n),
                    .turn_real = cos(angle),
                    .turn_imaginary = sin(angle)};
    }
    return count;
}

static double next_power(wave *waves, int64_t count) {
    double real = 0, imaginary = 0;
    for (wave *w = waves; w < waves + count; w++) {
        double turned = w->real * w->turn_real - w->imaginary * w->turn_imaginary;
        w->imaginary = w->real * w->turn_imaginary + w->imaginary * w->turn_real;
        w->real = turned;
        real += w->real;
        imaginary += w->imaginary;
    }
    return real * real + imaginary * imaginary;
}

/* The best peak, or 0. With `running` sums of the power, a peak counts by how far it is above its
 * surroundings. */
static int64_t best_peak(const double *power, const double *running, int64_t count) {
    int64_t best = 0;
    double most = 0;
    for (int64_t k = OVERSAMPLING; k + 1 < count; k++) {
        int64_t first = max64(0, k - BACKGROUND), end = min64(count, k + BACKGROUND);
        double height =
            running ? power[k] * sqrt(power[k]) * (double)(end - first) / (running[end] - running[first])
                    : power[k];
        if (power[k] > power[k - 1] && power[k] >= power[k + 1] && height > most) {
            most = height;
            best = k;
        }
    }
    return best;
}

int periodogram_peaks(const sample *rows, const double *values, int input, const data_scales *scales,
                      double *periods, int most, fault *f) {
    double step = 1 / (scales_range(scales, input) * OVERSAMPLING);
    if (!scales->spacing[input])
        return 0;
    int64_t count = (int64_t)fmin(fmin(MOST_FREQUENCIES, 8.0 * (double)rows->data.rows),
                                  0.5 / scales->spacing[input] / step) +
                    3;
    wave *waves = host_alloc(f, MOST_ROWS, sizeof *waves);
    double *power = host_alloc(f, 2 * count + 1, sizeof *power);
    int found = 0;
    if (!f->status) {
        double *running = power + count;
        int64_t used = make_waves(rows, values, input, scales, step, waves);
        for (int64_t k = 1; k < count; k++) {
            power[k] = next_power(waves, used);
            running[k + 1] = running[k] + power[k];
        }
        for (int64_t k; found < most && (k = best_peak(power, found ? running : NULL, count)); found++) {
            double before = power[k - 1], after = power[k + 1];
            periods[found] =
                1 / (step * ((double)k + (after - before) / (2 * (2 * power[k] - before - after))));
            power[k] = NAN; /* which is no peak, and lets none be beside it */
        }
    }
    free(waves);
    free(power);
    return found;
}
