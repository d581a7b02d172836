/* Numbers that are dates, the rows' own numbers, or names. */
#include "tools/table/suspects.h"

#include <inttypes.h>
#include <math.h>

enum { JUDGED_ROWS = 1000 };

static const char
    identifiers[] = "id ids uid uuid key rownames unnamed",
    counters[] =
        "index idx row rows record rec obs observation case no nr num number serial seq sample entry",
    times[] = "t time timestamp date dates day days doy week month year yr hour hr min minute sec second "
              "period quarter "
              "step tick frame epoch cycle trend lag age depth distance x y z";

/* All have as many digits, and are dates from 1800 to 2200 that are not all the same. Returns how many years.
 */
static int years_in_digits(const double *values, int64_t rows, int *digits) {
    double least = INFINITY, most = 0;
    for (const double *v = values; v < values + rows; v++) {
        if (!isnan(*v) && (*v < 180001 || isnan(cell_date_of_digits(*v))))
            return 0;
        least = fmin(least, *v), most = fmax(most, *v);
    }
    *digits = most > least ? (int)log10(least) + 1 : 4;
    double first = floor(least / pow(10, *digits - 4)), last = floor(most / pow(10, *digits - 4));
    return most > least && is_year(first) && is_year(last) ? (int)(last - first) + 1 : 0;
}

/* Other numbers may pass for the months or the days of one year, but hardly for whole dates or for several
 * years. */
static void suspect_dates(collector *c, int64_t rows) {
    column *col = c->column;
    int digits = 0, years = years_in_digits(c->values, rows, &digits);
    if (years &&
        (digits >= 8 || (years > 1 && rows >= 10) || !*col->name || cell_has_word(col->name, times))) {
        for (double *v = c->values; v < c->values + rows; v++)
            *v = cell_date_of_digits(*v);
        col->kind = CELL_DATE, col->reading = READING_DIGITS;
        fault_warn(c->fault, "%s has dates in digits alone, and is read as dates rather than numbers%s",
                   label_of(col).text, remedies_to_keep(c->purpose->remedies, SET_NUMBERS, col).text);
    } else if (years && !c->fault->status) {
        fault_set(c->fault, ACGP_ERROR_DATA, "%s has numbers that may be dates; write dates as 2020-12-31",
                  label_of(col).text);
        remedies_add_column(c->purpose->remedies, SET_DATES, col);
        remedies_add_column(c->purpose->remedies, SET_NUMBERS, col);
    }
}

/* Whether hardly any two of the first rows agree. */
static bool are_distinct(const double *values, int64_t rows) {
    int count = (int)fmin((double)rows, JUDGED_ROWS), repeats = 0;
    for (int i = 0, j; i < count; i++, repeats += j >= 0)
        for (j = i - 1; j >= 0 && values[j] != values[i];)
            j--;
    return count >= 10 && 10 * repeats < 3 * count;
}

/* Von Neumann's ratio of successive differences to the variance, in standard errors. Infinite if they are
 * sorted. */
static double order_score(const double *values, int64_t rows) {
    double count = 0, mean = 0, squares = 0, steps = 0, last = NAN, rises = 0, falls = 0;
    for (const double *v = values; v < values + rows; v++) {
        if (isnan(*v))
            continue;
        double before = *v - mean;
        mean += before / ++count;
        squares += before * (*v - mean);
        steps += count > 1 ? (*v - last) * (*v - last) : 0;
        rises += *v > last, falls += *v < last;
        last = *v;
    }
    return !rises != !falls ? INFINITY : rises ? fabs(1 - steps / squares / 2) * sqrt(count) : 0;
}

/* A counter without a telling name does no good unless the target follows it. Without names it is then time,
 * unless the rows were sorted by their target. */
static bool is_idle_counter(const collector *c, const collector *target, int64_t rows) {
    double order = order_score(target->values, rows);
    if (order > 3 && isfinite(order) && !*c->column->name) {
        fault_warn(c->fault, "%s counts the rows and the target follows it, so it is taken to stand for time",
                   label_of(c->column).text);
    } else if (order > 2 && !c->fault->status) {
        fault_set(
            c->fault, ACGP_ERROR_DATA,
            "%s counts the rows and the target follows it, so it may stand for time or only number them; "
            "name it time or id",
            label_of(c->column).text);
        remedies_add_column(c->purpose->remedies, SET_IGNORE, c->column);
        remedies_add_column(c->purpose->remedies, SET_NUMBERS, c->column);
    }
    return order <= 2;
}

bool suspect_input(collector *c, const collector *target, int64_t rows, bool is_index) {
    const char *name = c->column->name;
    bool whole = true, counts = rows >= 10, years = true,
         may_go = !is_told(c->column, SET_INPUTS) && (is_index || c->purpose->schema->input_columns > 1);
    for (int64_t i = 0; i < rows && whole && (i < JUDGED_ROWS || counts || years); i++) {
        whole = (i >= JUDGED_ROWS && counts) || !(c->values[i] > floor(c->values[i]));
        counts = counts && c->values[i] == c->values[0] + (double)i;
        years = years && (isnan(c->values[i]) || is_year(c->values[i]));
    }
    if (!whole || is_told(c->column, SET_NUMBERS) || *c->column->unit)
        return false;
    bool is_time = cell_has_word(name, times);
    if (may_go && !is_time &&
        ((cell_has_word(name, identifiers) && are_distinct(c->values, rows)) ||
         (counts && (cell_has_word(name, counters) || !strcmp(name, "#")))))
        return true;
    suspect_dates(c, rows);
    if (!may_go || is_time || years || c->column->kind == CELL_DATE)
        return false;
    return is_index || (counts && fabs(c->values[0] - 0.5) < 1 && is_idle_counter(c, target, rows));
}

/* Whether the first value is further from the others than they are from each other. */
static bool first_stands_apart(const double *values, int64_t count) {
    double least = INFINITY, most = -INFINITY;
    bool apart = count > 20 && values[0] == floor(values[0]);
    for (int64_t i = 1; i < count && apart; i++) {
        least = fmin(least, values[i]), most = fmax(most, values[i]);
        apart = !(fmax(least - values[0], values[0] - most) <= most - least);
    }
    return apart && most >= least;
}

void suspect_first_row(const collector *all, int count, int64_t rows, int64_t line) {
    int apart = 0;
    for (const collector *c = all; c < all + count; c++)
        apart += c->column->kind == CELL_NUMBER && c->values && first_stands_apart(c->values, rows);
    if (apart < 2 || 3 * apart < count || all->fault->status)
        return;
    fault_set(all->fault, ACGP_ERROR_DATA,
              "line %" PRId64
              " is far from the other rows in %d columns, so it may be their names; give the columns "
              "names that are words",
              line, apart);
    remedies_add(all->purpose->remedies, SET_HEADER, "yes");
    remedies_add(all->purpose->remedies, SET_HEADER, "no");
}
