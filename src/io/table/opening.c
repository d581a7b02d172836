#include "io/table/opening.h"

#include "io/table/cell.h"
#include "io/table/separator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void names_free(char **names, int count) {
    for (int i = 0; names && i < count; i++)
        free(names[i]);
    free(names);
}

int names_of_kind(char *const *names, int count, cell_kind kind) {
    int found = 0;
    for (int i = 0; i < count; i++)
        found += cell_classify(names[i]) == kind;
    return found;
}

/* Name i is field i + shift, or empty if the record lacks that. */
static char **copy_names(const opening *o, int shift) {
    const records *r = o->records;
    char **names = host_alloc(r->fault, o->columns, sizeof *names);
    for (int i = 0; names && i < o->columns; i++) {
        const char *name = i + shift >= 0 && i + shift < r->count ? r->fields[i + shift] : "";
        names[i] = host_string(r->fault, name, strlen(name));
    }
    if (!r->fault->status)
        return names;
    names_free(names, o->columns);
    return NULL;
}

/* A title has other fields than the rows do, or only one. A short row of numbers is an error, not a title. */
static bool is_title(const opening *o) {
    const records *r = o->records;
    int filled = records_filled(r);
    if (r->count == o->columns || (filled <= o->columns && filled > 1 && r->count > o->columns))
        return o->columns > 1 && filled == 1 && cell_classify(r->fields[0]) == CELL_TEXT;
    return !(filled == o->columns - 1 && o->last_is_padding) && cell_classify(r->fields[0]) != CELL_NUMBER;
}

void opening_count(tally *t, const char *field) {
    cell_kind kind = cell_classify(field);
    bool is_time = !isnan(cell_dotted_time(field));
    t->kinds[kind]++;
    t->dotted_times += is_time;
    t->only_times += is_time && kind != CELL_DATE;
    t->filled |= *field != '\0';
}

static void add_to_body(opening *o) {
    const records *r = o->records;
    int count = r->count < o->columns ? r->count : o->columns;
    bool no_values =
        names_of_kind(r->fields, count, CELL_NUMBER) + names_of_kind(r->fields, count, CELL_DATE) == 0;
    if (no_values && o->subhead_count == o->body_rows && o->subhead_count < MOST_SUBHEADS)
        o->subheads[o->subhead_count++] = (subhead){copy_names(o, 0), r->lines->number};
    o->counts_rows &= strtol(r->fields[0], NULL, 10) == o->body_rows + 2;
    o->body_rows++;
    for (int i = 0; i < count; i++) {
        opening_count(&o->tallies[i], r->fields[i]);
        o->fractions |= strpbrk(r->fields[i], ".,") && cell_classify(r->fields[i]) == CELL_NUMBER;
    }
}

/* Rows may end with a separator that the header does not have. */
static bool ends_in_padding(records *r, int columns) {
    lines_rewind(r->lines, true);
    for (int seen = 0; seen < SAMPLE_RECORDS && records_next(r); seen++)
        if (r->count == columns && records_filled(r) == columns && !records_marked(r))
            return false;
    return true;
}

/* A comment names the columns if it has a word for each, and is not a sentence. Among blanks its mark may
 * stand alone, and there only the last comment counts. A % is part of a name elsewhere, as in %CPU. */
static void consider_comment(opening *o) {
    records *r = o->records;
    bool blanks = r->separator == ' ';
    r->fields[0] += strspn(r->fields[0], blanks ? "#%" : "# ");
    int shift = blanks && !*r->fields[0], words = records_filled(r) - shift;
    const char *last = words > 0 ? r->fields[shift + words - 1] : "";
    bool names = words == o->columns &&
                 names_of_kind(r->fields + shift, words, CELL_TEXT) + !*r->fields[shift] == words &&
                 !strchr(".:!", last[strlen(last) - 1]);
    if (names || (blanks && words > 0 && !records_are_rule(r))) {
        names_free(o->commented, o->columns);
        o->commented = names ? copy_names(o, shift) : NULL;
    }
}

static void consider_title(opening *o) {
    const records *r = o->records;
    o->title_line = r->line;
    o->title_fields = records_filled(r);
    names_free(o->short_one, o->columns);
    bool names = r->count == o->columns - 1 && r->count > 1 &&
                 names_of_kind(r->fields, r->count, CELL_TEXT) == r->count;
    o->short_one = names ? copy_names(o, -1) : NULL;
}

opening opening_read(records *r, int columns) {
    opening o = {.records = r, .columns = columns, .tallies = host_alloc(r->fault, columns, sizeof(tally))};
    o.last_is_padding = !r->fault->status && columns > 0 && ends_in_padding(r, columns);
    lines_rewind(r->lines, true);
    while (o.tallies && columns > 0 && o.body_rows < SAMPLE_RECORDS && records_next(r)) {
        /* Values such as #ff0000 tell the kind of their column, once there is no doubt that the rows have
         * begun. */
        bool comment = records_marked(r) && !(o.first && r->count == columns && records_filled(r) > 1 &&
                                              r->fields[0][1] != ' ' && r->fields[0][1]);
        if (comment && !o.first)
            consider_comment(&o);
        if (comment || records_are_rule(r) || (!records_filled(r) && !o.first))
            continue;
        if (o.first) {
            add_to_body(&o);
        } else if (is_title(&o)) {
            consider_title(&o);
        } else {
            o.first = copy_names(&o, 0);
            o.first_line = r->line;
            o.first_end = r->lines->number;
            o.first_is_quoted = r->starts_quoted;
            o.counts_rows = strcmp(r->fields[0], "1") == 0;
        }
    }
    return o;
}

void opening_free(opening *o) {
    names_free(o->first, o->columns);
    names_free(o->commented, o->columns);
    names_free(o->short_one, o->columns);
    for (int i = 0; i < o->subhead_count; i++)
        names_free(o->subheads[i].fields, o->columns);
    free(o->tallies);
}
