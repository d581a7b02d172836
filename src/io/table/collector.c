#include "io/table/collector.h"

#include "base/random.h"
#include "base/text.h"
#include "io/table/doubts.h"
#include "io/unicode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A text with digits in it is some value, which --missing would lose. */
static void stray(const collector *c, const char *text, int64_t line, const char *expected, fault *f) {
    if (f->status)
        return;
    fault_set(f, ACGP_ERROR_DATA, "line %" PRId64 ": \"%.40s\" in %s is not %s; correct it or leave it empty",
              line, text, label_of(c->column).text, expected);
    if (!strpbrk(text, "123456789"))
        remedies_add(c->remedies, SET_MISSING, "%s", text);
    collector_suggest(c, SET_IGNORE);
    collector_suggest(c, SET_CATEGORICAL);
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
static int find_saved_level(collector *c, const char *text, const char *level, fault *f) {
    const column *col = c->column;
    if (!c->keys && (c->keys = host_alloc(f, col->level_count, sizeof *c->keys))) {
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

static void check_for_stray_word(const collector *c, fault *f) {
    if (c->numbers > c->words && !is_told(c->column, SET_CATEGORICAL) && !c->is_class)
        stray(c, c->example, c->example_line, "a number, as most of the column is", f);
}

/* A level of one row says nothing of any other, and a new row would have none. */
static bool names_rows(const collector *c) {
    const column *col = c->column;
    return c->is_input && !c->for_model && !is_told(col, SET_CATEGORICAL) && !is_told(col, SET_INPUTS) &&
           col->level_count >= 10 && 10L * col->level_count > 7 * (c->words + c->numbers);
}

static bool insert_level(collector *c, int at, const char *level, fault *f) {
    column *col = c->column;
    int count = col->level_count;
    if (count == MAX_LEVELS) {
        check_for_stray_word(c, f);
        if ((c->names_rows = names_rows(c)))
            return false;
        fault_set(f, ACGP_ERROR_DATA,
                  "%s is text with more than %d levels, such as \"%.40s\"; merge them into fewer",
                  label_of(col).text, MAX_LEVELS, level);
        collector_suggest(c, SET_IGNORE);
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
    collector_keep_example(c, text, line);
}

static double level_of(collector *c, const char *text, int64_t line, fault *f) {
    char level[MAX_LEVEL_BYTES];
    bool found = false;
    if (c->names_rows)
        return -1;
    if (!utf8_level(text, level, sizeof level))
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64 ": %s holds a text of over %d bytes; leave the column out with --ignore",
                  line, label_of(c->column).text, MAX_LEVEL_BYTES - 1);
    int at = c->for_model ? find_saved_level(c, text, level, f) : find_level(c->column, level, &found);
    found = found || (c->for_model && at >= 0);
    if (c->may_be_class && !found && c->column->level_count == 2) {
        fault_set(f, ACGP_ERROR_DATA,
                  "the target, %s, is text; choose a column of numbers with --target, or give the word that "
                  "stands for no value to --missing; a class has two labels, and line %" PRId64
                  " has a third",
                  label_of(c->column).text, line);
        return -1;
    }
    if (c->is_class && !found && c->column->level_count == 2) {
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64 ": \"%.40s\" in %s is a third label, beside \"%.40s\" and \"%.40s\"; the "
                  "likelihood bernoulli is for two classes",
                  line, text, label_of(c->column).text, c->column->levels[0], c->column->levels[1]);
        return -1;
    }
    if (c->for_model && !found) {
        c->unseen++;
        collector_keep_example(c, text, line);
    }
    if (c->for_model)
        return found ? at : -1;
    count_kinds(c, text, line);
    return found || insert_level(c, at, level, f) ? c->identifiers[at] : -1;
}

static void note_year(collector *c, int year) {
    int *first = year < 2000 ? &c->earliest : &c->first_after;
    *first = *first && *first < year ? *first : year;
    c->latest[year >= 2000] = c->latest[year >= 2000] > year ? c->latest[year >= 2000] : year;
}

static bool read_date(collector *c, const char *text, readings *r) {
    const column *col = c->column;
    double time = col->reading == READING_CLOCK ? cell_dotted_time(text) : NAN;
    *r = (readings){.value = {time, time, time}};
    if (!isnan(time))
        return true;
    if (!cell_date(text, r) &&
        !((is_told(col, SET_DATES) || c->for_model) && cell_date_if_told(text, c->for_model, r)))
        return false;
    if (r->short_year)
        note_year(c, r->short_year);
    return true;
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
static inline double value_of(collector *c, int64_t row, const readings *r, const char *text, int64_t line,
                              fault *f) {
    if (c->reading && !isnan(r->value[c->reading - 1]))
        return r->value[c->reading - 1];
    bool is_plain = r->value[0] == r->value[1] &&
                    (c->column->kind == CELL_NUMBER || r->value[2] == r->value[0] || !r->short_year);
    return is_plain ? r->value[0] : doubts_choose(c, row, *r, text, line, f);
}

void collector_add(collector *c, int64_t row, const char *text, int64_t line, fault *f) {
    column *col = c->column;
    readings r;
    if (col->kind == CELL_MISSING)
        col->kind = cell_classify(text);
    if (col->kind == CELL_NUMBER ? cell_number(text, &r) : col->kind == CELL_DATE && read_date(c, text, &r)) {
        c->values[row] = value_of(c, row, &r, text, line, f);
    } else if (cell_missing(text)) {
        c->values[row] = NAN;
        c->missing++;
    } else if (col->kind == CELL_TEXT) {
        c->values[row] = level_of(c, text, line, f);
    } else if (col->kind == CELL_NUMBER && read_marked(c, text, &r)) {
        bool is_none = isnan(r.value[0]) && isnan(r.value[1]);
        c->missing += is_none;
        c->values[row] = is_none ? NAN : value_of(c, row, &r, text, line, f);
    } else {
        stray(c, text, line, col->kind == CELL_DATE ? "a date" : "a finite number", f);
    }
}

/* Numbers that one word outnumbers are read as text, though the word may stand for no value. */
static void suspect_lone_word(const collector *c, fault *f) {
    const column *col = c->column;
    int words = 0;
    for (int i = 0; i < col->level_count; i++)
        words += cell_classify(col->levels[i]) != CELL_NUMBER;
    if (words == 1 && col->level_count > 3 && c->words && !is_told(col, SET_CATEGORICAL) &&
        !strpbrk(c->example, "0123456789,'"))
        fault_warn(f,
                   "%s is read as text, though \"%s\" is the only word among its numbers; if that stands for "
                   "no value, say --missing '%s'",
                   label_of(col).text, c->example, c->example);
}

void collectors_finish(collector *all, int count, char separator, int64_t rows, fault *f) {
    doubts_resolve(all, count, separator, rows, f);
    for (collector *c = all; c < all + count && !f->status; c++) {
        if (c->marked)
            fault_warn(f,
                       "%s has marks in %" PRId64
                       " row%s, as in \"%s\"; they were dropped, and a cell of marks alone is missing",
                       label_of(c->column).text, c->marked, c->marked > 1 ? "s" : "", c->marked_example);
        check_for_stray_word(c, f);
        suspect_lone_word(c, f);
        c->names_rows = c->names_rows || names_rows(c);
        if (c->reading != ACGP_DATE_YEAR_FIRST && c->earliest && c->first_after &&
            c->earliest + 100 - c->latest[1] <= c->first_after - c->latest[0])
            fault_warn(f,
                       "%s has years of two digits, and %02d is read as %d though %02d is read as %d; write "
                       "them with four",
                       label_of(c->column).text, c->latest[1] % 100, c->latest[1], c->earliest % 100,
                       c->earliest);
        if (c->unseen)
            fault_warn(f,
                       "%s has %" PRId64
                       " values that the model has not seen, such as \"%s\" on line %" PRId64
                       "; their predictions are an average over its levels, with the spread between those in "
                       "the std",
                       label_of(c->column).text, c->unseen, c->example, c->example_line);
        if (2 * c->near_numbers > c->words && !is_told(c->column, SET_CATEGORICAL) && !c->names_rows)
            fault_warn(
                f,
                "%s is read as %d levels of text, though values such as \"%s\" start like numbers or dates",
                label_of(c->column).text, c->column->level_count, c->example);
    }
}
