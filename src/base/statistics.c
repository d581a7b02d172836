#include "base/statistics.h"

#include <math.h>
#include <stdlib.h>

spread spread_of(const double *values, int64_t count) {
    double shift = 0, squares = 0;
    for (int64_t i = 0; i < count; i++)
        shift += (values[i] - values[0]) / (double)count;
    for (int64_t i = 0; i < count; i++)
        squares += pow(values[i] - values[0] - shift, 2) / (double)count;
    return (spread){.mean = values[0] + shift, .deviation = sqrt(squares)};
}

static int ascending(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void sort_ascending(double *values, int64_t count) {
    qsort(values, count, sizeof *values, ascending);
}

double median_of(double *values, int64_t count) {
    sort_ascending(values, count);
    return values[count / 2];
}

/* The logarithm of the lower tail is concave, so Newton steps from below it rise to the root. */
double normal_quantile(double level) {
    double tail = fmin(level, 1 - level), z = -sqrt(-2 * log(2 * tail));
    for (int step = 0; step < 8; step++)
        z += log(tail / normal_below(z)) * normal_below(z) / normal_density(z);
    return level > 0.5 ? -z : z;
}

double log_gamma(double x) {
    int sign;
    return lgamma_r(x, &sign);
}

/* By its recurrence up to where the asymptotic series is exact to rounding. */
double digamma(double x) {
    double sum = 0;
    while (x < 16)
        sum -= 1 / x++;
    double s = 1 / (x * x);
    return sum + log(x) - 0.5 / x -
           s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240 - s / 132))));
}
