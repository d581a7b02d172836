/* Summaries of a few numbers on the host. */
#ifndef ACGP_STATISTICS_H
#define ACGP_STATISTICS_H

#include "base/normal.h"

enum {
    MEASURED_ROWS = 1 << 16 /* a column's scale, and how common a target is, settle long before */
};

typedef struct {
    double mean, deviation; /* the population's */
} spread;

/* About the first value, so that an offset costs no accuracy. */
spread spread_of(const double *values, int64_t count);
void sort_ascending(double *values, int64_t count);
/* Sorts the values, of which there is at least one. */
double median_of(double *values, int64_t count);

/* The inverse of normal_below, for a level between 0 and 1. */
double normal_quantile(double level);

/* The logarithm of the gamma function at a positive number, and its derivative. */
double log_gamma(double x);
double digamma(double x);

#endif
