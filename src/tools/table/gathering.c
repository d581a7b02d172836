#include "tools/table/gathering.h"

#include <inttypes.h>

gathering gathering_open(table *t, const purpose *p, const heading *h, fault *f) {
    if (!f->status)
        select_columns(p, h, f);
    schema *s = p->schema;
    int count = f->status ? 0 : schema_columns(s);
    gathering g = {t, p, f, host_alloc(f, count, sizeof(collector)), .named = h->named};
    t->element = (element){'f', sizeof(double), false};
    t->buffers = host_alloc(f, count, sizeof(void *));
    for (; g.count < count && !f->status; t->buffer_count = ++g.count)
        g.collectors[g.count] =
            (collector){&s->columns[g.count], p, f, .is_input = g.count < s->input_columns,
                        .is_class = g.count >= s->input_columns && !p->surveying};
    return g;
}

bool gathering_reserve(gathering *g, int64_t rows) {
    for (int i = 0; i < g->count && !g->fault->status; i++) {
        if (g->collectors[i].column->position < 0)
            continue;
        double *values = realloc(g->table->buffers[i], rows * sizeof *values);
        if (values)
            g->table->buffers[i] = g->collectors[i].values = values;
        else
            fault_set(g->fault, ACGP_ERROR_MEMORY,
                      "out of memory for %" PRId64 " rows; save the table as .npy, or use --max-rows", rows);
    }
    return !g->fault->status;
}

void gathering_label(gathering *g, int word, int64_t line) {
    if (host_reserve(g->fault, &g->labels, &g->label_capacity, g->label_count + 1, sizeof *g->labels))
        g->labels[g->label_count++] = (labelled){g->table->file_rows - 1, line, word};
}

/* With their levels, where no other row has those. */
static void remove_summaries(const gathering *g, collector *c) {
    bool used[MAX_LEVELS] = {false};
    int64_t kept = 0;
    for (int64_t row = 0, k = 0; c->values && row < g->table->file_rows; row++) {
        bool is_labelled = k < (int64_t)g->label_count && g->labels[k].row == row;
        k += is_labelled;
        if (is_labelled && g->labels[k - 1].is_summary)
            continue;
        c->values[kept++] = c->values[row];
        if (c->identifiers && c->values[row] >= 0)
            used[(int)c->values[row]] = true;
    }
    column *col = c->column;
    int count = col->level_count;
    col->level_count = c->identifiers ? 0 : count;
    for (int i = 0; c->identifiers && i < count; i++) {
        col->levels[col->level_count] =
            used[c->identifiers[i]] ? col->levels[i] : (free(col->levels[i]), NULL);
        c->identifiers[col->level_count] = c->identifiers[i];
        col->level_count += used[c->identifiers[i]];
    }
}

static void leave_out_summaries(gathering *g) {
    table *t = g->table;
    suspect_summaries(g->collectors, g->count, t->file_rows, g->labels, (int)g->label_count);
    int64_t count = 0, first = 0;
    for (size_t k = g->label_count; k-- > 0;) {
        if (g->labels[k].is_summary) {
            copies_remove(&t->copies, g->labels[k].row);
            first = g->labels[k].line, count++;
        }
    }
    for (int i = 0; count && i < g->count; i++)
        remove_summaries(g, &g->collectors[i]);
    t->file_rows -= count;
    if (count)
        fault_warn(g->fault, "%" PRId64 " row%s of totals or averages, from line %" PRId64 ", %s left out",
                   count, count > 1 ? "s" : "", first, count > 1 ? "were" : "was");
}

static void check_kind(collector *c, int64_t rows) {
    const purpose *p = c->purpose;
    const column *col = c->column;
    c->is_class = c->is_class && col->kind == CELL_TEXT;
    bool may_be_class =
        p->reader->likelihood == ACGP_LIKELIHOOD_AUTO && col->level_count == 2 && !p->schema->extra_count;
    if (c->is_class && (col != schema_target(p->schema) || !(purpose_has_classes(p) || may_be_class)))
        collector_refuse_text(c);
    if (c->is_class && col->level_count == 1)
        fault_set(c->fault, ACGP_ERROR_DATA, ONE_CLASS, label_of(col).text, (int64_t)1);
    if (rows && !p->surveying && (col->kind == CELL_MISSING || column_inputs(col) == 0) &&
        !c->fault->status) {
        fault_set(c->fault, ACGP_ERROR_DATA, "%s has no values; remove it", label_of(col).text);
        remedies_add_column(c->is_input ? p->remedies : NULL, SET_IGNORE, col);
    }
}

