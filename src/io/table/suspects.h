/* Warnings about columns of numbers that are probably not what they seem. */
#ifndef ACGP_SUSPECTS_H
#define ACGP_SUSPECTS_H

#include "io/schema.h"

/* A value such as -9999 that stands for none. NaN among the values is passed over. */
void suspect_sentinel(const column *c, const double *values, int64_t count, fault *f);
/* Dates such as 20201231. */
void suspect_dates(const column *c, const double *values, int64_t count, fault *f);
/* A last row that adds up the others. */
void suspect_total(const column *c, const double *values, int64_t count, fault *f);
/* Whether the first value is further from the others than they are from each other. */
bool first_stands_apart(const double *values, int64_t count);
/* The rows' own numbers. */
void suspect_counter(const column *c, const double *values, int64_t count, fault *f);

#endif
