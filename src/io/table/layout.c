#include "io/table/layout.h"

#include "io/table/cell.h"
#include "io/table/separator.h"
#include "io/unicode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The start of the file: titles and comments, a first record that may be a header, and a body. */
typedef struct {
    records *records;
    int columns;
    char **first, **commented; /* the first record, and the last comment above it that could be a header */
    int64_t first_line, first_end, title_line;
    int title_fields, body_rows;
    int (*tallies)[CELL_KINDS];
    bool *filled, fractions, last_is_padding;
} opening;

static void free_names(char **names, int count) {
    for (int i = 0; names && i < count; i++)
        free(names[i]);
    free(names);
}

/* With empty names for fields that the record lacks. */
static char **copy_names(const records *r, int count) {
    char **names = host_alloc(r->fault, count, sizeof *names);
    for (int i = 0; names && i < count; i++) {
        const char *name = i < r->count ? r->fields[i] : "";
        names[i] = host_string(r->fault, name, strlen(name));
    }
    return names;
}

/* In a first column of text, a value such as #ff0000 starts a row. */
bool layout_is_comment(const layout *l, const records *r) {
    const char *first = r->fields[0];
    if (*first != '#' || cell_missing(first))
        return false;
    return !(l->heading.kinds[0] == CELL_TEXT && first[1] != ' ' && records_filled(r) > 1 &&
             r->count == l->heading.count);
}

static int count_kind(char *const *fields, int count, cell_kind kind) {
    int found = 0;
    for (int i = 0; i < count; i++)
        found += cell_classify(fields[i]) == kind;
    return found;
}

/* A title has other fields than the rows do, or only one. A short row of numbers is an error, not a title. */
static bool is_title(const opening *o) {
    const records *r = o->records;
    int filled = records_filled(r);
    if (r->count == o->columns || (filled <= o->columns && filled > 1 && r->count > o->columns))
        return o->columns > 1 && filled == 1 && cell_classify(r->fields[0]) == CELL_TEXT;
    return !(filled == o->columns - 1 && o->last_is_padding) && cell_classify(r->fields[0]) != CELL_NUMBER;
}

static void tally(opening *o) {
    const records *r = o->records;
    o->body_rows++;
    for (int i = 0; i < o->columns && i < r->count; i++) {
        cell_kind kind = cell_classify(r->fields[i]);
        o->tallies[i][kind]++;
        o->filled[i] |= *r->fields[i] != '\0';
        o->fractions |= kind == CELL_NUMBER && strpbrk(r->fields[i], ".,") != NULL;
    }
}

/* Rows may end with a separator that the header does not have. */
static bool ends_in_padding(records *r, int columns) {
    lines_rewind(r->lines, true);
    for (int seen = 0; seen < SAMPLE_RECORDS && records_next(r); seen++)
        if (r->count == columns && records_filled(r) == columns && *r->fields[0] != '#')
            return false;
    return true;
}

static void read_opening(opening *o) {
    records *r = o->records;
    o->last_is_padding = ends_in_padding(r, o->columns);
    lines_rewind(r->lines, true);
    while (o->body_rows < SAMPLE_RECORDS && records_next(r)) {
        /* Values such as #ff0000 tell the kind of their column, once there is no doubt that the rows have
         * begun. */
        bool hash = *r->fields[0] == '#' && !cell_missing(r->fields[0]);
        bool comment =
            hash && !(o->first && r->count == o->columns && records_filled(r) > 1 && r->fields[0][1] != ' ');
        if (comment && !o->first && records_filled(r) == o->columns &&
            count_kind(r->fields, o->columns, CELL_TEXT) == o->columns) {
            free_names(o->commented, o->columns);
            r->fields[0] += strspn(r->fields[0], "# ");
            o->commented = copy_names(r, o->columns);
        }
        if (comment || (!records_filled(r) && !o->first))
            continue;
        if (o->first) {
            tally(o);
        } else if (is_title(o)) {
            o->title_line = r->line;
            o->title_fields = records_filled(r);
        } else {
            o->first = copy_names(r, o->columns);
            o->first_line = r->line;
            o->first_end = r->lines->number;
        }
    }
}

/* By majority. A tie goes to numbers, so that a stray word is reported. */
static cell_kind usual_kind(const int tallies[CELL_KINDS]) {
    cell_kind usual = CELL_MISSING;
    for (int kind = CELL_NUMBER, most = 0; kind < CELL_KINDS; kind++) {
        if (tallies[kind] > most) {
            most = tallies[kind];
            usual = kind;
        }
    }
    return usual;
}

