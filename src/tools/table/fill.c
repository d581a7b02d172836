/* Keeping the rows that lack an input. A filled value alone would pass for a true one, so where the training
 * rows have gaps a further input marks them, and the model can learn what a gap means. */
#include "tools/table/table.h"

#include "base/statistics.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static double median_present(const table *t, const feature *of, fault *f) {
    int64_t count = 0, stride = ceil_div(t->file_rows, MEASURED_ROWS);
    double *values = host_alloc(f, MEASURED_ROWS, sizeof *values);
    for (int64_t row = 0; values && row < t->file_rows && count < MEASURED_ROWS; row++) {
        values[count] = table_stored_value(t, of, row);
        if (isfinite(values[count])) {
            count++;
            row += stride - 1;
        }
    }
    double median = count ? median_of(values, count) : 0;
    free(values);
    return median;
}

/* Among the rows that are kept: for each column, and then how many rows have any. To be freed. */
static int64_t *count_gaps(const table *t, const schema *s, fault *f) {
    int64_t *counts = host_alloc(f, s->input_columns + 1, sizeof *counts);
    for (int64_t row = 0; counts && !t->complete && row < t->file_rows; row++) {
        if (!table_row_is_usable(t, row))
            continue;
        bool any = false;
        const feature *of = t->features;
        for (int i = 0; i < s->input_columns; of += column_values(&s->columns[i++])) {
            bool missing = isnan(table_stored_value(t, of, row));
            counts[i] += missing;
            any = any || missing;
        }
        counts[s->input_columns] += any;
    }
    return counts;
}

/* Each follows its column's own features. */
static void add_marks(table *t, const schema *s, fault *f) {
    int64_t inputs = schema_inputs(s), rest = 2 + t->extra_count;
    if (inputs > MAX_INPUTS)
        fault_set(f, ACGP_ERROR_DATA, "with their marks there are over %d inputs; leave some out",
                  MAX_INPUTS);
    feature *all = f->status ? NULL : host_alloc(f, inputs + rest, sizeof *all), *to = all;
    if (!all)
        return;
    const feature *from = t->features;
    for (const column *c = s->columns; c < schema_target(s); c++) {
        for (int k = 0; k < column_values(c); k++, to++) {
            *to = *from++;
            to->fill = c->fill;
        }
        if (c->marked) {
            *to = to[-1];
            to++->is_mark = true;
        }
    }
    memcpy(to, from, rest * sizeof *to);
    free(t->features);
    t->features = all;
    t->inputs = (int)inputs;
}

/* Its schema then says that nothing is filled. */
static void keep_gaps(table *t, const purpose *p) {
    feature *of = t->features;
    for (column *c = p->schema->columns; c < schema_target(p->schema); c++) {
        for (int k = 0; k < column_values(c); k++, of++) {
            of->filled = !p->with_targets || (p->for_model ? c->filled : c->kind != CELL_DATE);
            of->fill = NAN;
        }
        c->filled = c->marked = false;
    }
}

/* A made-up time would put a row at a wrong place in its series, so dates are not filled. */
void table_fill(table *t, const purpose *p, fault *f) {
    if (p->reader->keeps_gaps) {
        keep_gaps(t, p);
        return;
    }
    schema *s = p->schema;
    bool afresh = p->reader->fill && !p->for_model && s->input_columns > 1, any = false;
    feature *of = t->features;
    for (column *c = s->columns; c < schema_target(s); c++) {
        if (afresh && (c->filled = c->kind != CELL_DATE) && c->kind == CELL_NUMBER)
            c->fill = median_present(t, of, f);
        for (int k = 0; k < column_values(c); k++, of++) {
            of->filled = c->filled;
            of->of_numbers = c->kind == CELL_NUMBER;
        }
        any = any || c->filled;
    }
    int64_t *counts = any ? count_gaps(t, s, f) : NULL;
    if (!counts)
        return;
    int columns = 0;
    for (int i = 0; i < s->input_columns; i++) {
        s->columns[i].marked = afresh ? counts[i] > 0 : s->columns[i].marked;
        t->filled_cells += counts[i];
        columns += counts[i] > 0;
    }
    if (t->filled_cells)
        fault_warn(f, "%" PRId64 " missing cell%s filled, in %" PRId64 " row%s and %d column%s",
                   t->filled_cells, t->filled_cells > 1 ? "s were" : " was", counts[s->input_columns],
                   counts[s->input_columns] > 1 ? "s" : "", columns, columns > 1 ? "s" : "");
    add_marks(t, s, f);
    free(counts);
}

int64_t acgp_data_filled_cells(const acgp_data *data) {
    return data ? data->filled_cells : 0;
}
