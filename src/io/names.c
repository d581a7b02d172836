/* What the inputs of data and of models are called, and what they stand for. */
#include "base/text.h"
#include "io/schema.h"
#include "io/unicode.h"
#include "model/model.h"

#include <acgp/table.h>
#include <stdlib.h>
#include <string.h>

/* Writes the names to `text`, or without `names` only counts their bytes. */
static size_t put_names(const schema *s, char **names, char *text) {
    size_t used = 0;
    for (const column *c = s->columns; c < s->columns + schema_columns(s); c++) {
        if (c == schema_noise(s))
            continue;
        char number[16];
        text_format(number, sizeof number, "%d", c->position + 1);
        for (int level = 0; level < column_inputs(c); level++) {
            const char *name = c->name && *c->name ? c->name : number,
                       *value = c->kind == CELL_TEXT ? c->levels[level] : "";
            size_t size = strlen(name) + strlen(value) + 2;
            if (names)
                text_format(*names++ = text + used, size, "%s%s%s", name, c->kind == CELL_TEXT ? "=" : "",
                            value);
            used += size;
        }
    }
    return used;
}

acgp_status acgp_model_names(acgp_model *model, const char *const **names) {
    if (!model || !names)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (!model->names) {
        size_t count = model->info.inputs + model->info.targets;
        schema s = schema_decode(model->schema, model->info.inputs, model->info.targets, f);
        model->names =
            f->status ? NULL : host_alloc(f, count * sizeof(char *) + put_names(&s, NULL, NULL), 1);
        if (model->names)
            put_names(&s, model->names, (char *)(model->names + count));
        schema_free(&s);
    }
    *names = (const char *const *)model->names;
    return f->status;
}

acgp_status acgp_model_input_kinds(const acgp_model *model, acgp_input_kind *kinds) {
    if (!model || !kinds)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    schema s = schema_decode(model->schema, model->info.inputs, model->info.targets, f);
    for (const column *c = s.columns; !f->status && c < schema_target(&s); c++)
        for (int level = 0; level < column_inputs(c); level++)
            *kinds++ = c->kind == CELL_TEXT   ? ACGP_INPUT_LEVEL
                       : c->kind == CELL_DATE ? ACGP_INPUT_DATE
                                              : ACGP_INPUT_NUMBER;
    schema_free(&s);
    return f->status;
}

/* One column for each input. Those of a file need not be so, and are replaced by plain ones. */
static schema schema_to_edit(const acgp_data *data, fault *f) {
    return schema_decode(data->owned ? (blob){NULL, 0} : data->schema, data->inputs, 1 + data->more_count, f);
}

static acgp_status keep_schema(acgp_data *data, schema *s, fault *f) {
    if (!f->status)
        schema_attach(s, data, f);
    schema_free(s);
    return f->status;
}

acgp_status acgp_data_set_names(acgp_data *data, const char *const *names) {
    if (!data || !names)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    schema s = schema_to_edit(data, f);
    for (int d = 0; d < data->inputs && !f->status; d++) {
        free(s.columns[d].name);
        s.columns[d].name = NULL;
        if (names[d] && utf8_valid(names[d], strlen(names[d])))
            s.columns[d].name = host_string(f, names[d], strlen(names[d]));
        else
            fault_set(f, ACGP_ERROR_ARGUMENT, "the name of input %d is NULL or not UTF-8", d + 1);
    }
    return keep_schema(data, &s, f);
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
