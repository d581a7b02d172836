/* A text table: find its layout, then pass each record's fields to their columns' collectors. */
#include "io/table/body.h"
#include "io/table/collector.h"
#include "io/table/layout.h"
#include "io/table/suspects.h"
#include "io/table/table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    table *table;
    const purpose *purpose;
    records records;
    layout layout;
    collector *collectors; /* one for each of the schema's columns */
    int count, used_fields;
    int64_t capacity;
} reading;

static bool grow(reading *r) {
    int64_t capacity = r->capacity + r->capacity / 2 + 64;
    input *in = r->records.lines->in;
    stream_room_for(in->top, 8.0 * (double)(capacity - r->capacity) * r->count);
    for (int i = 0; i < r->count && !in->origin.fault->status; i++) {
        if (r->collectors[i].column->position < 0)
            continue;
        double *values = realloc(r->table->buffers[i], capacity * sizeof *values);
        if (values)
            r->table->buffers[i] = r->collectors[i].values = values;
        else
            fault_set(in->origin.fault, ACGP_ERROR_MEMORY,
                      "out of memory at line %" PRId64 "; save the table as .npy, or use --max-rows",
                      r->records.line);
    }
    r->capacity = capacity;
    return !in->origin.fault->status;
}

static void add_row(reading *r) {
    const records *record = &r->records;
    int64_t row = r->table->file_rows;
    if (row == r->capacity && !grow(r))
        return;
    for (collector *c = r->collectors; c < r->collectors + r->count && !record->fault->status; c++)
        if (c->column->position >= 0)
            collector_add(c, row,
                          c->column->position < record->count ? record->fields[c->column->position] : "",
                          record->line, record->fault);
    copies *kept = &r->table->copies;
    for (int i = 0; i < kept->columns.count; i++)
        copies_add(kept,
                   kept->columns.positions[i] < record->count ? record->raw[kept->columns.positions[i]] : "",
                   record->fault);
    r->table->file_rows++;
}

static void read_rows(reading *r) {
    int64_t most = reader_count(r->purpose->reader, SET_MAX_ROWS), last_filled = 0;
    body rows = body_open(&r->records, &r->layout, r->purpose, r->used_fields);
    while ((!most || r->table->file_rows < most) && body_next(&rows)) {
        add_row(r);
        last_filled = *r->records.fields[0] || records_filled(&r->records) || r->records.count == 1
                          ? r->table->file_rows
                          : last_filled;
    }
    r->table->file_rows = last_filled;
}

static void set_features(const reading *r) {
    feature *next = r->table->features;
    for (const collector *c = r->collectors; c < r->collectors + r->count; c++)
        for (int level = c->is_class && c->column->kind == CELL_TEXT; level < column_values(c->column);
             level++)
            *next++ = (feature){(const char *)c->values, sizeof(double), c->column->kind == CELL_TEXT,
                                c->identifiers ? c->identifiers[level] : level};
}

static void check_kinds(const reading *r, bool finished, fault *f) {
    for (int i = 0; i < r->count; i++) {
        const column *c = r->collectors[i].column;
        bool is_noise = c == schema_noise(r->purpose->schema), exposure = r->purpose->schema->exposure;
        if (c->kind == CELL_TEXT && c >= schema_target(r->purpose->schema) && !r->purpose->surveying &&
            !r->collectors[i].is_class && (finished || !r->collectors[i].may_be_class))
            fault_set(f, ACGP_ERROR_DATA,
                      "%s, %s, is text; choose a column of numbers with %s, or give the word that stands for "
                      "no value to --missing%s",
                      !is_noise  ? "the target"
                      : exposure ? "the exposure"
                                 : "the noise",
                      label_of(c).text,
                      !is_noise  ? "--target"
                      : exposure ? "--exposure"
                                 : "--noise-column",
                      is_noise ? "" : "; if it is two classes, say --likelihood bernoulli");
        if (finished && r->collectors[i].is_class && c->level_count == 1)
            fault_set(f, ACGP_ERROR_DATA, ONE_CLASS, label_of(c).text, (int64_t)1);
        if (finished && r->table->file_rows && !r->purpose->surveying &&
            (c->kind == CELL_MISSING || column_inputs(c) == 0) && !f->status) {
            fault_set(f, ACGP_ERROR_DATA, "%s has no values; remove it", label_of(c).text);
            collector_suggest(&r->collectors[i], SET_IGNORE);
        }
    }
}

