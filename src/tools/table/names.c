/* What the inputs of data and of models are called, and what they stand for. */
#include "base/text.h"
#include "model/file/schema.h"
#include "model/model.h"
#include "tools/table/attach.h"
#include "tools/table/unicode.h"

#include <acgp/table.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

acgp_status acgp_model_input_kinds(const acgp_model *model, acgp_input_kind *kinds) {
    if (!model || !kinds)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    schema s = schema_decode(model->schema, model->info.inputs, model->info.targets, f);
    for (const column *c = s.columns; !f->status && c < schema_target(&s); c++)
        for (int level = 0; level < column_inputs(c); level++)
            *kinds++ = public_kind(c->kind);
    schema_free(&s);
    return f->status;
}

static void *published(blob bytes, int inputs, int targets, fault *f) {
    schema s = schema_decode(bytes, inputs, targets, f);
    acgp_column *list = f->status ? NULL : schema_publish(&s, f);
    schema_free(&s);
    return list;
}

acgp_status acgp_model_column(acgp_model *model, int index, const acgp_column **found) {
    if (!model || !found)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (!model->columns)
        model->columns = published(model->schema, model->info.inputs, model->info.targets, f);
    *found = schema_entry(model->columns, index);
    return f->status;
}

acgp_status acgp_data_column(acgp_data *data, int index, const acgp_column **found) {
    if (!data || !found)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    if (!data->columns)
        data->columns = published(data->schema, data->inputs, 1 + data->extra_count, f);
    *found = schema_entry(data->columns, index);
    return f->status;
}

/* One column for each input. Those of a file need not be so, and are replaced by plain ones. */
static schema schema_to_edit(const acgp_data *data, fault *f) {
    schema s =
        schema_decode(data->owned ? (blob){NULL, 0} : data->schema, data->inputs, 1 + data->extra_count, f);
    if (s.input_columns != data->inputs)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "some inputs are already levels; give the names and the dates first");
    return s;
}

static acgp_status keep_schema(acgp_data *data, schema *s, fault *f) {
    if (!f->status)
        schema_attach(s, data, f);
    schema_free(s);
    return f->status;
}

static acgp_status set_names(acgp_data *data, const char *const *names, bool of_targets) {
    if (!data || !names)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    schema s = schema_to_edit(data, f);
    for (int i = 0; i < (of_targets ? 1 + data->extra_count : data->inputs) && !f->status; i++) {
        column *c = of_targets ? schema_target_at(&s, i) : &s.columns[i];
        free(c->name);
        c->name = NULL;
        if (names[i] && utf8_valid(names[i], strlen(names[i])))
            c->name = host_string(f, names[i], strlen(names[i]));
        else
            fault_set(f, ACGP_ERROR_ARGUMENT, "the name of %s %d is NULL or not UTF-8",
                      of_targets ? "target" : "input", i + 1);
    }
    return keep_schema(data, &s, f);
}

acgp_status acgp_data_set_names(acgp_data *data, const char *const *names) {
    return set_names(data, names, false);
}

acgp_status acgp_data_set_target_names(acgp_data *data, const char *const *names) {
    return set_names(data, names, true);
}

acgp_status acgp_data_set_date(acgp_data *data, int input) {
    if (!data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    if (data->owned)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "data from a file already knows its dates");
    if (input < 0 || input >= data->inputs)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the input is %d; give 0 to %d", input, data->inputs - 1);
    schema s = schema_to_edit(data, f);
    if (!f->status)
        s.columns[input].kind = CELL_DATE;
    return keep_schema(data, &s, f);
}

static void check_levels(int count, const char *const *levels, fault *f) {
    if (!levels || count < 1 || count > MAX_LEVELS)
        fault_set(f, ACGP_ERROR_ARGUMENT, "a column of text has 1 to %d levels, not %d", MAX_LEVELS, count);
    const char *before = NULL;
    for (int i = 0; levels && i < count && !f->status; before = levels[i++])
        if (!levels[i] || !utf8_valid(levels[i], strlen(levels[i])) ||
            (before && strcmp(before, levels[i]) >= 0))
            fault_set(f, ACGP_ERROR_ARGUMENT, "level %d is NULL, not UTF-8, or out of byte order", i + 1);
}

static void give_levels(column *c, int count, const char *const *levels, fault *f) {
    c->kind = CELL_TEXT;
    c->levels = host_alloc(f, count, sizeof *c->levels);
    while (c->level_count < count && !f->status) {
        c->levels[c->level_count] = host_string(f, levels[c->level_count], strlen(levels[c->level_count]));
        c->level_count++;
    }
}

/* Column `first` takes the place of so many. */
static void merge_columns(schema *s, int first, int count, const char *const *levels, fault *f) {
    column *c = &s->columns[first];
    give_levels(c, count, levels, f);
    for (int i = 1; i < count; i++)
        free(c[i].name);
    memmove(c + 1, c + count, (schema_columns(s) - first - count) * sizeof *c);
    s->input_columns -= count - 1;
    s->file_columns -= count - 1;
    for (c++; c < s->columns + schema_columns(s); c++)
        c->position -= c->position >= 0 ? count - 1 : 0;
}

acgp_status acgp_data_set_levels(acgp_data *data, int input, int count, const char *const *levels) {
    if (!data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    if (data->owned)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "data from a file already knows its levels");
    check_levels(count, levels, f);
    schema s = schema_decode(data->schema, data->inputs, 1 + data->extra_count, f);
    int first = 0, at = 0, plain = 0;
    while (!f->status && first < s.input_columns && at < input)
        at += column_inputs(&s.columns[first++]);
    while (!f->status && first + plain < s.input_columns && s.columns[first + plain].kind == CELL_NUMBER)
        plain++;
    if (at != input || plain < count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "there are not %d plain inputs from input %d on", count, input);
    if (!f->status)
        merge_columns(&s, first, count, levels, f);
    return keep_schema(data, &s, f);
}

static double number_of(const char *label) {
    const char *end = NULL;
    double value = label ? text_to_number(label, &end) : NAN;
    return end && end > label && !*end && isfinite(value) ? value : NAN;
}

acgp_status acgp_data_set_classes(acgp_data *data, const char *const *labels) {
    if (!data || !labels)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    double first = number_of(labels[0]), second = number_of(labels[1]);
    bool numbers = !isnan(first) && !isnan(second);
    if (!numbers)
        check_levels(2, labels, f);
    else if (!(first < second))
        fault_set(f, ACGP_ERROR_ARGUMENT, "the classes %s and %s are numbers, so give the lesser first",
                  labels[0], labels[1]);
    schema s = schema_decode(data->schema, data->inputs, 1 + data->extra_count, f);
    if (!f->status && schema_target(&s)->level_count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the data already knows its classes");
    if (!f->status)
        give_levels(schema_target(&s), 2, labels, f);
    if (!f->status && numbers)
        schema_target(&s)->kind = CELL_NUMBER;
    return keep_schema(data, &s, f);
}
