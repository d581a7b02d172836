/* What one field says. Some fields can be read in two ways, which only their whole column can settle. */
#ifndef ACGP_TOOLS_TABLE_CELL_H
#define ACGP_TOOLS_TABLE_CELL_H

#include "model/file/schema.h"

#include <string.h>

#define CENTURY_SECONDS (36525 * 86400.0)

/* For numbers, the first reading has a decimal point and the second a decimal comma. For dates, the first has
 * the day before the month, the second the month before the day, and the third a year of two digits first. A
 * reading that is impossible gives NaN. */
typedef struct {
    double value[3];
    int short_year; /* of a date: the year, if only two digits gave it; otherwise 0 */
} readings;

/* Whether its first `length` bytes are a word of the list, which has blanks between them, in any case. */
bool cell_is_among(const char *text, size_t length, const char *list);
/* Whether any of its words is, as "Id" is in "PassengerId". */
bool cell_has_word(const char *text, const char *list);
bool cell_missing(const char *text);
bool cell_number(const char *text, readings *out);
/* A number that a footnote's mark follows, as in 11.99*. */
bool cell_marked_number(const char *text, readings *out);
/* The length of a text without a last flag of its status: (p), [2], " be" or E. Letters that may multiply a
 * number, as k and M do, or turn its sign, as S and W do, are no flags. */
size_t cell_before_flag(const char *text);
/* A number with a unit, as in 12 kg, 7.0S, S7.0 or 7°30'S. Returns the unit, or NULL if it is no such thing.
 */
const char *cell_measure(const char *text, readings *out);
/* What a number in that unit is multiplied by in a column of the unit `own`: 1, -1, or 0 if they do not
 * match. */
int cell_unit_sign(const char *own, const char *unit);
/* The unit of a latitude or of a longitude. */
static inline bool cell_is_axis(const char *own) {
    return !strcmp(own, "N/S") || !strcmp(own, "E/W");
}
/* Such as --- or ***, which among numbers stands for none. */
bool cell_placeholder(const char *text);
/* As seconds since 1970, UTC unless it says otherwise. A time alone is seconds since midnight. */
bool cell_date(const char *text, readings *out);
/* The forms that only a column which is known to hold dates has: 2020, 202012, 20201231 with or without a
 * time, and 2020366. NaN for any other number. */
double cell_date_of_digits(double number);
bool cell_date_if_told(const char *text, readings *out);
/* What the first release took for dates too, for the sake of its models. */
bool cell_date_as_released(const char *text, readings *out);
/* Seconds since midnight, from 18.00.00; or NaN. */
double cell_dotted_time(const char *text);
cell_kind cell_classify(const char *text);

static inline bool is_year(double value) {
    return value >= 1800 && value <= 2200 && value == (int)value;
}

#endif
