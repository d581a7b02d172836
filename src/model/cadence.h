/* The steps of a series in time. */
#ifndef ACGP_CADENCE_H
#define ACGP_CADENCE_H

#include "base/fault.h"

typedef struct {
    int64_t times; /* that are distinct */
    double first, last;
    double step;   /* the usual gap between them, or 0 */
    bool regular;  /* every gap is a whole number of steps, and at least half are one */
    int months;    /* in a step of the calendar, or 0 */
    int day;       /* of the month then, with 31 for its last */
    bool weekdays; /* the steps are days, and pass over weekends */
} cadence;

/* Dates are in seconds since 1970. */
cadence cadence_of(const double *times, int64_t rows, bool dated, fault *f);
/* The time one step after another of a regular cadence. */
double cadence_next(const cadence *c, double time);

enum { CALENDAR_SEASONS = 3 };
/* A day, a week and a year. */
extern const double calendar_seasons[CALENDAR_SEASONS];

/* Whether steps are fine enough to show a season. */
static inline bool cadence_resolves(const cadence *c, double period) {
    return c->step > 0 && period > 3.001 * c->step;
}

/* Whether the series is long enough for two of a season, though months differ in length. */
static inline bool cadence_holds_twice(const cadence *c, double period) {
    return 2 * period <= 1.005 * (c->last - c->first + c->step);
}

/* The rows in the order of their times. To be freed. */
int64_t *cadence_order(const double *times, int64_t rows, fault *f);
/* Row i of a sample that takes a `run` of rows back from position `end` of an order, and the others at
 * random. A NULL order is the rows' own. */
int64_t cadence_sample(const int64_t *order, int64_t rows, int64_t end, int64_t run, uint64_t seed,
                       int64_t i);

#endif
