#include "tools/table/layout.h"

#include "base/random.h"
#include "tools/table/outside.h"
#include "tools/table/preamble.h"
#include "tools/table/tally.h"
#include "tools/table/unicode.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    records *records;
    const purpose *purpose;
    finding *found;
    heading *heading;
    tally *tallies;     /* of the rows after the first */
    uint64_t recurring; /* a bit for each field of the first that comes again in its column */
} opening;

/* Leaves the first row as the present record. */
static bool read_opening(opening *o) {
    records *r = o->records;
    const finding *found = o->found;
    uint64_t first[SHAPE_FIELDS] = {0};
    o->tallies = host_alloc(r->fault, o->heading->count, sizeof *o->tallies);
    for (int at = found->first;
         o->tallies && at < found->end && (at > found->first ? records_next(r) : finder_seek(r, found, at));
         at++) {
        for (int i = 0;
             i < r->count && i < o->heading->count && shape_agrees(found->row, found->lines[at].shape); i++) {
            if (at > found->first)
                tally_add(&o->tallies[i], r->fields[i]);
            if (i < SHAPE_FIELDS && at == found->first)
                first[i] = hash_text(r->fields[i]);
            else if (i < SHAPE_FIELDS)
                o->recurring |= (uint64_t)(first[i] == hash_text(r->fields[i])) << i;
        }
    }
    return !r->fault->status && finder_seek(r, found, found->first);
}

/* Its numbers are 0, 1, 2 as pandas names columns, or are years in order above columns that have none. */
static bool numbers_columns(const opening *o, int words) {
    const records *r = o->records;
    int count = 0;
    bool counts = true, years = true, fractions = false;
    double last = NAN, step = 0;
    for (int i = !*r->raw[0]; i < r->count && i < o->heading->count; i++) {
        readings parsed;
        fractions = fractions || o->tallies[i].fractions;
        if (!cell_number(r->raw[i], &parsed))
            continue;
        step = count == 1 ? parsed.value[0] - last : step;
        years = years && is_year(parsed.value[0]) && !o->tallies[i].years &&
                (!count || (parsed.value[0] - last) * step > 0);
        counts = counts && parsed.value[0] == count && !strchr(r->raw[i], '.');
        last = parsed.value[0];
        count++;
    }
    return count && (count > 1 || words) && (years || (counts && (words || fractions)));
}

/* Names that are numbers could be a row's values, so all of them have to be in their places. */
static bool names_a_model_column(const opening *o, bool had_header) {
    const schema *s = o->purpose->schema;
    const records *r = o->records;
    const char *name = o->purpose->for_model ? s->columns->name : NULL;
    bool has_all = had_header && name;
    for (const column *c = s->columns; has_all && c < schema_target(s); c++)
        has_all = c->position < r->count && !strcmp(r->raw[c->position], c->name);
    for (int i = 0; name && i < r->count; i++)
        if (has_all || (utf8_same(r->raw[i], name) && cell_classify(name) == CELL_TEXT))
            return true;
    return false;
}

/* Whether the first row has the names, though it is shaped like the rest. A word that comes again in its
 * column is no name, and nor is a fraction. */
