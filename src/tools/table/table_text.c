/* A text table: find its layout, then pass each record's fields to their columns' collectors. */
#include "tools/table/body.h"
#include "tools/table/gathering.h"

static const char *field_at(char *const *fields, int count, int position) {
    return position < count ? fields[position] : "";
}

static void add_row(gathering *g, const records *r) {
    int64_t row = g->table->file_rows++;
    for (collector *c = g->collectors; c < g->collectors + g->count && !r->fault->status; c++)
        if (c->column->position >= 0)
            collector_add(c, row, field_at(r->fields, r->count, c->column->position), r->line);
    copies *kept = &g->table->copies;
    for (int i = 0; i < kept->columns.count; i++)
        copies_add(kept, field_at(r->raw, r->count, kept->columns.positions[i]), r->fault);
    int word = -1;
    for (int i = 0; i < 2 && i < r->count && word < 0; i++)
        word = *r->raw[i] > '9' ? summary_word(r->raw[i]) : -1;
    if (word >= 0)
        gathering_label(g, word, r->line);
}

/* Returns the line of the last. Blank rows at the end are none. */
static int64_t read_rows(gathering *g, records *r, const layout *l) {
    table *t = g->table;
    int64_t most = reader_count(g->purpose->reader, SET_MAX_ROWS), filled = 0, room = 0, line = 0;
    int used = 0;
    for (int i = 0; i < g->count; i++)
        used = (int)max64(used, g->collectors[i].column->position + 1);
    for (body rows = body_open(r, l, g->purpose, used); (!most || t->file_rows < most) && body_next(&rows);) {
        int64_t more = t->file_rows < room ? 0 : room / 2 + 64;
        if (more && !(stream_room_for(r->lines->in->top, 8.0 * (double)more * g->count) &&
                      gathering_reserve(g, room += more)))
            break;
        add_row(g, r);
        if (*r->fields[0] || records_filled(r) || r->count == 1)
            filled = t->file_rows, line = r->line;
    }
    t->file_rows = filled;
    return line;
}

void table_read_text(table *t, input *in, const purpose *p) {
    fault *f = in->origin.fault;
    lines text;
    records r = {0};
    layout l = {0};
    if (lines_open(&text, in, p->reader->given[SET_ENCODING], p->remedies) && p->reader->given[SET_SKIP])
        lines_drop(&text, reader_count(p->reader, SET_SKIP));
    if (!f->status && records_open(&r, &text, &p->gaps))
        l = layout_detect(&r, p);
    gathering g = gathering_open(t, p, &l.heading, f);
    copies_open(&t->copies, p->reader, &l.heading, f);
    int64_t last_line = f->status ? 0 : read_rows(&g, &r, &l);
    gathering_close(&g, r.separator, l.first_line, last_line);
    if (!f->status && p->surveying)
        table_survey(t, p->schema, &l.heading, f);
    heading_free(&l.heading);
    free(l.found.lines);
    records_close(&r);
    lines_close(&text);
}
