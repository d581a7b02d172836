/* What a model's inputs and components are called. */
#include "base/text.h"
#include "model/components.h"
#include "model/file/schema.h"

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
        bool is_input = c < schema_target(s);
        for (int level = 0; level < (is_input ? column_inputs(c) : 1); level++) {
            const char *name = c->name && *c->name ? c->name : number,
                       *value = level == column_values(c)          ? "(missing)"
                                : is_input && c->kind == CELL_TEXT ? c->levels[level]
                                                                   : "";
            size_t size = strlen(name) + strlen(value) + 2;
            if (names)
                text_format(*names++ = text + used, size, "%s%s%s", name,
                            *value || (is_input && c->kind == CELL_TEXT) ? "=" : "", value);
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

acgp_status acgp_model_component(acgp_model *model, int index, const char **name) {
    const char *const *inputs;
    if (!name || acgp_model_names(model, &inputs))
        return name ? model_status(model) : ACGP_ERROR_ARGUMENT;
    if (!model->component_names)
        model->component_names = components_names(model, inputs);
    if (model_status(model)) {
        free(model->component_names);
        model->component_names = NULL;
    }
    const char *at = index < 0 ? NULL : model->component_names;
    for (; at && *at && index; index--)
        at += strlen(at) + 1;
    *name = at && *at ? at : NULL;
    return model_status(model);
}