static void leave_out(reading *r, int index, fault *f) {
    collector *c = &r->collectors[index];
    /* Levels are not counted past the limit, so how often those repeat is not known. */
    bool too_many = c->column->level_count == MAX_LEVELS;
    if (too_many)
        fault_warn(f,
                   "%s has more different texts, such as \"%s\", than the %d levels that an input may have, "
                   "and is left out; "
                   "to use it, merge its levels into fewer",
                   label_of(c->column).text, c->example, MAX_LEVELS);
    else
        fault_warn(f,
                   "%s has another text in nearly every row, such as \"%s\", and is left out; --categorical "
                   "keeps it",
                   label_of(c->column).text, c->example);
    if (r->purpose->schema->input_columns == 1 && !r->purpose->surveying)
        fault_set(f, ACGP_ERROR_DATA,
                  "its only input, %s, is text %s; if those are dates, write them as 2020-12-31",
                  label_of(c->column).text, too_many ? "with too many levels" : "that names the rows");
    column removed = schema_remove(r->purpose->schema, index);
    column_free(&removed);
    collector_free(c);
    memmove(c, c + 1, (--r->count - index) * sizeof *c);
    for (; c < r->collectors + r->count; c++)
        c->column--;
}

/* A header of numbers has the shape of a row, so only its values can give it away. */
static void suspect_first_row(const reading *r, fault *f) {
    int apart = 0;
    if (r->layout.heading.named || choice_of(r->purpose->reader->given[SET_HEADER]))
        return;
    for (const collector *c = r->collectors; c < r->collectors + r->count; c++)
        apart +=
            c->column->kind == CELL_NUMBER && c->values && first_stands_apart(c->values, r->table->file_rows);
    if (apart > 1 && 3 * apart >= r->count)
        fault_warn(f,
                   "line %" PRId64
                   " is far from the other rows in %d columns; if it is a header, say --header yes",
                   r->layout.first_line, apart);
}

static void review(reading *r, fault *f) {
    for (int i = r->count - 1; i >= 0; i--)
        if (r->collectors[i].names_rows)
            leave_out(r, i, f);
    suspect_first_row(r, f);
    r->table->complete = true;
    for (const collector *c = r->collectors; c < r->collectors + r->count; c++) {
        r->table->complete &= !c->missing;
        if (c->column->kind != CELL_NUMBER || !c->values)
            continue;
        suspect_sentinel(c->column, c->values, r->table->file_rows, f);
        if (c->column == schema_target(r->purpose->schema))
            suspect_total(c->column, c->values, r->table->file_rows, f);
        if (c->is_input && !c->for_model)
            suspect_dates(c->column, c->values, r->table->file_rows, f);
        if (c->is_input && !c->for_model && !is_told(c->column, SET_INPUTS) &&
            r->purpose->schema->input_columns > 1)
            suspect_counter(c->column, c->values, r->table->file_rows, f);
    }
}

static void collect(reading *r, fault *f) {
    const heading *h = &r->layout.heading;
    r->count = schema_columns(r->purpose->schema);
    r->collectors = host_alloc(f, r->count, sizeof *r->collectors);
    r->table->buffers = host_alloc(f, r->count, sizeof(void *));
    if (f->status)
        return;
    r->table->buffer_count = r->count;
    schema *s = r->purpose->schema;
    for (int i = 0; i < r->count; i++) {
        r->collectors[i] = (collector){.column = &s->columns[i],
                                       .reader = r->purpose->reader,
                                       .remedies = r->purpose->remedies,
                                       .for_model = r->purpose->for_model,
                                       .is_input = i < s->input_columns,
                                       .is_class = i == s->input_columns && purpose_has_classes(r->purpose)};
        r->used_fields = (int)max64(r->used_fields, s->columns[i].position + 1);
    }
    copies_open(&r->table->copies, r->purpose->reader, h, f);
    collector *target = &r->collectors[s->input_columns];
    target->may_be_class = r->purpose->reader->likelihood == ACGP_LIKELIHOOD_AUTO && !s->more_count &&
                           !r->purpose->surveying && !r->purpose->for_model;
    check_kinds(r, false, f);
    read_rows(r);
    target->is_class |= target->may_be_class && schema_target(s)->level_count == 2;
    check_kinds(r, true, f);
    collectors_finish(r->collectors, r->count, r->records.separator, r->table->file_rows, f);
    if (!f->status)
        review(r, f);
    if (table_prepare(r->table, r->purpose->schema, f))
        set_features(r);
    for (int i = 0; i < r->count; i++)
        collector_free(&r->collectors[i]);
}

void table_read_text(table *t, input *in, const purpose *p) {
    fault *f = in->origin.fault;
    reading r = {t, p};
    lines text;
    t->element = (element){'f', sizeof(double), false};
    if (lines_open(&text, in, p->reader->given[SET_ENCODING], p->remedies) && p->reader->given[SET_SKIP])
        lines_drop(&text, reader_count(p->reader, SET_SKIP));
    if (!f->status && records_open(&r.records, &text, &p->gaps))
        r.layout = layout_detect(&r.records, p);
    if (!f->status)
        select_columns(p, &r.layout.heading, f);
    if (!f->status)
        collect(&r, f);
    if (!f->status && p->surveying)
        table_survey(t, p->schema, &r.layout.heading, f);
    free(r.collectors);
    heading_free(&r.layout.heading);
    free(r.layout.found.lines);
    records_close(&r.records);
    lines_close(&text);
}
