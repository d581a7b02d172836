#include "io/table/layout.h"

#include "io/table/cell.h"
#include "io/table/header.h"
#include "io/table/outside.h"
#include "io/table/preamble.h"
#include "io/unicode.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In a first column of text, a value such as #ff0000 starts a row. */
bool layout_is_comment(const layout *l, const records *r) {
    if (!records_marked(r))
        return records_are_rule(r);
    return !(l->heading.at[0].kind == CELL_TEXT && shape_may_be_row(r) && r->count == l->heading.count);
}

/* Of a column's cells in the first rows. */
typedef struct {
    int kinds[CELL_KINDS];
    int dotted_times, only_times; /* cells like 18.00.00, and those of them that are no dates */
    bool filled, fractions, years, placeholders;
} tally;

typedef struct {
    records *records;
    const purpose *purpose;
    finding *found;
    int columns, rows;
    tally *tallies; /* of the rows after the first */
    char **first;
} opening;

static bool is_year(double value) {
    return value >= 1800 && value <= 2200 && value == floor(value);
}

static void count_cell(tally *t, const char *field) {
    readings number;
    cell_kind kind = shape_kind(field);
    bool is_time = !isnan(cell_dotted_time(field));
    t->kinds[kind]++;
    t->dotted_times += is_time;
    t->only_times += is_time && kind != CELL_DATE;
    t->filled |= *field != '\0';
    t->placeholders |= cell_placeholder(field);
    t->fractions |= kind == CELL_NUMBER && strpbrk(field, ".,");
    t->years |= cell_number(field, &number) && is_year(number.value[0]);
}

/* 10.10.10 is a date, unless its column has such as 18.00.00. */
static bool holds_times(const tally *t) {
    return t->only_times &&
           10 * t->dotted_times >= 9 * (t->kinds[CELL_DATE] + t->kinds[CELL_TEXT] + t->kinds[CELL_NUMBER]);
}

/* By majority. A tie goes to numbers, so that a stray word is reported. */
static cell_kind usual_kind(const tally *t) {
    const int *tallies = t->kinds;
    cell_kind usual = t->placeholders ? CELL_TEXT : CELL_MISSING;
    if (holds_times(t))
        return CELL_DATE;
    for (int kind = CELL_NUMBER, most = 0; kind < CELL_KINDS; kind++) {
        if (tallies[kind] > most) {
            most = tallies[kind];
            usual = kind;
        }
    }
    return usual;
}

static void read_opening(opening *o) {
    records *r = o->records;
    o->tallies = host_alloc(r->fault, o->columns, sizeof *o->tallies);
    o->first = o->tallies && header_seek(r, o->found, o->found->first) ? names_copy(r, o->columns, 0) : NULL;
    for (int at = o->found->first + 1;
         o->first && at < o->found->count && o->rows + 1 < o->found->rows && records_next(r); at++) {
        shape line = o->found->lines[at];
        if (line.is_comment || !line.filled || !shape_agrees(o->found->row, line))
            continue;
        o->rows++;
        for (int i = 0; i < r->count && i < o->columns; i++)
            count_cell(&o->tallies[i], r->fields[i]);
    }
}

/* Its numbers rise, and are 0, 1, 2 as pandas names columns, or years above columns that have none. */
static bool numbers_columns(const opening *o, int words) {
    int count = 0;
    bool counts = true, years = true, fractions = false;
    double last = NAN, step = 0;
    for (int i = !*o->first[0]; i < o->columns; i++) {
        readings parsed;
        fractions = fractions || o->tallies[i].fractions;
        if (!cell_number(o->first[i], &parsed))
            continue;
        step = count == 1 ? parsed.value[0] - last : step;
        years = years && is_year(parsed.value[0]) && !o->tallies[i].years &&
                (!count || (parsed.value[0] - last) * step > 0);
        counts = counts && parsed.value[0] == count && !strchr(o->first[i], '.');
        last = parsed.value[0];
        count++;
    }
    return count && (count > 1 || words) && (years || (counts && (words || fractions)));
}

static bool names_a_model_column(const opening *o) {
    const purpose *p = o->purpose;
    for (int i = 0; p->for_model && i < o->columns; i++)
        if (p->schema->columns[0].name && *o->first[i] &&
            utf8_same(o->first[i], p->schema->columns[0].name) && cell_classify(o->first[i]) == CELL_TEXT)
            return true;
    return false;
}