/* Text that starts with a date and a time has a part that could not be read, such as the name of a zone. */
static bool is_identifier(const collector *c) {
    char start[11] = "";
    memcpy(start, c->example, 10);
    bool is_told_so = c->column->told & (1 << SET_CATEGORICAL | 1 << SET_INPUTS | 1 << SET_KEEP),
         names_rows = collector_names_rows(c) && !is_told_so,
         is_date = names_rows && strchr(c->example, ':') && cell_date(start, &(readings){0});
    if (c->fault->status || !(is_date || (c->overflows && !names_rows)))
        return names_rows;
    fault_set(c->fault, ACGP_ERROR_DATA,
              is_date
                  ? "%s has values such as \"%s\", which start as dates; write them as 2020-12-31 18:00+01:00"
                  : "%s is text with too many levels, such as \"%s\"; merge them into at most 1,000",
              label_of(c->column).text, c->example);
    remedies_add_column(c->purpose->remedies, SET_IGNORE, c->column);
    return false;
}

/* Levels are not counted past the limit, so how often those repeat is not known. */
static void leave_out(gathering *g, collector *c, bool is_index) {
    const purpose *p = g->purpose;
    column_label label = label_of(c->column),
                 keep =
                     remedies_to_keep(p->remedies, c->identifiers ? SET_CATEGORICAL : SET_NUMBERS, c->column);
    if (c->overflows)
        fault_warn(g->fault,
                   "%s has more different texts, such as \"%s\", than the %d levels that an input may have, "
                   "and is left out; "
                   "to use it, merge its levels into fewer",
                   label.text, c->example, MAX_LEVELS);
    else if (c->identifiers)
        fault_warn(g->fault, "%s has another text in nearly every row, such as \"%s\", and is left out%s",
                   label.text, c->example, keep.text);
    else
        fault_warn(g->fault, "%s %s, and is left out%s", label.text,
                   is_index ? "has no name, so it is taken as an index" : "only numbers the rows", keep.text);
    if (p->schema->input_columns == 1 && !p->surveying) {
        fault_set(g->fault, ACGP_ERROR_DATA,
                  "its only input, %s, %s; if those are dates, write them as 2020-12-31", label.text,
                  c->overflows ? "is text with too many levels" : "only names the rows");
        remedies_add_column(c->identifiers ? NULL : p->remedies, SET_NUMBERS, c->column);
    }
    column removed = schema_remove(p->schema, (int)(c - g->collectors));
    column_free(&removed);
    collector_free(c);
    memmove(c, c + 1, (g->collectors + --g->count - c) * sizeof *c);
    for (; c < g->collectors + g->count; c++)
        c->column--;
}

static void review(gathering *g, int64_t first_line, int64_t last_line) {
    const purpose *p = g->purpose;
    int64_t rows = g->table->file_rows;
    const collector *target = g->collectors + p->schema->input_columns;
    if (rows && p->with_targets && (!g->label_count || g->labels[g->label_count - 1].row < rows - 1) &&
        summary_may_be_last(target->values, rows))
        gathering_label(g, -1, last_line);
    suspect_plain_codes(g->collectors, g->count, rows, g->labels, g->label_count);
    if (p->with_targets && g->label_count && !g->fault->status &&
        !is_told(schema_target(p->schema), SET_NUMBERS))
        leave_out_summaries(g);
    suspect_other_codes(g->collectors, g->count, rows = g->table->file_rows);
    if (!g->named && !p->for_model && !p->of_frame && !p->reader->given[SET_HEADER])
        suspect_first_row(g->collectors, g->count, rows, first_line);
    for (int i = 0; i < p->schema->input_columns && rows && !p->for_model && !g->fault->status; i++) {
        collector *c = &g->collectors[i];
        bool is_index = g->named && !c->column->position && !*c->column->name;
        if (c->column->kind == CELL_NUMBER
                ? !p->of_frame && suspect_input(c, g->collectors + p->schema->input_columns, rows, is_index)
                : is_identifier(c))
            leave_out(g, g->collectors + i--, is_index);
    }
}

void gathering_close(gathering *g, char separator, int64_t first_line, int64_t last_line) {
    table *t = g->table;
    for (int i = 0; i < g->count; i++)
        check_kind(&g->collectors[i], t->file_rows);
    doubts_resolve(g->collectors, g->count, separator, t->file_rows);
    for (int i = 0; i < g->count && !g->fault->status; i++)
        collector_finish(&g->collectors[i], t->file_rows);
    if (!g->fault->status)
        review(g, first_line, last_line);
    feature *next = !g->fault->status && table_prepare(t, g->purpose->schema, g->fault) ? t->features : NULL;
    t->complete = true;
    for (collector *c = g->collectors; c < g->collectors + g->count; c++) {
        for (int level = c->is_class; next && level < column_values(c->column); level++)
            *next++ = (feature){(const char *)c->values, sizeof(double), c->column->kind == CELL_TEXT,
                                c->identifiers ? c->identifiers[level] : level};
        t->complete &= !c->missing;
        collector_free(c);
    }
    free(g->collectors);
    free(g->labels);
}
