/* acgp_data_fill: a copy of arrays as a table, which can then be filled as a file's is. */
#include "tools/table/table.h"

#include "model/model.h"
#include "tools/table/reader.h"

#include <inttypes.h>
#include <stdlib.h>

static void copy_rows(table *t, const acgp_data *data, fault *f) {
    int64_t rows = data->rows, width = data->inputs + 2 + data->extra_count;
    t->buffers = host_alloc(f, 1, sizeof *t->buffers);
    double *columns = t->buffers ? host_alloc(f, rows, width * sizeof *columns) : NULL;
    if (!columns)
        return;
    t->buffers[t->buffer_count++] = columns;
    t->element = (element){'f', sizeof(double), false};
    t->file_rows = rows;
    data_read(data, shuffle_make(rows, 0, false), 0, rows, columns, f);
    for (int64_t at = 0; at < rows * data->extra_count; at++)
        columns[(data->inputs + 2) * rows + at] =
            strided_get(data->extra_targets, at % rows, (int)(at / rows));
    for (int64_t k = 0; k < width; k++)
        t->features[k] = (feature){(const char *)(columns + k * rows), sizeof(double)};
}

static void check(const acgp_data *data, const acgp_model *model, const table *t, fault *f) {
    if (data->on_device)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the data is on the device; fill it on the host");
    if (t->inputs != data->inputs)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the data has %d inputs, and without its marks the model has %d",
                  data->inputs, t->inputs);
    if (model && data->extra_count && data->extra_count != model->posterior->rows.extra_count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the data has %d targets, and the model %d", 1 + data->extra_count,
                  model->info.targets);
}

/* A caller's results are row for row, so none may be dropped. */
static void require_all_rows(const acgp_data *made, fault *f) {
    int64_t row = 0;
    while (made->file_row && row < made->rows && made->file_row[row] == row)
        row++;
    if (made->file_row)
        fault_set(f, ACGP_ERROR_DATA,
                  "row %" PRId64 " lacks what is not filled: a target, a date, or every input; remove it",
                  row + 1);
}

acgp_status acgp_data_fill(const acgp_data *data, const acgp_model *model, acgp_data **filled) {
    if (!data || !filled)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    schema s = model ? schema_decode(model->schema, model->info.inputs, model->info.targets, f)
                     : schema_decode(data->schema, data->inputs, 1 + data->extra_count, f);
    table *t = f->status ? NULL : host_alloc(f, 1, sizeof *t);
    if (t && table_prepare(t, &s, f))
        check(data, model, t, f);
    if (t && !f->status) {
        t->extra_count = data->extra_count;
        copy_rows(t, data, f);
    }
    purpose p = {&(acgp_reader){data->context, .fill = true}, &s, model != NULL, data->has_targets,
                 .of_arrays = true};
    *filled = t && !f->status ? table_finish(t, &p, f) : NULL;
    if (*filled) {
        (*filled)->has_exposure = data->has_exposure;
        (*filled)->audience = data->audience;
        require_all_rows(*filled, f);
    } else if (t) {
        table_destroy(t);
    }
    if (f->status) {
        acgp_data_destroy(*filled);
        *filled = NULL;
    }
    schema_free(&s);
    return f->status;
}
