#include "tools/table/collector.h"

#include "base/random.h"
#include "base/text.h"
#include "tools/table/unicode.h"

#include <inttypes.h>

void collector_keep_example(collector *c, const char *text, int64_t line) {
    if (!c->example_line)
        text_format(c->example, sizeof c->example, "%s", text);
    c->example_line = c->example_line ? c->example_line : line;
}

void collector_free(collector *c) {
    free(c->identifiers);
    free(c->keys);
    free(c->doubts);
}

/* A text with digits in it is some value, which --missing would lose. */
static void suggest(const collector *c, const char *text) {
    if (!strpbrk(text, "123456789"))
        remedies_add(c->purpose->remedies, SET_MISSING, "%s", text);
    for (int which = SET_IGNORE; c->is_input && !c->purpose->for_model && which <= SET_CATEGORICAL; which++)
        remedies_add_column(c->purpose->remedies, which, c->column);
}

static void stray(const collector *c, const char *text, int64_t line, const char *expected) {
    if (!c->fault->status)
        suggest(c, text);
    fault_set(c->fault, ACGP_ERROR_DATA,
              "%s %" PRId64 ": \"%.40s\" in %s is not %s; correct it or leave it empty", line_word(c), line,
              text, label_of(c->column).text, expected);
}

void collector_refuse_text(const collector *c) {
    const schema *s = c->purpose->schema;
    acgp_role role = schema_role(s, c->column);
    if (c->fault->status)
        return;
    fault_set(c->fault, ACGP_ERROR_DATA, "the %s, %s, is text; choose a column of numbers",
              role == ACGP_ROLE_TARGET  ? "target"
              : role == ACGP_ROLE_NOISE ? "noise"
                                        : "exposure",
              label_of(c->column).text);
    remedies_add(role == ACGP_ROLE_TARGET ? c->purpose->remedies : NULL, SET_LIKELIHOOD, "bernoulli");
    suggest(c, c->example);
    int last = s->input_columns - 1;
    while (last > 0 && s->columns[last].kind != CELL_NUMBER)
        last--;
    remedies_add_column(role == ACGP_ROLE_TARGET ? c->purpose->remedies : NULL, SET_TARGET,
                        &s->columns[last]);
}

/* Where the level is, or would go. */
static int find_level(const column *col, const char *level, bool *found) {
    int low = 0, high = col->level_count;
    while (low < high) {
        int middle = (low + high) / 2, order = strcmp(level, col->levels[middle]);
        if ((*found = order == 0))
            return middle;
        *(order < 0 ? &high : &low) = order < 0 ? middle : middle + 1;
    }
    *found = false;
    return low;
}

/* A model's levels may be in an earlier release's form, so they are normalised once. Where that makes two of
 * them one, the text's own spelling tells them apart. */
static int find_saved_level(collector *c, const char *text, const char *level) {
    const column *col = c->column;
    if (!c->keys && (c->keys = host_alloc(c->fault, col->level_count, sizeof *c->keys))) {
        for (int i = 0; i < col->level_count; i++) {
            char key[MAX_LEVEL_BYTES];
            utf8_level(col->levels[i], key, sizeof key);
            c->keys[i] = hash_text(key);
        }
    }
    int found = -1;
    uint64_t key = hash_text(level);
    for (int i = 0; c->keys && i < col->level_count; i++)
        if (c->keys[i] == key &&
            (found < 0 ? utf8_same(text, col->levels[i]) : utf8_lowers_to(text, col->levels[i])))
            found = i;
    return found;
}

/* A level of one row says nothing of any other, and a new row would have none. */
bool collector_names_rows(const collector *c) {
    return c->column->level_count >= 10 && 10L * c->column->level_count > 7 * (c->words + c->numbers);
}

static bool insert_level(collector *c, int at, const char *level) {
    column *col = c->column;
    int count = col->level_count;
    c->overflows = count == MAX_LEVELS;
    if (c->overflows ||
        !host_reserve(c->fault, &col->levels, &c->level_capacity, count + 1, sizeof(char *)) ||
        !host_reserve(c->fault, &c->identifiers, &c->identifier_capacity, count + 1, sizeof(int)))
        return false;
    memmove(col->levels + at + 1, col->levels + at, (count - at) * sizeof(char *));
    memmove(c->identifiers + at + 1, c->identifiers + at, (count - at) * sizeof(int));
    c->identifiers[at] = col->level_count++;
    col->levels[at] = host_string(c->fault, level, strlen(level));
    return col->levels[at];
}