static bool first_is_header(const opening *o) {
    const purpose *p = o->purpose;
    const records *r = o->records;
    int told = choice_of(p->reader->given[SET_HEADER]), before = choice_of(p->schema->remembered[SET_HEADER]),
        words = 0, values = 0;
    bool in_comment = o->found->names >= 0, fractions = false;
    if (told == ACGP_HEADER_ABSENT || names_a_model_column(o, before == ACGP_HEADER_PRESENT))
        return told != ACGP_HEADER_ABSENT;
    if (!o->found->row.values || o->found->rows < 2)
        return !in_comment && (told || (!p->for_model && !o->found->row.values && !o->recurring));
    for (int i = 0; i < r->count && i < o->heading->count && i < SHAPE_FIELDS; i++) {
        column below = {""};
        tally_judge(&o->tallies[i], &below);
        cell_kind kind = isnan(cell_dotted_time(r->fields[i])) ? shape_kind(r->fields[i]) : CELL_DATE;
        bool is_word = (kind == CELL_TEXT && !(*below.unit && cell_measure(r->fields[i], &(readings){0}))) ||
                       (kind == CELL_DATE && below.kind == CELL_NUMBER);
        words += below.kind != CELL_TEXT && is_word && !(o->recurring >> i & 1) &&
                 (below.kind != CELL_MISSING || !p->for_model);
        values += below.kind != CELL_TEXT && !is_word && kind != CELL_MISSING;
        fractions |= kind == CELL_NUMBER && strpbrk(r->fields[i], ".,");
    }
    if (words && (!values || words > values + 1))
        return true;
    if (before != ACGP_HEADER_ABSENT && !told && numbers_columns(o, words)) {
        fault_warn(r->fault,
                   "line %" PRId64 " has years or a count above the columns, and is taken as a header; if it "
                   "is a row, say --header no",
                   r->line);
        return true;
    }
    if (!in_comment && !told && !before && words && !(fractions && words <= values)) {
        fault_set(r->fault, ACGP_ERROR_DATA,
                  "line %" PRId64
                  " has both words and numbers above columns of numbers; correct it if it is a row",
                  r->line);
        remedies_add(p->remedies, SET_HEADER, "yes");
        remedies_add(p->remedies, SET_HEADER, "no");
    }
    return told && (!in_comment || numbers_columns(o, words));
}

/* A line below them with only its first field names that column, as pandas writes an index. */
static void take_names(const opening *o) {
    records *r = o->records;
    const finding *found = o->found;
    for (int i = 0, there = finder_seek(r, found, found->names); there && i < o->heading->count; i++)
        heading_name(o->heading, i, header_name(r, i + found->shift), r->fault);
    for (int at = found->names + 1; at < found->first && records_next(r); at++) {
        shape line = found->lines[at].shape;
        if (line.filled == 1 && line.count > 1 && !line.is_comment)
            heading_name(o->heading, 0, r->fields[0], r->fault);
        else if (line.filled && !line.is_comment)
            fault_warn(r->fault, "line %" PRId64 " has no values, and is taken as part of the header",
                       line.line);
    }
}

/* Without names between, a line of words may be bad names. A line of numbers may be a bad row, if it fills
 * most of one or if results go line for line with the rows. */
static void tell_of_lines_above(const opening *o) {
    const finding *found = o->found;
    fault *f = o->records->fault;
    outside above = {0};
    shape last = {0};
    for (int at = 0; at < (found->names < 0 ? found->first : found->names); at++)
        if (!found->lines[at].shape.is_comment && found->lines[at].shape.filled)
            outside_add(&above, last = found->lines[at].shape);
    if (found->names < 0 && !o->purpose->reader->given[SET_HEADER] && last.filled > 1 &&
        last.end + 1 == found->lines[found->first].shape.line &&
        (last.values ? !last.words && (2 * last.filled > found->row.count || !o->purpose->with_targets)
                     : abs(last.filled - found->row.count) == 1 && o->records->separator != ' ')) {
        fault_set(f, ACGP_ERROR_DATA, "line %" PRId64 " has %d fields, and the rows have %d; correct it",
                  last.line, last.filled, found->row.count);
        remedies_add(o->purpose->remedies, SET_SKIP, "%" PRId64, last.end);
    }
    outside_warn(&above, "above", f);
}

static void refuse_prose(const opening *o) {
    const finding *found = o->found;
    int others = -found->rows;
    for (int at = 0; at < found->count; at++)
        others += !found->lines[at].shape.is_comment && found->lines[at].shape.filled;
    if (!o->purpose->for_model && (!found->row.values || (found->names < 0 && !shape_is_data(found->row))) &&
        (others > found->rows || (found->row.count == 1 && found->rows > 1)))
        fault_set(o->records->fault, ACGP_ERROR_DATA,
                  "it holds no table: no run of lines from %" PRId64 " to %" PRId64
                  " agrees in its fields and has values",
                  found->lines->shape.line, found->lines[found->count - 1].shape.end);
}

