/* What one field says. Some fields can be read in two ways, which only their whole column can settle. */
#ifndef ACGP_CELL_H
#define ACGP_CELL_H

#include "io/schema.h"

/* For numbers, the first reading has a decimal point and the second a decimal comma. For dates, the first has
 * the day before the month. A reading that is impossible gives NaN. */
typedef struct {
    double value[2];
} readings;

bool cell_missing(const char *text);
bool cell_number(const char *text, readings *out);
/* As seconds since 1970, UTC unless it says otherwise. A time alone is seconds since midnight. */
bool cell_date(const char *text, readings *out);
cell_kind cell_classify(const char *text);

#endif
