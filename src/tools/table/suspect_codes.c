/* A code for no value is a number that convention uses for that, which lies apart from its column's values.
 */
#include "tools/table/suspects.h"

#include "base/text.h"

#include <inttypes.h>
#include <math.h>

typedef enum { VALUE, DOUBTFUL, CODE } verdict;

/* By the number alone: all nines, a limit of a type or a well log's -999.25, or else a shorter or a rarer
 * form such as 99 or -888.
 */
static verdict convention(double value) {
    char text[32];
    double size = fabs(value);
    text_format(text, sizeof text, "%.9g", size);
    int same = 0;
    const char *at = text;
    for (; *at == *text || *at == '.'; at++)
        same += *at != '.';
    bool ends = !*at || *at == 'e' || (value < 0 && same > 1 && !at[strspn(at, "0")]),
         nines = ends && *text == '9';
    if (size >= 1e20 || value == -999.25 || size == 32767 || value == -32768 || value == 65535 ||
        fabs(size - 2147483647.5) < 1 ||
        (nines && (value < 0 ? same > 2 || size >= 99 : same > 2 && size > 99)))
        return CODE;
    return (nines && (same > 1 || value == -9)) || (ends && *text > '6' && same > 2) || value == -200 ||
           value == -1000;
}

/* A column's extremes that convention makes suspect, and its other values. */
typedef struct {
    int count;
    double suspects[MOST_CODES];
    double least, most;
} extremes;

static bool is_among(double value, const double *list, int count) {
    while (count && list[count - 1] != value)
        count--;
    return count;
}

static extremes peel(const double *values, int64_t rows, const labelled *hidden, size_t labels) {
    for (extremes e = {0};;) {
        e.least = INFINITY, e.most = -INFINITY;
        for (size_t k = 0; k <= labels; k++)
            for (const double *v = values + (k ? hidden[k - 1].row + 1 : 0),
                              *end = values + (k < labels ? hidden[k].row : rows);
                 v < end; v++)
                if ((*v < e.least || *v > e.most) && !is_among(*v, e.suspects, e.count))
                    e.least = *v < e.least ? *v : e.least, e.most = *v > e.most ? *v : e.most;
        int before = e.count;
        for (int side = 0; side < 2 && e.count < MOST_CODES && e.least + side < e.most + 1; side++)
            if (convention(side ? e.most : e.least) && (!side || e.most > e.least))
                e.suspects[e.count++] = side ? e.most : e.least;
        if (e.count == before)
            return e;
    }
}

/* Prices such as 0.99 and 19 make 9.99 and 99 one more of their kind. */
static bool end_in_nines(const double *values, int count) {
    int nines = 0;
    for (int i = 0; i < count; i++) {
        char text[NUMBER_TEXT_SIZE];
        text_from_number(text, values[i]);
        nines += text[strlen(text) - 1] == '9' || values[i] == 0;
    }
    return nines == count;
}

/* `far` is its distance from the other values, in their range. A few levels, such as doses, may lie far
 * apart. */
static verdict judge(const collector *c, int64_t rows, extremes e, double suspect) {
    double seen[5], far = fmax(e.least - suspect, suspect - e.most) / (e.most - e.least);
    int64_t found = 0, others = 0;
    int distinct = 0;
    if (far < 0.25 && !(suspect < 0 && e.least >= 0))
        return VALUE;
    for (const double *v = c->values; v < c->values + rows; v++) {
        bool is_other = *v >= e.least && *v <= e.most;
        found += *v == suspect;
        others += is_other;
        if (is_other && distinct < 5 && !is_among(*v, seen, distinct))
            seen[distinct++] = *v;
    }
    bool sure = convention(suspect) == CODE, alone = suspect < 0 && e.least >= 0;
    if (others < 5 || fmax(-e.least, e.most) > 1e15 || (distinct < 2 && !(sure && alone)) ||
        (suspect > 0 && end_in_nines(seen, distinct)))
        return VALUE;
    if (far >= 3 ? sure || (found > 1 && (suspect < 0 || suspect >= 99))
                 : sure && suspect < 0 && (far >= 1 || (alone && found > 1)))
        return sure || !c->purpose->for_model ? CODE : VALUE;
    bool apart = far >= 1 || (alone && (sure || far >= 0.02)) || (found > 2 && far >= 0.25);
    return !c->purpose->for_model && ((apart && distinct == 5) || (sure && far >= 1));
}

static void take_out(collector *c, int64_t rows, double code) {
    int64_t found = 0;
    for (double *v = c->values; v < c->values + rows; v++)
        if (*v == code)
            *v = NAN, found++;
    if (found)
        fault_warn(c->fault, "%s has %.15g in %" PRId64 " row%s, which is taken to stand for no value%s",
                   label_of(c->column).text, code, found, found > 1 ? "s" : "",
                   remedies_to_keep(c->purpose->remedies, SET_NUMBERS, c->column).text);
    c->missing += found;
    if (!c->purpose->for_model && c->column->code_count < MOST_CODES)
        c->column->codes[c->column->code_count++] = code;
}

static bool is_screened(const collector *c) {
    return c->column->kind == CELL_NUMBER && c->values && !is_told(c->column, SET_NUMBERS) &&
           !c->column->level_count;
}

/* With the other columns, a doubt is settled by a code of theirs, or else refused. Returns whether there was
 * one. */
static bool screen(collector *c, int64_t rows, extremes e, const collector *others, int count) {
    bool doubts = false;
    for (double *suspect = e.suspects; suspect < e.suspects + e.count && !c->fault->status; suspect++) {
        verdict found = judge(c, rows, e, *suspect);
        for (int i = 0; i < count && found == DOUBTFUL; i++)
            found = is_among(*suspect, others[i].column->codes, others[i].column->code_count) ? CODE : found;
        if (found == CODE)
            take_out(c, rows, *suspect);
        doubts |= found == DOUBTFUL;
        if (found != DOUBTFUL || !others)
            continue;
        fault_set(c->fault, ACGP_ERROR_DATA,
                  "%s has %.15g apart from its other values, which may stand for no value; leave it empty if "
                  "it does",
                  label_of(c->column).text, *suspect);
        remedies_add(c->purpose->remedies, SET_MISSING, "%.15g", *suspect);
        remedies_add_column(c->purpose->remedies, SET_NUMBERS, c->column);
    }
    return doubts;
}

/* A model's codes hold for their own column, and those from -999 down for all. */
void suspect_plain_codes(collector *all, int count, int64_t rows, const labelled *hidden, size_t labels) {
    for (const collector *of = all; of < all + count && of->purpose->for_model; of++)
        for (const double *code = of->column->codes; code < of->column->codes + of->column->code_count;
             code++)
            for (collector *c = all; c < all + count; c++)
                if (is_screened(c) && (c == of || *code <= -999))
                    take_out(c, rows, *code);
    for (collector *c = all; c < all + count && labels; c++)
        if (is_screened(c))
            screen(c, rows, peel(c->values, rows, hidden, labels), NULL, 0);
}

void suspect_other_codes(collector *all, int count, int64_t rows) {
    for (int pass = 0, doubts = !all->purpose->of_frame; pass < 2 && doubts; pass++) {
        doubts = false;
        for (collector *c = all; c < all + count; c++)
            doubts |= is_screened(c) &&
                      screen(c, rows, peel(c->values, rows, NULL, 0), pass ? all : NULL, pass * count);
    }
}
