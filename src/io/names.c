/* What the inputs of data and of models are called. */
#include "core/model.h"
#include "core/text.h"
#include "io/schema.h"
#include "io/unicode.h"

#include <acgp/table.h>
#include <stdlib.h>
#include <string.h>

/* Writes the names to `text`, or without `names` only counts their bytes. */
static size_t put_names(const schema *s, char **names, char *text) {
    size_t used = 0;
    for (const column *c = s->columns; c <= schema_target(s); c++) {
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
        size_t count = model->info.inputs + 1;
        schema s = schema_decode(model->schema, model->info.inputs, f);
        model->names =
            f->status ? NULL : host_alloc(f, count * sizeof(char *) + put_names(&s, NULL, NULL), 1);
        if (model->names)
            put_names(&s, model->names, (char *)(model->names + count));
        schema_free(&s);
    }
    *names = (const char *const *)model->names;
    return f->status;
}

acgp_status acgp_data_set_names(acgp_data *data, const char *const *names) {
    if (!data || !names)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    schema s = schema_decode((blob){NULL, 0}, data->inputs, f);
    for (int d = 0; d < data->inputs && !f->status; d++) {
        if (names[d] && utf8_valid(names[d], strlen(names[d])))
            s.columns[d].name = host_string(f, names[d], strlen(names[d]));
        else
            fault_set(f, ACGP_ERROR_ARGUMENT, "the name of input %d is NULL or not UTF-8", d + 1);
    }
    blob encoded = f->status ? (blob){NULL, 0} : schema_encode(&s, f);
    if (!f->status) {
        free(data->schema.bytes);
        data->schema = encoded;
    }
    schema_free(&s);
    return f->status;
}
