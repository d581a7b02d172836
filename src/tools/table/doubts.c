/* Cells that can be read in several ways, and how their column settles which. */
#include "tools/table/collector.h"

#include "base/statistics.h"
#include "base/text.h"

#include <inttypes.h>
#include <math.h>

/* Readings count from 1, as acgp_decimal and acgp_date_order do. */
enum { READINGS = 3, JUDGED_ROWS = 4096 };

static bool is_date(const collector *c) {
    return c->column->kind == CELL_DATE;
}

static int asked_reading(const collector *c) {
    return c->column->kind == CELL_TEXT
               ? 0
               : choice_of(c->purpose->reader->given[is_date(c) ? SET_DATE_ORDER : SET_DECIMAL]);
}

static bool is_possible(const collector *c, int reading) {
    return !c->ruled_out[reading - 1] && (reading < READINGS || is_date(c));
}

static void settle(collector *c, int reading) {
    c->reading = reading;
    for (size_t i = 0; i < c->doubt_count; i++)
        c->values[c->doubts[i].row] = c->doubts[i].value[reading - 1];
    c->doubt_count = 0;
}

static void contradict(const collector *c, int reading, const char *text, int64_t line) {
    static const char *const forms[2][READINGS] = {{"a decimal point", "a decimal comma"},
                                                   {"the day first", "the month first", "the year first"}};
    char source[48] = "was asked for";
    if (c->reading_line)
        text_format(source, sizeof source, "%s %" PRId64 " has", line_word(c), c->reading_line);
    fault_set(c->fault, ACGP_ERROR_DATA,
              "%s %" PRId64 ": \"%.40s\" in %s cannot be read with %s, as %s; write the column one way",
              line_word(c), line, text, label_of(c->column).text, forms[is_date(c)][reading - 1], source);
}

/* Returns how many readings are left, and the first of them. */
static int rule_out(collector *c, readings r, int64_t line, int *first) {
    int left = 0;
    for (int reading = READINGS; reading > 0; reading--) {
        if (!is_possible(c, reading))
            continue;
        c->ruled_out[reading - 1] = isnan(r.value[reading - 1]);
        c->reading_line =
            c->ruled_out[reading - 1] && reading < READINGS && !c->reading_line ? line : c->reading_line;
        *first = !left || !c->ruled_out[reading - 1] ? reading : *first;
        left += !c->ruled_out[reading - 1];
    }
    return left;
}

double doubts_choose(collector *c, int64_t row, readings r, const char *text, int64_t line) {
    if (!c->reading)
        c->reading = asked_reading(c);
    int first = 1;
    if (!c->reading && rule_out(c, r, line, &first) < 2)
        settle(c, first);
    if (c->reading && isnan(r.value[c->reading - 1]))
        contradict(c, c->reading, text, line);
    if (c->reading)
        return r.value[c->reading - 1];
    collector_keep_example(c, text, line);
    c->doubts_have_commas |= fabs(r.value[1]) < fabs(r.value[0]);
    if (host_reserve(c->fault, &c->doubts, &c->doubt_capacity, c->doubt_count + 1, sizeof(doubt)))
        c->doubts[c->doubt_count++] = (doubt){row, {r.value[0], r.value[1], r.value[2]}};
    return r.value[first - 1];
}

static bool differ(const collector *c, int reading, int other) {
    for (size_t i = 0; is_possible(c, reading) && is_possible(c, other) && i < c->doubt_count; i++)
        if (c->doubts[i].value[reading - 1] != c->doubts[i].value[other - 1])
            return true;
    return false;
}

/* What a reading makes of the first rows' dates. */
typedef struct {
    int odd_steps; /* that are not within a month's unevenness of the usual one */
    double span;
} rhythm;

static rhythm rhythm_of(const collector *c, int reading, int64_t rows) {
    double *steps = host_alloc(c->fault, JUDGED_ROWS, sizeof *steps), last = NAN, least = INFINITY,
           most = -INFINITY;
    int count = 0, odd = 0;
    size_t next = 0;
    for (int64_t row = 0; steps && row < rows && count < JUDGED_ROWS; row++) {
        double value = next < c->doubt_count && c->doubts[next].row == row
                           ? c->doubts[next++].value[reading - 1]
                           : c->values[row];
        if (fabs(value - last) > 0)
            steps[count++] = value - last;
        last = isnan(value) ? last : value;
        least = fmin(least, value);
        most = fmax(most, value);
    }
    double usual = count ? median_of(steps, count) : 0;
    for (int i = 0; i < count; i++)
        odd += fabs(steps[i] - usual) > fabs(usual) / 8;
    free(steps);
    return (rhythm){odd, most - least};
}

