#include "gp/data.h"

#include "base/text.h"
#include "gp/context.h"

#include <acgp/table.h>
#include <inttypes.h>
#include <stdlib.h>

static acgp_status create(acgp_data source, acgp_data **data) {
    fault *f = &source.context->fault;
    if (source.rows < 1)
        fault_set(f, ACGP_ERROR_ARGUMENT, "rows is %" PRId64 "; data needs at least one row", source.rows);
    if (source.inputs < 1 || source.inputs > MAX_INPUTS)
        fault_set(f, ACGP_ERROR_ARGUMENT, "inputs is %d; give 1 to %d", source.inputs, MAX_INPUTS);
    *data = f->status ? NULL : host_copy(f, &source, 1, sizeof source);
    return f->status;
}

static strided borrow(fault *f, const char *name, const acgp_array *array, acgp_memory memory) {
    if (!array)
        return (strided){0};
    if (!array->values)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the values of %s are NULL", name);
    if ((unsigned)array->precision > ACGP_SINGLE || (unsigned)array->memory > ACGP_DEVICE)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the precision or the memory of %s is not one of its enum's values",
                  name);
    if (array->memory != memory)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "%s and x are in different memories; put both on the host or both on the device", name);
    return (strided){.values = array->values,
                     .row_stride = array->row_stride,
                     .column_stride = array->column_stride,
                     .single = array->precision == ACGP_SINGLE};
}

static strided from_column(strided all, int64_t column) {
    all.values = (const char *)all.values + column * all.column_stride * (all.single ? 4 : 8);
    return all;
}

