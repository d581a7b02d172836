#include "model/cadence.h"

#include "base/portable.h"
#include "base/shuffle.h"
#include "base/sort.h"
#include "base/statistics.h"

#include <stdlib.h>
#include <time.h>

enum { DAY = 86400, MONTH = 2629800, LAST_DAY = 31 };
/* Of a step: how far a time may have been rounded. */
static const double slack = 0.05;

const double calendar_seasons[CALENDAR_SEASONS] = {DAY, 7 * DAY, 12 * MONTH};

int64_t *cadence_order(const double *times, int64_t rows, fault *f) {
    keyed *keys = host_alloc(f, rows, 2 * sizeof *keys);
    int64_t *order = keys ? host_alloc(f, rows, sizeof *order) : NULL;
    for (int64_t i = 0; order && i < rows; i++)
        keys[i] = (keyed){times[i], (int32_t)i};
    if (order)
        sort_keyed(keys, keys + rows, rows);
    for (int64_t i = 0; order && i < rows; i++)
        order[i] = keys[i].position;
    free(keys);
    return order;
}

int64_t cadence_sample(const int64_t *order, int64_t rows, int64_t end, int64_t run, uint64_t seed,
                       int64_t i) {
    int64_t other = i < run ? 0 : shuffle_at(shuffle_make(rows - run, seed, true), i - run),
            position = i < run             ? end - 1 - i
                       : other < end - run ? other
                                           : other + run;
    return order ? order[position] : position;
}

static struct tm parts_of(double time) {
    struct tm parts = {0};
    gmtime_r(&(time_t){(time_t)floor(time)}, &parts);
    return parts;
}

/* That day of a later month, or its last, at the same time of day. */
static double months_after(double time, int months, int day) {
    struct tm at = parts_of(time), end = {.tm_year = at.tm_year, .tm_mon = at.tm_mon + months + 1};
    timegm(&end); /* day 0 of the month after */
    at.tm_mon += months;
    at.tm_mday = (int)min64(day, end.tm_mday);
    return (double)timegm(&at) + (time - floor(time));
}

/* Months differ in length, so their dates are compared on the calendar. */
static bool follows_months(cadence *c, const double *times) {
    int months = (int)lround(c->step / MONTH), day = 1;
    for (int64_t i = 0; months && i < c->times; i++)
        day = (int)max64(day, parts_of(times[i]).tm_mday);
    for (int end = 1; months && end >= 0; end--) {
        bool all = true;
        for (int64_t i = 0; all && i < c->times; i++) {
            int gone = (int)lround((times[i] - c->first) / MONTH);
            all = gone % months == 0 &&
                  fabs(months_after(c->first, gone, end ? LAST_DAY : day) - times[i]) < 1.0 / 1024;
        }
        if (all) {
            *c = (cadence){
                c->times, c->first, c->last, (double)months * MONTH, true, months, end ? LAST_DAY : day};
            return true;
        }
    }
    return false;
}

static bool is_weekend(double time) {
    return parts_of(time).tm_wday % 6 == 0;
}

/* The whole span gives the step more digits than one gap has. */
static void measure_steps(cadence *c, const double *times) {
    double steps = 0;
    int64_t single = 0;
    c->regular = true;
    for (int64_t i = 1; i < c->times; i++) {
        double gap = (times[i] - times[i - 1]) / c->step;
        c->regular = c->regular && gap > 0.5 && fabs(gap - round(gap)) <= fmin(0.25, slack * round(gap));
        single += round(gap) == 1;
        steps += round(gap);
    }
    c->regular = c->regular && 2 * single >= c->times - 1;
    c->step = c->regular ? (c->last - c->first) / steps : c->step;
}

cadence cadence_of(const double *times, int64_t rows, bool dated, fault *f) {
    cadence c = {0};
    double *sorted = host_copy(f, times, rows, sizeof *times), *gaps = host_alloc(f, rows, sizeof *gaps);
    if (sorted && gaps) {
        sort_ascending(sorted, rows);
        for (int64_t i = 0; i < rows; i++)
            if (!i || sorted[i] > sorted[c.times - 1])
                sorted[c.times++] = sorted[i];
        for (int64_t i = 1; i < c.times; i++)
            gaps[i - 1] = sorted[i] - sorted[i - 1];
        sort_ascending(gaps, c.times - 1);
        c.first = sorted[0];
        c.last = sorted[c.times - 1];
        c.step = gaps[max64(0, c.times - 2) / 2];
        dated = dated && fabs(c.first) + fabs(c.last) < 1e13; /* within the calendar's reach */
        if (c.times > 1 && !(dated && follows_months(&c, sorted)))
            measure_steps(&c, sorted);
        c.weekdays = dated && c.regular && c.step == DAY && c.last - c.first >= 7 * DAY;
        for (int64_t i = 0; c.weekdays && i < c.times; i++)
            c.weekdays = !is_weekend(sorted[i]);
    }
    free(sorted);
    free(gaps);
    return c;
}

double cadence_next(const cadence *c, double time) {
    if (c->months)
        return months_after(time, c->months, c->day);
    do
        time += c->step;
    while (c->weekdays && is_weekend(time));
    return time;
}