/* Whether the run's own first line has the names, though it is shaped like the rest. */
static bool first_is_header(const opening *o) {
    const purpose *p = o->purpose;
    int64_t line = o->found->lines[o->found->first].line;
    int words = 0, values = 0;
    if (choice_of(p->reader->given[SET_HEADER]) || names_a_model_column(o))
        return choice_of(p->reader->given[SET_HEADER]) != ACGP_HEADER_ABSENT;
    if (!o->rows)
        return !p->for_model && !o->found->row.values;
    for (int i = 0; i < o->columns; i++) {
        cell_kind below = usual_kind(&o->tallies[i]),
                  kind = isnan(cell_dotted_time(o->first[i])) ? shape_kind(o->first[i]) : CELL_DATE;
        bool is_word = kind == CELL_TEXT || (kind == CELL_DATE && below == CELL_NUMBER);
        words += below != CELL_TEXT && is_word && (below != CELL_MISSING || !p->for_model);
        values += below != CELL_TEXT && !is_word && kind != CELL_MISSING;
    }
    if (!values || words > values + 1)
        return words > 0;
    if (numbers_columns(o, words)) {
        fault_warn(o->records->fault,
                   "line %" PRId64 " has years or a count above the columns, and is taken as a header; if it "
                   "is a row, say --header no",
                   line);
        return true;
    }
    if (words > 0) {
        fault_set(o->records->fault, ACGP_ERROR_DATA,
                  "line %" PRId64
                  " has both words and numbers above columns of numbers; correct it if it is a row",
                  line);
        remedies_add(p->remedies, SET_HEADER, "yes");
    }
    return false;
}

/* An unnamed first column numbers the rows, unless it has their dates. */
static bool is_index(const opening *o, const heading *h) {
    const purpose *p = o->purpose;
    bool wanted = !p->for_model;
    for (int i = 0; p->for_model && i < p->schema->input_columns; i++)
        wanted = wanted || p->schema->columns[i].position == 0;
    return h->named && h->width && !*h->at->name && !(h->at->kind == CELL_DATE && wanted);
}

static void judge_columns(const opening *o, char **names, const bool *nominal, heading *h) {
    fault *f = o->records->fault;
    *h = heading_create(o->columns, f);
    for (int i = o->columns - 1; i >= 0 && !f->status; i--) {
        if (names)
            heading_name(h, i, names[i], f);
        h->width -= h->width == i + 1 && !(names && *names[i]) && !o->tallies[i].filled;
        h->at[i].kind = usual_kind(&o->tallies[i]);
        h->at[i].reading = holds_times(&o->tallies[i]) ? READING_CLOCK : 0;
        h->at[i].told = (nominal && nominal[i]) << SET_CATEGORICAL;
    }
    if (!f->status && (h->has_index = is_index(o, h)) && o->tallies->filled)
        fault_warn(
            f, "the first column has no name, so it is taken as an index and left out; name it to use it");
}

/* A line with only its first field names that column, as pandas writes an index. */
static void take_subheads(const opening *o, header *h) {
    records *r = o->records;
    for (int at = h->at + 1; at < h->end && !h->is_comment; at++) {
        shape line = o->found->lines[at];
        if (line.is_comment || !line.filled)
            continue;
        if (line.filled == 1 && line.count > 1 && header_seek(r, o->found, at)) {
            free(h->names[0]);
            h->names[0] = host_string(r->fault, r->fields[0], strlen(r->fields[0]));
        } else {
            fault_warn(r->fault, "line %" PRId64 " has no values, and is taken as part of the header",
                       line.line);
        }
    }
}

/* Numbers that fill most of a row may be a bad one. So may fewer, where results go line for line with the
 * rows. */
static bool may_be_bad_row(const opening *o, shape line) {
    return !line.words && (2 * line.filled > o->columns || !o->purpose->with_targets);
}

