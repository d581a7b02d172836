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
    char missing[96] = "";
    if (strlen(text) < 30 && !strpbrk(text, ",'"))
        text_format(missing, sizeof missing, ", or if it stands for no value say --missing '%s'", text);
    fault_set(
        f, ACGP_ERROR_DATA, "line %" PRId64 ": \"%.40s\" in %s is not %s; correct it or leave it empty%s%s",
        line, text, label_of(c->column).text, expected,
        c->is_input && !c->for_model ? ", or give the column to --ignore or --categorical" : "", missing);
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
    if (c->numbers > c->words && !c->column->categorical && !c->is_class)
        stray(c, c->example, c->example_line, "a number, as most of the column is", f);
}

/* A level of one row says nothing of any other, and a new row would have none. */
static bool names_rows(const collector *c) {
    const column *col = c->column;
    return c->is_input && !c->for_model && !col->categorical && !col->chosen && col->level_count >= 10 &&
           10L * col->level_count > 7 * (c->words + c->numbers);
}

static bool insert_level(collector *c, int at, const char *level, fault *f) {
    column *col = c->column;
    int count = col->level_count;
    if (count == MAX_LEVELS) {
        check_for_stray_word(c, f);
        if ((c->names_rows = names_rows(c)))
            return false;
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
    bool found = false;
    if (c->names_rows)
        return -1;
    /* A model of the first release may have levels that differ only in their spaces. */
    int at = c->for_model && utf8_fold(text, level, sizeof level) ? find_level(c->column, level, &found) : 0;
    if (found)
        return at;
    if (!utf8_level(text, level, sizeof level))
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64 ": %s holds a text of over %d bytes; leave the column out with --ignore",
                  line, label_of(c->column).text, MAX_LEVEL_BYTES - 5);
    at = find_level(c->column, level, &found);
    if (c->is_class && !found && c->column->level_count == 2) {
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64 ": \"%.40s\" in %s is a third label, beside \"%.40s\" and \"%.40s\"; the "
                  "likelihood bernoulli is for two classes",
                  line, text, label_of(c->column).text, c->column->levels[0], c->column->levels[1]);
        return -1;
    }
    if (c->for_model && !found) {
        c->unseen++;
        keep_example(c, text, line);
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
    *r = (readings){.value = {time, time}};
    if (!isnan(time))
        return true;
    if (!cell_date(text, r) && !((col->dated || c->for_model) && cell_date_if_told(text, c->for_model, r)))
        return false;
    if (r->short_year)
        note_year(c, r->short_year);
    return true;
}

void collector_add(collector *c, int64_t row, const char *text, int64_t line, fault *f) {
    column *col = c->column;
    readings r;
    if (col->kind == CELL_MISSING)
        col->kind = cell_classify(text);
    if (col->kind == CELL_NUMBER ? cell_number(text, &r) : col->kind == CELL_DATE && read_date(c, text, &r)) {
        c->values[row] = r.value[0] == r.value[1] ? r.value[0] : choose(c, row, r, text, line, f);
    } else if (cell_missing(text)) {
        c->values[row] = NAN;
        c->missing++;
    } else if (col->kind == CELL_TEXT) {
        c->values[row] = level_of(c, text, line, f);
    } else {
        stray(c, text, line, col->kind == CELL_DATE ? "a date" : "a finite number", f);
    }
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
    int reading = plain && separator == ','            ? 1
                  : by_others                          ? by_others
                  : c->column->reading % READING_CLOCK ? c->column->reading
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
        c->column->reading = c->column->reading == READING_CLOCK ? READING_CLOCK : c->reading;
        check_for_stray_word(c, f);
        c->names_rows = c->names_rows || names_rows(c);
        if (c->earliest && c->first_after &&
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
        if (2 * c->near_numbers > c->words && !c->column->categorical && !c->names_rows)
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
