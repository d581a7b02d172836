/* Every column of a file, with its part, its range and its gaps. */
#include "tools/table/table.h"

static void measure(const table *t, const feature *of, acgp_column *c) {
    for (int64_t row = 0; row < t->file_rows; row++) {
        double value = of ? table_stored_value(t, of, row) : NAN;
        c->missing += isnan(value);
        c->least = c->kind == ACGP_INPUT_LEVEL ? NAN : value < c->least || isnan(c->least) ? value : c->least;
        c->most = c->kind == ACGP_INPUT_LEVEL ? NAN : value > c->most || isnan(c->most) ? value : c->most;
    }
}

/* Its schema borrows all the file's columns, as inputs. */
void table_survey(table *t, const schema *s, const heading *h, fault *f) {
    schema all = schema_create(h->count, h->count, 1, f);
    for (int i = 0; all.columns && i < h->count; i++)
        all.columns[i] = h->at[i];
    for (const column *c = s->columns; all.columns && c < s->columns + schema_columns(s); c++)
        if (c->position >= 0)
            all.columns[c->position] = *c;
    t->survey = f->status ? NULL : schema_publish(&all, f);
    free(all.columns);
    for (int i = 0; t->survey && i < h->count; i++)
        t->survey[i].role = ACGP_ROLE_UNUSED;
    const feature *next = t->features;
    for (const column *c = s->columns; t->survey && c < s->columns + schema_columns(s);
         next += column_inputs(c), c++) {
        if (c->position < 0)
            continue;
        t->survey[c->position].role = schema_role(s, c);
        measure(t, column_inputs(c) ? next : NULL, &t->survey[c->position]);
    }
}