acgp_status acgp_data_from_arrays(acgp_context *context, int64_t rows, int inputs, const acgp_array *x,
                                  const acgp_array *y, const acgp_array *noise, acgp_data **data) {
    if (!context || !data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if (!x)
        fault_set(f, ACGP_ERROR_ARGUMENT, "x is NULL; data needs inputs");
    acgp_memory memory = x ? x->memory : ACGP_HOST;
    acgp_data source = {context, rows, inputs, .has_targets = y != NULL, .on_device = memory == ACGP_DEVICE};
    source.x = borrow(f, "x", x, memory);
    source.y = borrow(f, "y", y, memory);
    source.noise = borrow(f, "noise", noise, memory);
    return create(source, data);
}

acgp_status acgp_data_create(acgp_context *context, int64_t rows, int inputs, const double *x,
                             const double *y, acgp_data **data) {
    acgp_array x_array = {.values = x,
                          .row_stride = inputs,
                          .column_stride = 1,
                          .precision = ACGP_DOUBLE,
                          .memory = ACGP_HOST},
               y_array = {y, 1, 0, ACGP_DOUBLE, ACGP_HOST};
    return acgp_data_from_arrays(context, rows, inputs, &x_array, y ? &y_array : NULL, NULL, data);
}

acgp_status acgp_data_from_callback(acgp_context *context, int64_t rows, int inputs, acgp_rows_fn read,
                                    void *user, acgp_data **data) {
    if (!context || !data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if (!read)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the row callback is NULL");
    return create((acgp_data){context, rows, inputs, .has_targets = true, .read = read, .user = user}, data);
}

acgp_status acgp_data_set_targets(acgp_data *data, int count, const acgp_array *y) {
    if (!data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    if (data->read || data->schema.size)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "only data from arrays takes several targets, and before its columns are described");
    if (!y || count < 1 || count > MAX_TARGETS)
        fault_set(f, ACGP_ERROR_ARGUMENT, "there are %d targets; give an array of 1 to %d", y ? count : 0,
                  MAX_TARGETS);
    strided all = borrow(f, "y", y, data->on_device ? ACGP_DEVICE : ACGP_HOST);
    if (f->status)
        return f->status;
    data->has_targets = true;
    data->y = all;
    data->extra_targets = from_column(all, count > 1);
    data->extra_count = count - 1;
    return ACGP_OK;
}

acgp_status acgp_data_set_exposure(acgp_data *data, const acgp_array *exposure) {
    if (!data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    if (exposure ? data->read || (data->noise.values && !data->has_exposure)
                 : !data->read && !data->noise.values)
        fault_set(f, ACGP_ERROR_ARGUMENT, "%s",
                  exposure
                      ? "the data has a noise or a callback; give the exposure as that noise, and NULL here"
                      : "the exposure is NULL, and the data has no noise to take for it");
    strided given = borrow(f, "the exposure", exposure, data->on_device ? ACGP_DEVICE : ACGP_HOST);
    if (f->status)
        return f->status;
    data->noise = exposure ? given : data->noise;
    data->has_exposure = true;
    return ACGP_OK;
}

int acgp_data_targets(const acgp_data *data) {
    return data && data->has_targets ? 1 + data->extra_count : 0;
}

int64_t acgp_data_rows(const acgp_data *data) {
    return data ? data->rows : 0;
}

int acgp_data_inputs(const acgp_data *data) {
    return data ? data->inputs : 0;
}

void acgp_data_destroy(acgp_data *data) {
    if (data && data->release)
        data->release(data->owned);
    if (data) {
        free(data->schema.bytes);
        free(data->columns);
    }
    free(data);
}

acgp_status acgp_data_copy(const acgp_data *data, double *x, double *y, double *noise) {
    if (!data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    if (data->on_device)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the data is on the device; copy it from its own arrays");
    int64_t inputs = data->inputs, targets = 1 + data->extra_count, step = 1 + (1 << 16) / inputs;
    double *columns = host_alloc(f, step, (inputs + 2) * sizeof *columns);
    for (int64_t first = 0; columns && first < data->rows && !f->status; first += step) {
        int64_t count = min64(step, data->rows - first);
        data_read(data, shuffle_make(data->rows, 0, false), first, count, columns, f);
        for (int64_t i = 0; i < count; i++) {
            for (int64_t d = 0; x && d < inputs; d++)
                x[(first + i) * inputs + d] = columns[d * count + i];
            for (int64_t t = 0; y && t < targets; t++)
                y[(first + i) * targets + t] =
                    t ? strided_get(data->extra_targets, first + i, t - 1) : columns[inputs * count + i];
            if (noise)
                noise[first + i] = columns[(inputs + 1) * count + i];
        }
    }
    free(columns);
    return f->status;
}

column_label data_input_label(const acgp_data *data, int input) {
    column_label label;
    text_format(label.text, sizeof label.text, "input %d", input + 1);
    return data->label ? data->label(data, input) : label;
}

static column_label label_part(const acgp_data *data, const char *part, int place) {
    column_label label;
    text_format(label.text, sizeof label.text, "the %s%s%.72s", part, data->label ? " in " : "",
                data->label ? data->label(data, data->inputs + place).text : "");
    return label;
}

column_label data_target_label(const acgp_data *data) {
    return label_part(data, "target", 0);
}

void data_check_exposure(const acgp_data *data, bool allowed, fault *f) {
    if (data->has_exposure && !allowed)
        fault_set(
            f, ACGP_ERROR_ARGUMENT,
            "an exposure is for counts; leave it out, or use the likelihood poisson or negative-binomial");
}

column_label data_distance_label(const acgp_data *data, int input, double distance) {
    column_label label;
    text_format(label.text, sizeof label.text, "%.3g", distance);
    if (data->is_date && data->is_date(data, input))
        acgp_duration_write(distance, label.text);
    return label;
}

acgp_data data_of_columns(acgp_context *context, const double *columns, int64_t rows, int inputs) {
    const double *y = columns + inputs * rows;
    return (acgp_data){.context = context,
                       .rows = rows,
                       .inputs = inputs,
                       .has_targets = true,
                       .x = {.values = columns, .row_stride = 1, .column_stride = rows},
                       .y = {.values = y, .row_stride = 1},
                       .noise = {.values = y + rows, .row_stride = 1}};
}

void data_add_columns(acgp_data *data, const double *extra_targets, int count) {
    data->extra_count = count;
    data->extra_targets = (strided){.values = extra_targets, .row_stride = 1, .column_stride = data->rows};
}

acgp_data data_with_target(const acgp_data *data, int target) {
    acgp_data view = *data;
    view.extra_count = 0;
    if (target == 0)
        return view;
    view.y = from_column(data->extra_targets, target - 1);
    view.inputs = data->read ? 0 : data->inputs;
    view.read = NULL;
    return view;
}

int data_time_input(const acgp_data *data, bool *dated) {
    *dated = data->first_date && !data->standardized;
    return *dated ? data->first_date - 1 : data->inputs == 1 ? 0 : -1;
}

void data_require_targets(const acgp_data *data, fault *f) {
    if (!data->has_targets || !data->rows)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the data has no targets; give y");
}

static void read_arrays(const acgp_data *data, shuffle order, int64_t first, int64_t count, double *out) {
    for (int64_t i = 0; i < count; i++) {
        int64_t row = shuffle_at(order, first + i);
        for (int d = 0; d < data->inputs; d++)
            out[d * count + i] = strided_get(data->x, row, d);
        out[data->inputs * count + i] = strided_get(data->y, row, 0);
        out[(data->inputs + 1) * count + i] = strided_get(data->noise, row, 0);
    }
}

static void read_callback(const acgp_data *data, shuffle order, int64_t first, int64_t count, double *out,
                          fault *f) {
    int64_t *index = host_alloc(f, count, sizeof *index);
    double *x = host_alloc(f, count * data->inputs, sizeof *x), *y = out + data->inputs * count,
           *noise = y + count;
    if (index && x) {
        for (int64_t i = 0; i < count; i++) {
            index[i] = shuffle_at(order, first + i);
            y[i] = noise[i] = 0;
        }
        int code = data->read(data->user, count, index, x, y, noise);
        if (code)
            fault_set(f, ACGP_ERROR_CALLBACK, "the row callback returned %d", code);
        for (int64_t i = 0; i < count; i++)
            for (int d = 0; d < data->inputs; d++)
                out[d * count + i] = x[i * data->inputs + d];
    }
    free(index);
    free(x);
}

void data_read(const acgp_data *data, shuffle order, int64_t first, int64_t count, double *out, fault *f) {
    if (data->read)
        read_callback(data, order, first, count, out, f);
    else
        read_arrays(data, order, first, count, out);
}

void data_validate(const acgp_data *data, shuffle order, int64_t first, int64_t count, const double *columns,
                   fault *f) {
    for (int column = 0; column < data->inputs + 2; column++) {
        for (int64_t i = 0; i < count && !f->status; i++) {
            double value = columns[column * count + i];
            if (isfinite(value) && (column <= data->inputs || value >= 0))
                continue;
            int64_t row = data_row_number(data, order, first + i);
            char shown[32];
            text_format(shown, sizeof shown, isnan(value) ? "NaN" : "%g", value);
            if (column < data->inputs)
                fault_set(f, ACGP_ERROR_DATA, "row %" PRId64 ": input %d is %s; correct or remove the row",
                          row, column + 1, shown);
            else
                fault_set(f, ACGP_ERROR_DATA, "row %" PRId64 ": %s is %s; correct or remove the row", row,
                          column == data->inputs ? "the target"
                          : data->has_exposure   ? label_part(data, "exposure", 1).text
                                                 : "the noise variance",
                          shown);
        }
    }
}

double data_least_noise(const acgp_data *data) {
    if (data->knows_noise_floor)
        return data->noise_floor;
    double least = INFINITY;
    if (data->noise.values && !data->on_device)
        for (int64_t i = 0; i < data->rows; i++)
            least = fmin(least, fmax(0, strided_get(data->noise, i, 0)));
    return least;
}
