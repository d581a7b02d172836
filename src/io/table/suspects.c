#include "io/table/suspects.h"

#include "base/text.h"
#include "io/table/cell.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* As a flag takes it. */
static column_label flag_value(const column *c) {
    column_label label;
    if (c->name && *c->name && strlen(c->name) < 80 && !strpbrk(c->name, "',"))
        text_format(label.text, sizeof label.text, "'%s'", c->name);
    else
        text_format(label.text, sizeof label.text, "%d", c->position + 1);
    return label;
}

static bool looks_like_sentinel(double value) {
    char text[32];
    text_format(text, sizeof text, "%.9g", fabs(value));
    size_t length = strspn(text, "9.");
    bool nines = text[length] ? text[length] == 'e' && length > 3 : length >= (value < 0 ? 1 : 3);
    return nines || value == -200 || value == -32768 || value == -32767 || value == -1000 ||
           fabs(value) >= 1e20;
}

/* It lies at one end, and far from the other values, or is the only negative one. Any whole number is
 * suspect if it is repeated beside measurements, and 99 needs a repeat too. */
static void consider(const column *c, const double *values, int64_t count, double suspect, fault *f) {
    double least = INFINITY, most = -INFINITY;
    int64_t found = 0;
    bool measured = false, known = looks_like_sentinel(suspect);
    for (int64_t i = 0; i < count; i++) {
        found += values[i] == suspect;
        measured |= values[i] > floor(values[i]);
        least = values[i] != suspect && values[i] < least ? values[i] : least;
        most = values[i] != suspect && values[i] > most ? values[i] : most;
    }
    double gap = suspect < least ? least - suspect : suspect - most;
    known = known || (suspect == 99 && found > 1);
    double needed = known && suspect < 0 && least >= 0 ? 0.02 : known && found > 2 ? 0.25 : 1;
    if ((known || (found > 2 && (measured || most - least >= 20))) && most > least && count - found >= 5 &&
        gap > (most - least) * needed)
        fault_warn(f,
                   "%s has %.15g in %" PRId64
                   " rows, far from its other values; if that stands for no value, say --missing %.15g",
                   label_of(c).text, suspect, found, suspect);
}

void suspect_sentinel(const column *c, const double *values, int64_t count, fault *f) {
    double least[4] = {INFINITY, INFINITY, INFINITY, INFINITY},
           most[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (int64_t i = 0; i < count; i++) {
        least[i & 3] = values[i] < least[i & 3] ? values[i] : least[i & 3];
        most[i & 3] = values[i] > most[i & 3] ? values[i] : most[i & 3];
    }
    const double ends[] = {fmin(fmin(least[0], least[1]), fmin(least[2], least[3])),
                           fmax(fmax(most[0], most[1]), fmax(most[2], most[3]))};
    for (int side = 0; side < 2; side++)
        if (ends[0] < ends[1] &&
            (looks_like_sentinel(ends[side]) || (fabs(ends[side]) > 1 && ends[side] == floor(ends[side]))))
            consider(c, values, count, ends[side], f);
}

void suspect_dates(const column *c, const double *values, int64_t count, fault *f) {
    char first[32] = "", text[32];
    bool varies = false;
    for (int64_t i = 0; i < count; i += 1 + count / 1000) {
        readings r;
        if (isnan(values[i]))
            continue;
        text_format(text, sizeof text, "%.15g", values[i]);
        if (!*first)
            memcpy(first, text, sizeof text);
        if (strlen(text) < 6 || strlen(text) != strlen(first) || strcmp(text, "18") < 0 ||
            strcmp(text, "22") > 0 || !cell_date_if_told(text, false, &r))
            return;
        varies = varies || strcmp(text, first) != 0;
    }
    if (varies)
        fault_warn(
            f, "%s is read as numbers, though values such as %s look like dates; if they are, say --dates %s",
            label_of(c).text, first, flag_value(c).text);
}

void suspect_counter(const column *c, const double *values, int64_t count, fault *f) {
    if (count < 10 || (values[0] != 0 && values[0] != 1))
        return;
    for (int64_t i = 1; i < count; i++)
        if (values[i] != values[0] + (double)i)
            return;
    fault_warn(f, "%s only counts the rows; unless that stands for time, say --ignore %s", label_of(c).text,
               flag_value(c).text);
}

bool first_stands_apart(const double *values, int64_t count) {
    double least = INFINITY, most = -INFINITY;
    bool apart = count > 20 && !isnan(values[0]);
    for (int64_t i = 1; i < count && apart; i++) {
        least = fmin(least, values[i]);
        most = fmax(most, values[i]);
        apart = !(fmax(least - values[0], values[0] - most) <= most - least);
    }
    return apart && most >= least;
}

void suspect_total(const column *c, const double *values, int64_t count, fault *f) {
    double sum = 0, most = 0;
    for (int64_t i = 0; i + 1 < count; i++) {
        sum += isnan(values[i]) ? 0 : values[i];
        most = fabs(values[i]) > most ? fabs(values[i]) : most;
    }
    if (count > 5 && fabs(sum) > 2.5 * most && fabs(values[count - 1] - sum) <= 1e-3 * fabs(sum))
        fault_warn(f,
                   "the last row of %s is the sum of the others; if that is a total, say --max-rows %" PRId64,
                   label_of(c).text, count - 1);
}
