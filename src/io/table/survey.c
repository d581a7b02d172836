/* Every column of a file, with its part, its range and its gaps. */
#include "io/table/table.h"

#include <stdlib.h>

static void measure(const table *t, const feature *of, acgp_column *c) {
    for (int64_t row = 0; row < t->file_rows; row++) {
        double value = of ? table_stored_value(t, of, row) : NAN;
        c->missing += isnan(value);
        c->least = c->kind == ACGP_INPUT_LEVEL ? NAN : value < c->least || isnan(c->least) ? value : c->least;
        c->most = c->kind == ACGP_INPUT_LEVEL ? NAN : value > c->most || isnan(c->most) ? value : c->most;
    }
}

/* It borrows its columns, which are all the file's, and has them all as inputs. */
static schema whole_file(const schema *s, const heading *h, fault *f) {
    schema all = schema_create(h->count, h->count, 1, f);
    for (int i = 0; all.columns && i < h->count; i++)
        all.columns[i] = (column){.name = h->names ? h->names[i] : NULL,
                                  .position = i,
                                  .kind = h->kinds ? h->kinds[i] : CELL_NUMBER};
    for (const column *c = s->columns; all.columns && c < s->columns + schema_columns(s); c++)
        if (c->position >= 0)
            all.columns[c->position] = *c;
    return all;
}

void table_survey(table *t, const schema *s, const heading *h, fault *f) {
    schema all = whole_file(s, h, f);
    t->survey = f->status ? NULL : schema_publish(&all, f);
    free(all.columns);
    if (!t->survey)
        return;
    for (int i = 0; i < h->count; i++)
        t->survey[i].role = ACGP_ROLE_UNUSED;
    const feature *next = t->features;
    for (const column *c = s->columns; c < s->columns + schema_columns(s); next += column_inputs(c), c++) {
        if (c->position < 0)
            continue;
        t->survey[c->position].role = schema_role(s, c);
        measure(t, column_inputs(c) ? next : NULL, &t->survey[c->position]);
    }
}