/* The one order whose steps are far more regular than any other's, or 0. */
static int regular_order(const collector *c, const rhythm *of) {
    for (int reading = 1; reading <= READINGS; reading++) {
        bool best = is_possible(c, reading);
        for (int other = 1; other <= READINGS; other++)
            best = best && (!differ(c, reading, other) ||
                            4 * of[reading - 1].odd_steps + 1 < of[other - 1].odd_steps);
        if (best)
            return reading;
    }
    return 0;
}

/* A year comes last far more often than first, so that needs no proof, unless a year first would draw the
 * dates closer together. It is silent where that would scatter them. */
static int order_of_dates(const collector *c, int64_t rows) {
    rhythm of[READINGS];
    for (int reading = 1; reading <= READINGS; reading++)
        of[reading - 1] = is_possible(c, reading) ? rhythm_of(c, reading, rows) : (rhythm){0};
    int regular = regular_order(c, of), usual = is_possible(c, 1) ? 1 : 2;
    if (regular || differ(c, 1, 2) ||
        (differ(c, usual, READINGS) && of[READINGS - 1].span < of[usual - 1].span))
        return regular;
    if (!(of[READINGS - 1].span > 5 * of[usual - 1].span))
        fault_warn(c->fault,
                   "nothing in %s shows whether \"%s\" starts or ends with its year, and it is read as "
                   "ending so; if not, say --date-order ymd",
                   label_of(c->column).text, c->example);
    return usual;
}

/* The reading of all the other columns of this kind that have one, if they agree. */
static int file_reading(const collector *all, int count, cell_kind kind) {
    int seen = 0;
    for (const collector *c = all; c < all + count; c++)
        seen = c->column->kind != kind || !c->reading_line || !c->reading ? seen
               : seen && seen != c->reading                               ? -1
                                                                          : c->reading;
    return seen < 0 ? 0 : seen;
}

static void ask(const collector *c) {
    static const char *const values[2][READINGS] = {{"point", "comma"}, {"dmy", "mdy", "ymd"}};
    fault_set(c->fault, ACGP_ERROR_DATA,
              "%s %" PRId64 ": nothing in %s shows whether \"%s\" has %s; write it plainly", line_word(c),
              c->example_line, label_of(c->column).text, c->example,
              !is_date(c)                ? "a decimal mark or a thousands mark"
              : is_possible(c, READINGS) ? "the day, the month or the year first"
                                         : "the day or the month first");
    for (int reading = 1; reading <= READINGS; reading++)
        if (is_possible(c, reading))
            remedies_add(c->purpose->remedies, is_date(c) ? SET_DATE_ORDER : SET_DECIMAL, "%s",
                         values[is_date(c)][reading - 1]);
}

static int resolve(const collector *c, int by_others, char separator, int64_t rows) {
    /* 1.234 is what it seems, except among semicolons, which go with decimal commas. */
    bool plain = !is_date(c) && !c->doubts_have_commas && separator != ';';
    int remembered = c->column->reading == READING_YEAR_FIRST ? READINGS
                     : c->column->reading < READING_CLOCK     ? c->column->reading
                                                              : 0;
    if (plain && separator == ',')
        return 1;
    if (by_others && is_possible(c, by_others))
        return by_others;
    if (remembered && is_possible(c, remembered))
        return remembered;
    return is_date(c) ? order_of_dates(c, rows) : plain;
}

void doubts_resolve(collector *all, int count, char separator, int64_t rows) {
    int by_others[2] = {file_reading(all, count, CELL_NUMBER), file_reading(all, count, CELL_DATE)};
    for (int pass = 0; pass < 2; pass++) { /* a column that its steps settle may settle another */
        for (collector *c = all; c < all + count && !c->fault->status; c++) {
            int reading = c->doubt_count ? resolve(c, by_others[is_date(c)], separator, rows) : 0;
            if (reading && c->reading_line && is_date(c) && !by_others[1])
                by_others[1] = reading;
            if (reading)
                settle(c, reading);
            else if (c->doubt_count && pass)
                ask(c);
        }
    }
    for (const collector *c = all; c < all + count; c++) {
        int reading = c->reading ? c->reading : asked_reading(c);
        if (c->column->reading != READING_CLOCK && c->column->reading != READING_DIGITS)
            c->column->reading = reading == READINGS ? READING_YEAR_FIRST : reading;
    }
}
