#include "tools/table/attach.h"

#include "base/text.h"
#include "tools/table/unicode.h"

#include <stdlib.h>
#include <string.h>

static schema schema_of(const acgp_data *data, fault *f) {
    return schema_decode(data->schema, data->inputs, 1 + data->extra_count, f);
}

static const column *column_of_input(const schema *s, int input) {
    const column *c = s->columns;
    while ((input -= column_inputs(c)) >= 0)
        c++;
    return c;
}

static column_label label_input(const acgp_data *data, int input) {
    fault f = {0};
    schema s = schema_of(data, &f);
    column_label label = f.status ? (column_label){"an input"} : label_of(column_of_input(&s, input));
    schema_free(&s);
    return label;
}

static bool input_is_date(const acgp_data *data, int input) {
    fault f = {0};
    schema s = schema_of(data, &f);
    bool is_date = !f.status && !data->standardized && column_of_input(&s, input)->kind == CELL_DATE;
    schema_free(&s);
    return is_date;
}

static bool *find_marks(const acgp_data *data, fault *f) {
    schema s = schema_of(data, f);
    bool *marks = f->status ? NULL : host_alloc(f, data->inputs, sizeof *marks);
    for (int i = 0, end = 0; marks && i < s.input_columns; i++)
        marks[(end += column_inputs(&s.columns[i])) - 1] = s.columns[i].marked;
    schema_free(&s);
    return marks;
}

/* A name that is spelt exactly wins over one that differs in case. */
static int find_input(const acgp_data *data, const char *name, int *count, fault *f) {
    schema s = schema_of(data, f);
    int found = -1, best = 0, ties = 0;
    char list[200] = "";
    for (int i = 0, first = 0; !f->status && i < s.input_columns; first += column_inputs(&s.columns[i++])) {
        const char *own = column_name(&s.columns[i]);
        int match = (strcmp(own, name) == 0) + utf8_same(own, name);
        ties = match > best ? 0 : ties + (match == best);
        if (match > best) {
            best = match;
            found = first;
            *count = column_inputs(&s.columns[i]);
        }
        text_format(list + strlen(list), sizeof list - strlen(list), "%s%s", *list && *own ? ", " : "", own);
    }
    if (found < 0 || ties)
        fault_set(f, ACGP_ERROR_ARGUMENT, "in the kernel, \"%.80s\" names %s input; %s%s", name,
                  found < 0 ? "no" : "more than one",
                  *list ? "they are " : "they have no names, so give numbers", list);
    schema_free(&s);
    return found;
}

void schema_attach(const schema *s, acgp_data *data, fault *f) {
    wire_writer w = {NULL, 0};
    schema_put(s, &w);
    w = (wire_writer){host_alloc(f, w.size, 1), 0};
    if (!w.bytes)
        return;
    schema_put(s, &w);
    free(data->schema.bytes);
    data->schema = (blob){w.bytes, w.size};
    data->label = label_input;
    data->find = find_input;
    data->is_date = input_is_date;
    data->marks = find_marks;
    data->first_date = schema_first_date(s);
    data->level_counts = schema_level_counts;
    free(data->columns);
    data->columns = NULL;
}
