/* Numeric CSV, plain or gzipped, with or without a header. */
#include "core/context.h"
#include "core/data.h"
#include "core/text.h"

#include <acgp/table.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { MAX_LINE = 1 << 20 };

struct acgp_reader {
    acgp_context *context;
    char *target, *ignore;
    bool standardize;
    int64_t max_rows;
};

typedef struct {
    fault *fault;
    char *header;
    double *values;
    size_t count, capacity;
    int columns;
} table;

acgp_status acgp_reader_create(acgp_context *context, acgp_reader **reader) {
    *reader = host_copy(context_begin(context), &(acgp_reader){.context = context}, 1, sizeof **reader);
    return context->fault.status;
}

void acgp_reader_destroy(acgp_reader *reader) {
    if (!reader)
        return;
    free(reader->target);
    free(reader->ignore);
    free(reader);
}

static acgp_status set_text(acgp_reader *reader, char **slot, const char *text) {
    free(*slot);
    *slot = host_copy(context_begin(reader->context), text, strlen(text) + 1, 1);
    return reader->context->fault.status;
}

acgp_status acgp_reader_set_target(acgp_reader *reader, const char *column) {
    return set_text(reader, &reader->target, column);
}

acgp_status acgp_reader_set_ignore(acgp_reader *reader, const char *columns) {
    return set_text(reader, &reader->ignore, columns);
}

acgp_status acgp_reader_set_standardize(acgp_reader *reader, int enabled) {
    reader->standardize = enabled;
    return context_begin(reader->context)->status;
}

acgp_status acgp_reader_set_max_rows(acgp_reader *reader, int64_t rows) {
    reader->max_rows = rows;
    return context_begin(reader->context)->status;
}

static void add_line(table *t, const char *line, int64_t number) {
    int columns = 0;
    for (const char *at = line, *end; at; at = *end ? end + 1 : NULL, columns++) {
        double value = text_to_number(at, &end);
        if (end == at && number == 1) {
            t->header = host_copy(t->fault, line, strlen(line) + 1, 1);
            t->count = 0;
            return;
        }
        if (end == at || (*end && *end != ',') || !isfinite(value))
            fault_set(t->fault, ACGP_ERROR_DATA,
                      "line %" PRId64 ", column %d is not a finite number; correct it", number, columns + 1);
        if (t->fault->status || !host_reserve(t->fault, &t->values, &t->capacity, t->count + 1, sizeof value))
            return;
        t->values[t->count++] = value;
    }
    if (t->columns && columns != t->columns)
        fault_set(t->fault, ACGP_ERROR_DATA, "line %" PRId64 " has %d fields, not %d; correct it", number,
                  columns, t->columns);
    t->columns = columns;
}

static int find_column(const table *t, const char *name, size_t length) {
    int column = 0;
    for (const char *at = t->header; at; at = strchr(at, ','), at += at != NULL, column++)
        if (strcspn(at, ",") == length && strncmp(at, name, length) == 0)
            return column;
    column = (int)strtol(name, NULL, 10) - 1;
    if (column < 0 || column >= t->columns)
        fault_set(t->fault, ACGP_ERROR_DATA, "there is no column \"%.*s\"", (int)length, name);
    return column;
}

static void standardize(double *values, int64_t rows) {
    double origin = values[0], mean = 0, squares = 0;
    for (int64_t i = 0; i < rows; i++)
        mean += (values[i] -= origin) / (double)rows;
    for (int64_t i = 0; i < rows; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    for (int64_t i = 0; i < rows && squares > 0; i++)
        values[i] = (values[i] - mean) / sqrt(squares / (double)rows);
}

static void make_data(const acgp_reader *reader, const table *t, acgp_data **data) {
    int target = reader->target ? find_column(t, reader->target, strlen(reader->target)) : t->columns - 1,
        inputs = 0;
    int64_t rows = min64((int64_t)t->count / t->columns, reader->max_rows ? reader->max_rows : INT64_MAX);
    double *values = host_alloc(t->fault, t->count, sizeof *values);
    for (int column = 0; column <= t->columns && !t->fault->status; column++) {
        bool skip = column == target;
        for (const char *at = reader->ignore; at; at = strchr(at, ','), at += at != NULL)
            skip |= find_column(t, at, strcspn(at, ",")) == column;
        if (skip)
            continue;
        for (int64_t i = 0; i < rows; i++)
            values[inputs * rows + i] = t->values[i * t->columns + (column == t->columns ? target : column)];
        if (reader->standardize)
            standardize(values + inputs * rows, rows);
        inputs += column < t->columns;
    }
    acgp_array x = {values, 1, rows, ACGP_DOUBLE, ACGP_HOST},
               y = {values + inputs * rows, 1, 0, ACGP_DOUBLE, ACGP_HOST};
    if (t->fault->status || acgp_data_from_arrays(reader->context, rows, inputs, &x, &y, NULL, data)) {
        free(values);
        return;
    }
    (*data)->release = free;
    (*data)->owned = values;
}

acgp_status acgp_reader_read(const acgp_reader *reader, const char *path, acgp_data **data) {
    table t = {.fault = context_begin(reader->context)};
    *data = NULL;
    gzFile file = strcmp(path, "-") ? gzopen(path, "rbe") : gzdopen(dup(STDIN_FILENO), "rb");
    if (!file)
        return fault_set(t.fault, ACGP_ERROR_IO, "cannot open %s: %s", path, strerror(errno));
    char *line = host_alloc(t.fault, MAX_LINE, 1);
    for (int64_t number = 1; !t.fault->status && gzgets(file, line, MAX_LINE); number++) {
        line[strcspn(line, "\r\n")] = '\0';
        if (*line)
            add_line(&t, line, number);
    }
    if (gzclose(file) != Z_OK || !t.count)
        fault_set(t.fault, ACGP_ERROR_DATA, "%s is empty or cut short", path);
    else if (!t.fault->status)
        make_data(reader, &t, data);
    free(line);
    free(t.header);
    free(t.values);
    return t.fault->status;
}
