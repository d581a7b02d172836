/* A schema on its way from the data that was read to a copy of its rows. */
#include "base/wire.h"
#include "gp/context.h"
#include "model/file/schema.h"
#include "tools/table/attach.h"

#include <stdlib.h>

static void put_description(const acgp_data *data, wire_writer *w) {
    wire_put_words(
        w, (int64_t[]){data->inputs, 1 + data->extra_count, data->audience.scope, data->audience.group}, 4);
    wire_put_blob(w, data->schema.bytes, data->standardized ? 0 : data->schema.size);
}

acgp_status acgp_data_description(const acgp_data *data, void *bytes, size_t *size) {
    if (!data || !size)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    wire_writer counter = {NULL, 0};
    put_description(data, &counter);
    if (bytes && *size < counter.size)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the description takes %zu bytes, and there is room for %zu",
                  counter.size, *size);
    else if (bytes)
        put_description(data, &(wire_writer){bytes, 0});
    *size = counter.size;
    return f->status;
}

static void take(column *to, column *from) {
    *to = *from;
    *from = (column){0};
}

/* The targets keep their own names, since they may be other than those that were read. */
static schema joined(schema *read, schema *own, fault *f) {
    schema s = schema_create(read->file_columns, read->input_columns, 1 + own->extra_count, f);
    if (f->status)
        return s;
    schema_remember(&s, read->remembered, f);
    for (int i = 0; i < s.input_columns; i++)
        take(&s.columns[i], &read->columns[i]);
    for (int t = 0; t <= s.extra_count; t++) {
        column *target = schema_target_at(&s, t);
        const column *was = t <= read->extra_count ? schema_target_at(read, t) : NULL;
        take(target, schema_target_at(own, t));
        target->position = was && was->position >= 0 ? was->position : s.file_columns++;
        target->told = was ? was->told : target->told;
    }
    return s;
}

acgp_status acgp_data_set_description(acgp_data *data, const void *bytes, size_t size) {
    if (!data || !bytes)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(data->context);
    wire_reader r = {bytes, size, false};
    int inputs = (int)wire_get_integer(&r, 1, MAX_INPUTS),
        targets = (int)wire_get_integer(&r, 1, MAX_TARGETS);
    audience readers = {.scope = wire_get_integer(&r, AUDIENCE_ANYONE, AUDIENCE_OWNER)};
    readers.group = (gid_t)wire_get_integer(&r, 0, UINT32_MAX);
    blob described;
    described.bytes = (void *)wire_get_blob(&r, &described.size);
    if (r.bad || r.left || data->owned || inputs != data->inputs)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "that is no description of arrays with %d inputs",
                         data->inputs);
    schema read = schema_decode(described, inputs, targets, f),
           own = schema_decode(data->schema, inputs, 1 + data->extra_count, f),
           both = f->status ? (schema){0} : joined(&read, &own, f);
    if (!f->status)
        schema_attach(&both, data, f);
    data->audience = audience_of_both(data->audience, readers);
    schema_free(&read);
    schema_free(&own);
    schema_free(&both);
    return f->status;
}