static double level_of(collector *c, const char *text, int64_t line) {
    const column *col = c->column;
    char level[MAX_LEVEL_BYTES];
    bool found = false, for_model = c->purpose->for_model;
    if (c->overflows)
        return -1;
    if (!utf8_level(text, level, sizeof level)) {
        fault_set(c->fault, ACGP_ERROR_DATA,
                  "%s %" PRId64 ": %s holds a text of over %d bytes; leave the column out", line_word(c),
                  line, label_of(col).text, MAX_LEVEL_BYTES - 1);
        suggest(c, "");
    }
    int at = for_model ? find_saved_level(c, text, level) : find_level(col, level, &found);
    found = found || (for_model && at >= 0);
    if (c->is_class && !found && col->level_count == 2 && !purpose_has_classes(c->purpose))
        collector_refuse_text(c);
    else if (c->is_class && !found && col->level_count == 2)
        fault_set(c->fault, ACGP_ERROR_DATA,
                  "line %" PRId64 ": \"%.40s\" in %s is a third label, beside \"%.40s\" and \"%.40s\"; the "
                  "likelihood bernoulli is for two classes",
                  line, text, label_of(col).text, col->levels[0], col->levels[1]);
    bool starts_so = !for_model && strspn(text, "0123456789+-."),
         is_number = starts_so && cell_number(text, &(readings){0});
    if (for_model ? !found : !is_number)
        collector_keep_example(c, text, line);
    c->unseen += for_model && !found;
    c->numbers += is_number;
    c->words += !for_model && !is_number;
    c->near_numbers += starts_so && !is_number;
    return for_model ? at : found || insert_level(c, at, level) ? c->identifiers[at] : -1;
}

/* A model may have a later year of two digits in the 1900s. Each century from 1901 to 2099 is equally long.
 */
static bool read_date(collector *c, const char *text, readings *r) {
    const column *col = c->column;
    bool for_model = c->purpose->for_model;
    double time = col->reading == READING_CLOCK ? cell_dotted_time(text) : NAN;
    *r = (readings){.value = {time, time, time}};
    if (isnan(time) && !((is_told(col, SET_DATES) || for_model) && cell_date_if_told(text, r)) &&
        !cell_date(text, r) && !(for_model && cell_date_as_released(text, r)))
        return false;
    c->years[r->short_year % 100] |= r->short_year > 0;
    for (int k = 0; k < 2 && col->first_year && r->short_year >= col->first_year + 100; k++)
        r->value[k] -= CENTURY_SECONDS;
    return true;
}

/* Among numbers with a unit, one without it may be in another, unless it is 0. */
static bool read_number(const collector *c, const char *text, readings *r) {
    const char *own = c->column->unit, *unit = *own ? cell_measure(text, r) : NULL;
    if (!unit)
        return cell_number(text, r) && (!*own || c->purpose->for_model || !r->value[0] || cell_is_axis(own));
    int sign = cell_unit_sign(own, unit);
    *r = (readings){{sign * r->value[0], sign * r->value[1]}};
    return sign;
}

static bool read_marked(collector *c, const char *text, readings *r) {
    char copy[64];
    size_t length = cell_before_flag(text);
    const char *bare = length < sizeof copy ? utf8_trim(memcpy(copy, text, length), length) : text;
    if (cell_placeholder(bare))
        *r = (readings){{NAN, NAN}};
    else if (!cell_number(bare, r) && !cell_marked_number(bare, r))
        return false;
    if (!c->marked++)
        text_format(c->marked_example, sizeof c->marked_example, "%s", text);
    return true;
}

/* A date with four digits of its year has no third reading to doubt. */
static inline double value_of(collector *c, int64_t row, const readings *r, const char *text, int64_t line) {
    if (c->reading && !isnan(r->value[c->reading - 1]))
        return r->value[c->reading - 1];
    bool is_plain = r->value[0] == r->value[1] &&
                    (c->column->kind == CELL_NUMBER || r->value[2] == r->value[0] || !r->short_year);
    return is_plain ? r->value[0] : doubts_choose(c, row, *r, text, line);
}