/* 0, 1, 2 and so on, which is how pandas names columns that have no names. */
static bool counts_columns(const opening *o) {
    int expected = 0;
    for (int i = !*o->first[0]; i < o->columns; i++) {
        readings parsed;
        if (!cell_number(o->first[i], &parsed))
            continue;
        if (parsed.value[0] != expected++ || strchr(o->first[i], '.'))
            return false;
    }
    return expected > 0;
}

static bool names_a_model_column(const opening *o, const purpose *p) {
    for (int i = 0; p->for_model && i < o->columns; i++)
        if (p->schema->columns[0].name && *o->first[i] &&
            utf8_same(o->first[i], p->schema->columns[0].name) && cell_classify(o->first[i]) == CELL_TEXT)
            return true;
    return false;
}

/* A header has words above columns of values, and few numbers or none. */
static bool first_is_header(const opening *o, const purpose *p) {
    fault *f = o->records->fault;
    int words = 0, values = 0;
    if (p->reader->header || names_a_model_column(o, p))
        return p->reader->header != ACGP_HEADER_ABSENT;
    if (!o->body_rows)
        return !p->for_model && count_kind(o->first, o->columns, CELL_TEXT) == o->columns;
    for (int i = 0; i < o->columns; i++) {
        cell_kind below = usual_kind(o->tallies[i]), kind = cell_classify(o->first[i]);
        words += below != CELL_TEXT && kind == CELL_TEXT && (below != CELL_MISSING || !p->for_model);
        values += below != CELL_TEXT && (kind == CELL_NUMBER || kind == CELL_DATE);
    }
    if (!values || words > values + 1)
        return words > 0;
    if (counts_columns(o) && (words || o->fractions) && (values > 1 || words)) {
        fault_warn(f,
                   "line %" PRId64
                   " counts the columns, and is taken as a header; if it is a row, say --header no",
                   o->first_line);
        return true;
    }
    if (words > 0)
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64 " has both words and numbers above columns of numbers; correct it if it is "
                  "a row, or say --header yes",
                  o->first_line);
    return false;
}

static void judge_columns(opening *o, bool header, layout *l) {
    fault *f = o->records->fault;
    heading *h = &l->heading;
    char ***names = header ? &o->first : &o->commented;
    for (int i = 0; i < o->columns && !header; i++) {
        o->tallies[i][cell_classify(o->first[i])]++;
        o->filled[i] |= *o->first[i] != '\0';
    }
    *h = (heading){o->columns, *names, host_alloc(f, o->columns, sizeof *h->kinds),
                   host_alloc(f, o->columns, sizeof *h->spare)};
    *names = NULL;
    for (int i = o->columns - 1, padding = 1; i >= 0 && !f->status; i--) {
        bool unnamed = !h->names || !*h->names[i];
        padding = padding && unnamed && !o->filled[i];
        h->kinds[i] = usual_kind(o->tallies[i]);
        h->spare[i] = padding || (i == 0 && unnamed && h->names);
        if (h->spare[i] && o->filled[i])
            fault_warn(
                f,
                "the first column has no name, so it is taken as an index and left out; name it to use it");
    }
    l->first_line = header ? o->first_end + 1 : o->first_line;
}

static void judge(opening *o, const purpose *p, layout *l) {
    fault *f = o->records->fault;
    if (f->status || !o->first) {
        fault_set(f, ACGP_ERROR_DATA, "it holds no rows");
        return;
    }
    bool header = first_is_header(o, p);
    if (o->title_fields > 1 && !header && !p->reader->header)
        fault_set(f, ACGP_ERROR_DATA,
                  "line %" PRId64
                  " has %d fields, and the rows have %d; correct it, or say --header no if it is a title",
                  o->title_line, o->title_fields, o->columns);
    judge_columns(o, header, l);
}

layout layout_detect(records *r, const purpose *p) {
    layout l = {.first_line = 0};
    char given = r->lines->in->top->separator ? r->lines->in->top->separator : p->reader->separator;
    /* One column with decimal commas looks like two. */
    if (!given && p->for_model && p->schema->input_columns == 1 &&
        p->schema->columns[0].kind == CELL_NUMBER && p->schema->columns[0].reading == ACGP_DECIMAL_COMMA &&
        separator_choose(r, 0) == 2 && r->separator == ',')
        given = ';';
    opening o = {r, separator_choose(r, given)};
    o.tallies = host_alloc(r->fault, o.columns, sizeof *o.tallies);
    o.filled = host_alloc(r->fault, o.columns, sizeof *o.filled);
    if (!r->fault->status && o.columns > 0)
        read_opening(&o);
    judge(&o, p, &l);
    free_names(o.first, o.columns);
    free_names(o.commented, o.columns);
    free(o.tallies);
    free(o.filled);
    return l;
}

void layout_free(layout *l) {
    free_names(l->heading.names, l->heading.count);
    free(l->heading.kinds);
    free(l->heading.spare);
}