/* In training, unnamed numbers are judged once they are read. A model has had that done. A quoted fraction is
 * a label, as R gives rows. */
static bool is_index(const purpose *p, const heading *h, bool is_label) {
    const schema *s = p->schema;
    bool wanted = !p->for_model && (h->at->kind == CELL_DATE || (h->at->kind == CELL_NUMBER && !is_label));
    for (const column *c = s->columns; p->for_model && c < schema_target(s); c++)
        wanted |=
            !c->position && (h->at->kind == CELL_DATE || (c->name && !*c->name && *schema_target(s)->name));
    return h->named && h->width && !*h->at->name && !wanted;
}

static void judge(opening *o, layout *l) {
    finding *found = o->found;
    heading *h = o->heading;
    records *r = o->records;
    bool listed = h->named,
         has_names = listed || (found->names >= 0 && !found->lines[found->names].shape.is_comment);
    l->first_line = found->lines[listed ? 0 : found->first].shape.line;
    if (!has_names && first_is_header(o)) {
        l->first_line = r->lines->number + 1;
        found->names = found->first++, found->shift = 0;
    } else {
        for (int i = 0;
             i < r->count && i < h->count && shape_agrees(found->row, found->lines[found->first].shape); i++)
            tally_add(&o->tallies[i], r->fields[i]);
    }
    found->first = listed ? 0 : found->first;
    if (found->names >= 0)
        take_names(o);
    if (!listed)
        refuse_prose(o);
    tell_of_lines_above(o);
    for (int i = h->count - 1; i >= 0 && !r->fault->status; i--) {
        tally_judge(&o->tallies[i], &h->at[i]);
        h->width -= h->width == i + 1 && !*h->at[i].name && !o->tallies[i].filled;
    }
    if (!r->fault->status &&
        (h->has_index =
             is_index(o->purpose, h, o->tallies->fractions && found->lines[found->end - 1].is_quoted)) &&
        o->tallies->filled)
        fault_warn(
            r->fault,
            "the first column has no name, so it is taken as an index and left out; name it to use it");
}

layout layout_detect(records *r, const purpose *p) {
    layout l = {0};
    const char *asked = p->reader->given[SET_SEPARATOR], *usual = p->schema->remembered[SET_SEPARATOR];
    char given = preamble_take(r, &l.heading);
    given = given                          ? given
            : r->lines->in->top->separator ? r->lines->in->top->separator
            : asked                        ? *asked
                                           : '\0';
    bool with_names = !l.heading.named && choice_of(p->reader->given[SET_HEADER]) != ACGP_HEADER_ABSENT;
    l.found = finder_run(r, given, usual ? *usual : '\0', with_names);
    /* One column with decimal commas looks like two. */
    if (!given && p->for_model && p->schema->input_columns == 1 &&
        p->schema->columns[0].kind == CELL_NUMBER && p->schema->columns[0].reading == ACGP_DECIMAL_COMMA &&
        l.found.row.count == 2 && r->separator == ',') {
        free(l.found.lines);
        l.found = finder_run(r, ';', '\0', with_names);
    }
    if (!l.found.rows)
        fault_set(r->fault, ACGP_ERROR_DATA, "it holds no rows");
    else if (!l.heading.named)
        l.heading = heading_create(l.found.row.count, r->fault);
    else if (l.heading.count != l.found.row.count)
        fault_set(r->fault, ACGP_ERROR_DATA, "it lists %d columns, and its rows have %d; correct it",
                  l.heading.count, l.found.row.count);
    opening o = {r, p, &l.found, &l.heading};
    if (!r->fault->status && read_opening(&o))
        judge(&o, &l);
    free(o.tallies);
    return l;
}
