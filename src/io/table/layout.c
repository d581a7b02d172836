#include "io/table/layout.h"

#include "io/table/cell.h"
#include "io/table/opening.h"
#include "io/table/preamble.h"
#include "io/table/separator.h"
#include "io/unicode.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In a first column of text, a value such as #ff0000 starts a row. */
bool layout_is_comment(const layout *l, const records *r) {
    const char *first = r->fields[0];
    if (!records_marked(r))
        return records_are_rule(r);
    return !(l->heading.kinds[0] == CELL_TEXT && first[1] != ' ' && (first[1] || r->separator != ' ') &&
             records_filled(r) > 1 && r->count == l->heading.count);
}

/* 10.10.10 is a date, unless its column has such as 18.00.00. */
static bool holds_times(const tally *t) {
    return t->only_times &&
           10 * t->dotted_times >= 9 * (t->kinds[CELL_DATE] + t->kinds[CELL_TEXT] + t->kinds[CELL_NUMBER]);
}

/* By majority. A tie goes to numbers, so that a stray word is reported. */
static cell_kind usual_kind(const tally *t) {
    const int *tallies = t->kinds;
    cell_kind usual = CELL_MISSING;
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
        return !p->for_model && names_of_kind(o->first, o->columns, CELL_TEXT) == o->columns;
    for (int i = 0; i < o->columns; i++) {
        cell_kind below = usual_kind(&o->tallies[i]),
                  kind = isnan(cell_dotted_time(o->first[i])) ? cell_classify(o->first[i]) : CELL_DATE;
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

/* A row with no values, under the header, belongs to it if it has a word above a column of values. One that
 * has only its first field names that column, as pandas writes an index. */
static void take_subheads(opening *o) {
    for (subhead *s = o->subheads; s < o->subheads + o->subhead_count && s->fields; s++) {
        int words = 0;
        for (int i = 0; i < o->columns; i++) {
            tally rest = o->tallies[i];
            for (const subhead *other = s; other < o->subheads + o->subhead_count && other->fields; other++)
                rest.kinds[cell_classify(other->fields[i])]--;
            cell_kind below = usual_kind(&rest);
            words += cell_classify(s->fields[i]) == CELL_TEXT && (below == CELL_NUMBER || below == CELL_DATE);
        }
        if (!words)
            return;
        for (int i = 0; i < o->columns; i++)
            o->tallies[i].kinds[cell_classify(s->fields[i])]--;
        if (*s->fields[0] && names_of_kind(s->fields, o->columns, CELL_TEXT) == 1 && o->columns > 1) {
            char *replaced = o->first[0];
            o->first[0] = s->fields[0];
            s->fields[0] = replaced;
        } else {
            fault_warn(o->records->fault,
                       "line %" PRId64 " has no values, and is taken as part of the header", s->end);
        }
        o->first_end = s->end;
    }
}

/* Takes the names over. */
static void judge_columns(opening *o, bool header, char ***names, layout *l) {
    fault *f = o->records->fault;
    heading *h = &l->heading;
    for (int i = 0; i < o->columns && !header; i++)
        opening_count(&o->tallies[i], o->first[i]);
    *h = (heading){.count = o->columns,
                   .names = *names,
                   .kinds = host_alloc(f, o->columns, sizeof *h->kinds),
                   .spare = host_alloc(f, o->columns, sizeof *h->spare),
                   .clocks = host_alloc(f, o->columns, sizeof *h->clocks)};
    *names = NULL;
    for (int i = o->columns - 1, padding = 1; i >= 0 && !f->status; i--) {
        bool unnamed = !h->names || !*h->names[i];
        padding = padding && unnamed && !o->tallies[i].filled;
        h->kinds[i] = usual_kind(&o->tallies[i]);
        h->clocks[i] = holds_times(&o->tallies[i]);
        h->spare[i] = padding || (i == 0 && unnamed && h->names);
        if (h->spare[i] && o->tallies[i].filled)
            fault_warn(
                f,
                "the first column has no name, so it is taken as an index and left out; name it to use it");
    }
    l->first_line = header ? o->first_end + 1 : o->first_line;
}

/* As R writes a table. */
static bool has_row_names(const opening *o, const purpose *p) {
    return o->short_one && o->title_line + 1 == o->first_line && p->reader->header != ACGP_HEADER_ABSENT &&
           names_of_kind(o->first, o->columns, CELL_TEXT) < o->columns &&
           (o->first_is_quoted || (o->counts_rows && o->body_rows > 1) ||
            cell_classify(o->first[0]) == CELL_TEXT);
}

static void judge(opening *o, preamble *listed, const purpose *p, layout *l) {
    fault *f = o->records->fault;
    if (f->status || !o->first) {
        fault_set(f, ACGP_ERROR_DATA, "it holds no rows");
    } else if (listed->count && listed->count != o->columns) {
        fault_set(f, ACGP_ERROR_DATA, "it lists %d columns, and its rows have %d; correct it", listed->count,
                  o->columns);
    } else if (listed->count) {
        judge_columns(o, false, &listed->names, l);
        l->heading.nominal = listed->nominal;
        listed->nominal = NULL;
    } else if (has_row_names(o, p)) {
        judge_columns(o, false, &o->short_one, l);
    } else if (first_is_header(o, p)) {
        take_subheads(o);
        judge_columns(o, true, &o->first, l);
    } else {
        if (o->title_fields > 1 && !p->reader->header)
            fault_set(
                f, ACGP_ERROR_DATA,
                "line %" PRId64
                " has %d fields, and the rows have %d; correct it, or if it is a title say --skip %" PRId64,
                o->title_line, o->title_fields, o->columns, o->title_line);
        judge_columns(o, false, &o->commented, l);
    }
}

layout layout_detect(records *r, const purpose *p) {
    layout l = {.first_line = 0};
    preamble listed = preamble_take(r);
    char given = r->lines->in->top->separator ? r->lines->in->top->separator : p->reader->separator;
    /* One column with decimal commas looks like two. */
    if (!given && p->for_model && p->schema->input_columns == 1 &&
        p->schema->columns[0].kind == CELL_NUMBER && p->schema->columns[0].reading == ACGP_DECIMAL_COMMA &&
        separator_choose(r, 0) == 2 && r->separator == ',')
        given = ';';
    opening o = opening_read(r, separator_choose(r, listed.separator ? listed.separator : given));
    judge(&o, &listed, p, &l);
    opening_free(&o);
    preamble_free(&listed);
    return l;
}

void layout_free(layout *l) {
    free(l->heading.nominal);
    free(l->heading.clocks);
    names_free(l->heading.names, l->heading.count);
    free(l->heading.kinds);
    free(l->heading.spare);
}