/* Without names between, a line like the rows may be a bad one, and a line of words may be bad names. */
static void tell_of_lines_above(const opening *o, const header *h) {
    const shape *lines = o->found->lines, *last = NULL;
    fault *f = o->records->fault;
    outside above = {0};
    for (const shape *line = lines; line < lines + (h->is_comment ? h->end : h->at); line++)
        if (!line->is_comment && line->filled)
            outside_add(&above, *(last = line));
    if (last && !h->names && !choice_of(o->purpose->reader->given[SET_HEADER]) &&
        last->end + 1 == lines[h->at].line && last->filled > 1 &&
        (last->values ? may_be_bad_row(o, *last)
                      : abs(last->filled - o->columns) == 1 && o->records->separator != ' ')) {
        fault_set(f, ACGP_ERROR_DATA, "line %" PRId64 " has %d fields, and the rows have %d; correct it",
                  last->line, last->filled, o->columns);
        remedies_add(o->purpose->remedies, SET_SKIP, "%" PRId64, last->end);
    }
    outside_warn(&above, "above", f);
}

static header find_names(const opening *o) {
    finding *found = o->found;
    header h = choice_of(o->purpose->reader->given[SET_HEADER]) == ACGP_HEADER_ABSENT
                   ? (header){.at = found->first, .end = found->first}
                   : header_find(o->records, found, o->columns);
    if (h.names && !h.is_comment)
        return h;
    if (!first_is_header(o))
        return h;
    names_free(h.names, o->columns);
    return (header){header_seek(o->records, found, found->first) ? names_copy(o->records, o->columns, 0)
                                                                 : NULL,
                    found->first, found->first + 1};
}

static bool is_no_table(const opening *o, const header *h) {
    int others = -o->found->rows;
    for (int at = 0; at < o->found->count; at++)
        others += !o->found->lines[at].is_comment && o->found->lines[at].filled;
    return !o->purpose->for_model &&
           (!o->found->row.values || (!h->names && !shape_is_data(o->found->row))) &&
           (others > o->found->rows || (o->columns == 1 && o->found->rows > 1));
}

static void judge(opening *o, preamble *listed, layout *l) {
    fault *f = o->records->fault;
    finding *found = o->found;
    if (listed->count && listed->count != o->columns) {
        fault_set(f, ACGP_ERROR_DATA, "it lists %d columns, and its rows have %d; correct it", listed->count,
                  o->columns);
        return;
    }
    header h = listed->count ? (header){listed->names} : find_names(o);
    if (!listed->count && is_no_table(o, &h))
        fault_set(f, ACGP_ERROR_DATA,
                  "it holds no table: no run of lines from %" PRId64 " to %" PRId64
                  " agrees in its fields and has values",
                  found->lines->line, found->lines[found->count - 1].end);
    if (h.names && !f->status)
        take_subheads(o, &h);
    tell_of_lines_above(o, &h);
    for (int i = 0; i < o->columns && h.end <= found->first; i++)
        count_cell(&o->tallies[i], o->first[i]);
    judge_columns(o, h.names, listed->nominal, &l->heading);
    l->first_line = h.names && h.end > h.at ? found->lines[h.end - 1].end + 1 : found->lines[h.end].line;
    found->first = h.end;
    names_free(listed->count ? NULL : h.names, o->columns);
}

layout layout_detect(records *r, const purpose *p) {
    preamble listed = preamble_take(r);
    char given = listed.separator                  ? listed.separator
                 : r->lines->in->top->separator    ? r->lines->in->top->separator
                 : p->reader->given[SET_SEPARATOR] ? *p->reader->given[SET_SEPARATOR]
                                                   : 0;
    layout l = {.found = finder_run(r, given)};
    /* One column with decimal commas looks like two. */
    if (!given && p->for_model && p->schema->input_columns == 1 &&
        p->schema->columns[0].kind == CELL_NUMBER && p->schema->columns[0].reading == ACGP_DECIMAL_COMMA &&
        l.found.row.count == 2 && r->separator == ',') {
        free(l.found.lines);
        l.found = finder_run(r, ';');
    }
    opening o = {r, p, &l.found, l.found.row.count};
    if (l.found.rows)
        read_opening(&o);
    if (o.first)
        judge(&o, &listed, &l);
    else
        fault_set(r->fault, ACGP_ERROR_DATA, "it holds no rows");
    names_free(o.first, o.columns);
    free(o.tallies);
    preamble_free(&listed);
    return l;
}

void layout_free(layout *l) {
    heading_free(&l->heading);
    free(l->found.lines);
}
