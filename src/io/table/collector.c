#include "io/table/collector.h"

#include "base/text.h"
#include "io/unicode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void keep_example(collector *c, const char *text, int64_t line) {
    if (c->example_line)
        return;
    c->example_line = line;
    text_format(c->example, sizeof c->example, "%s", text);
}

static void stray(const collector *c, const char *text, int64_t line, const char *expected, fault *f) {
    fault_set(f, ACGP_ERROR_DATA,
              "line %" PRId64 ": \"%.40s\" in %s is not %s; correct it or leave it empty, or give the column "
              "to --ignore or --categorical",
              line, text, label_of(c->column).text, expected);
}

static void settle(collector *c, int reading) {
    c->reading = reading;
    for (size_t i = 0; reading == 2 && i < c->doubt_count; i++)
        c->values[c->doubts[i].row] = c->doubts[i].other;
    c->doubt_count = 0;
}

static void contradiction(const collector *c, const char *text, int64_t line, fault *f) {
    static const char *const forms[2][2] = {{"a decimal point", "a decimal comma"},
                                            {"the day first", "the month first"}};
    char source[48] = "was asked for";
    if (c->reading_line)
        text_format(source, sizeof source, "line %" PRId64 " has", c->reading_line);
    fault_set(f, ACGP_ERROR_DATA,
              "line %" PRId64 ": \"%.40s\" in %s cannot be read with %s, as %s; write the column one way",
              line, text, label_of(c->column).text, forms[c->column->kind == CELL_DATE][c->reading - 1],
              source);
}

static double choose(collector *c, int64_t row, readings r, const char *text, int64_t line, fault *f) {
    if (r.value[0] == r.value[1])
        return r.value[0];
    if (!c->reading)
        c->reading = c->column->kind == CELL_DATE ? (int)c->reader->date_order : (int)c->reader->decimal;
    if (!c->reading && (isnan(r.value[0]) || isnan(r.value[1]))) {
        settle(c, isnan(r.value[0]) ? 2 : 1);
        c->reading_line = line;
    }
    if (c->reading && isnan(r.value[c->reading - 1]))
        contradiction(c, text, line, f);
    if (c->reading)
        return r.value[c->reading - 1];
    keep_example(c, text, line);
    c->doubts_have_commas |= fabs(r.value[1]) < fabs(r.value[0]);
    if (host_reserve(f, &c->doubts, &c->doubt_capacity, c->doubt_count + 1, sizeof(doubt)))
        c->doubts[c->doubt_count++] = (doubt){row, r.value[1]};
    return r.value[0];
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

static void check_for_stray_word(const collector *c, fault *f) {
    if (c->numbers > c->words && !c->column->categorical)
        stray(c, c->example, c->example_line, "a number, as most of the column is", f);
}

static bool insert_level(collector *c, int at, const char *level, fault *f) {
    column *col = c->column;
    int count = col->level_count;
    if (count == MAX_LEVELS) {
        check_for_stray_word(c, f);
        fault_set(f, ACGP_ERROR_DATA,
                  "%s is text with more than %d levels, such as \"%.40s\"; leave it out with --ignore",
                  label_of(col).text, MAX_LEVELS, level);
        return false;
    }
    if (!host_reserve(f, &col->levels, &c->level_capacity, count + 1, sizeof(char *)) ||
        !host_reserve(f, &c->identifiers, &c->identifier_capacity, count + 1, sizeof(int)))
        return false;
    memmove(col->levels + at + 1, col->levels + at, (count - at) * sizeof(char *));
    memmove(c->identifiers + at + 1, c->identifiers + at, (count - at) * sizeof(int));
    c->identifiers[at] = col->level_count++;
    col->levels[at] = host_string(f, level, strlen(level));
    return col->levels[at];
}

static void count_kinds(collector *c, const char *text, int64_t line) {
    readings ignored;
    bool numeric_start = strspn(text, "0123456789+-.") > 0;
    if (numeric_start && cell_number(text, &ignored)) {
        c->numbers++;
        return;
    }
    c->words++;
    c->near_numbers += numeric_start;
    keep_example(c, text, line);
}

static double level_of(collector *c, const char *text, int64_t line, fault *f) {
    char level[MAX_LEVEL_BYTES];
    bool found;
    if (!utf8_fold(text, level, sizeof level))
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64 ": %s holds a text of over %d bytes; leave the column out with --ignore",
                  line, label_of(c->column).text, MAX_LEVEL_BYTES - 5);
    int at = find_level(c->column, level, &found);
    if (c->levels_are_fixed && !found) {
        c->unseen++;
        keep_example(c, text, line);
    }
    if (c->levels_are_fixed)
        return found ? at : -1;
    count_kinds(c, text, line);
    return found || insert_level(c, at, level, f) ? c->identifiers[at] : -1;
}

void collector_add(collector *c, int64_t row, const char *text, int64_t line, fault *f) {
    column *col = c->column;
    readings r;
    if (col->kind == CELL_MISSING)
        col->kind = cell_classify(text);
    if (col->kind == CELL_NUMBER ? cell_number(text, &r) : col->kind == CELL_DATE && cell_date(text, &r))
        c->values[row] = choose(c, row, r, text, line, f);
    else if (cell_missing(text))
        c->values[row] = NAN;
    else if (col->kind == CELL_TEXT)
        c->values[row] = level_of(c, text, line, f);
    else
        stray(c, text, line, col->kind == CELL_DATE ? "a date" : "a finite number", f);
}

/* The reading of all the other columns of this kind that have one, if they agree. */
static int file_reading(const collector *all, int count, cell_kind kind) {
    int seen = 0;
    for (int i = 0; i < count; i++)
        seen |= all[i].column->kind == kind && all[i].reading_line ? all[i].reading : 0;
    return seen == 3 ? 0 : seen;
}

static void resolve(collector *c, int by_others, char separator, fault *f) {
    bool date = c->column->kind == CELL_DATE;
    /* 1.234 is what it seems, except among semicolons, which go with decimal commas. */
    bool plain = !date && !c->doubts_have_commas && separator != ';';
    int reading = plain && separator == ',' ? 1
                  : by_others               ? by_others
                  : c->column->reading      ? c->column->reading
                                            : plain;
    if (reading)
        settle(c, reading);
    else
        fault_set(f, ACGP_ERROR_DATA, "line %" PRId64 ": nothing in %s shows whether \"%s\" has %s",
                  c->example_line, label_of(c->column).text, c->example,
                  date ? "the day or the month first; say --date-order dmy or --date-order mdy"
                       : "a decimal mark or a thousands mark; say --decimal point or --decimal comma");
}

void collectors_finish(collector *all, int count, char separator, fault *f) {
    int by_others[2] = {file_reading(all, count, CELL_NUMBER), file_reading(all, count, CELL_DATE)};
    for (collector *c = all; c < all + count && !f->status; c++) {
        if (c->doubt_count)
            resolve(c, by_others[c->column->kind == CELL_DATE], separator, f);
        c->column->reading = c->reading;
        check_for_stray_word(c, f);
        if (c->unseen)
            fault_warn(f,
                       "%s has %" PRId64
                       " values that the model has not seen, such as \"%s\" on line %" PRId64
                       "; they count as none of its levels",
                       label_of(c->column).text, c->unseen, c->example, c->example_line);
        if (2 * c->near_numbers > c->words && !c->column->categorical)
            fault_warn(
                f,
                "%s is read as %d levels of text, though values such as \"%s\" start like numbers or dates",
                label_of(c->column).text, c->column->level_count, c->example);
    }
}

void collector_free(collector *c) {
    free(c->identifiers);
    free(c->doubts);
}