void collector_add(collector *c, int64_t row, const char *text, int64_t line) {
    column *col = c->column;
    readings r;
    if (col->kind == CELL_MISSING)
        col->kind = cell_classify(text);
    if (col->kind == CELL_NUMBER ? read_number(c, text, &r)
                                 : col->kind == CELL_DATE && read_date(c, text, &r)) {
        c->values[row] = value_of(c, row, &r, text, line);
    } else if (cell_missing(text)) {
        c->values[row] = NAN;
        c->missing++;
    } else if (col->kind == CELL_TEXT) {
        c->values[row] = level_of(c, text, line);
    } else if (col->kind == CELL_NUMBER && (!*col->unit || cell_placeholder(text)) &&
               read_marked(c, text, &r)) {
        bool is_none = isnan(r.value[0]) && isnan(r.value[1]);
        c->missing += is_none;
        c->values[row] = is_none ? NAN : value_of(c, row, &r, text, line);
    } else {
        char expected[48];
        text_format(expected, sizeof expected, "a number in %s, as the others are", col->unit);
        stray(c, text, line, col->kind == CELL_DATE ? "a date" : *col->unit ? expected : "a finite number");
    }
}

/* Years of two digits are 1969 to 2068, unless that tears them apart. They then start after their widest gap.
 */
static void join_years(collector *c, int64_t rows) {
    int widest = 0, first = 69, last = -1, seam = 100;
    for (int year = 0; year < 200; year++) {
        if (!c->years[year % 100])
            continue;
        seam = last >= 0 && (year + 31) / 100 != (last + 31) / 100 ? year - last : seam;
        if (last >= 0 && year - last > widest && year % 100 && year % 100 < 69)
            widest = year - last, first = year % 100;
        last = year;
    }
    if (c->purpose->for_model || c->reading == ACGP_DATE_YEAR_FIRST || (4 * seam > widest && seam > 2))
        return;
    if (4 * seam > widest) {
        fault_set(c->fault, ACGP_ERROR_DATA,
                  "%s has years of two digits that fill a century, so nothing shows where it starts; write "
                  "them with four",
                  label_of(c->column).text);
        return;
    }
    c->column->first_year = 1900 + first;
    for (double *value = c->values, from = cell_date_of_digits(2000 + first); value < c->values + rows;
         value++)
        *value -= *value >= from ? CENTURY_SECONDS : 0;
    fault_warn(c->fault, "%s has years of two digits, which are read as from %d on", label_of(c->column).text,
               1900 + first);
}

void collector_finish(collector *c, int64_t rows) {
    const column *col = c->column;
    column_label label = label_of(col);
    bool is_free = !is_told(col, SET_CATEGORICAL) && !c->is_class, fractions = false;
    int words = 0;
    for (int i = 0; i < col->level_count && !c->purpose->for_model; i++) {
        bool is_number = cell_classify(col->levels[i]) == CELL_NUMBER;
        words += !is_number;
        fractions |= is_number && strpbrk(col->levels[i], ".,");
    }
    if (is_free && c->words &&
        (c->numbers > c->words || (words == 1 && col->level_count > 3 && !strpbrk(c->example, "0123456789"))))
        stray(c, c->example, c->example_line,
              c->numbers > c->words ? "a number, as most of the column is"
                                    : "a number, as its other values are");
    if (c->purpose->tries_levels && is_told(col, SET_CATEGORICAL) && (fractions || collector_names_rows(c)))
        fault_set(c->fault, ACGP_ERROR_DATA, "%s has measurements, and no levels", label.text);
    join_years(c, rows);
    if (c->marked)
        fault_warn(c->fault,
                   "%s has marks in %" PRId64
                   " row%s, as in \"%s\"; they were dropped, and a cell of marks alone is missing",
                   label.text, c->marked, c->marked > 1 ? "s" : "", c->marked_example);
    if (*col->unit && !c->purpose->for_model)
        fault_warn(c->fault,
                   cell_is_axis(col->unit) ? "%s is read as degrees %s, of which the second are negative"
                                           : "%s is read as numbers in %s",
                   label.text, col->unit);
    if (c->unseen)
        fault_warn(
            c->fault,
            "%s has %" PRId64 " values that the model has not seen, such as \"%s\" on %s %" PRId64
            "; their predictions are an average over its levels, with the spread between those in the std",
            label.text, c->unseen, c->example, line_word(c), c->example_line);
    if (is_free && 2 * c->near_numbers > c->words && !collector_names_rows(c))
        fault_warn(
            c->fault,
            "%s is read as %d levels of text, though values such as \"%s\" start like numbers or dates",
            label.text, col->level_count, c->example);
}
