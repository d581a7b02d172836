/* The way from a path to data. */
#include "io/table/table.h"
#include "model/model.h"

#include <string.h>
#include <sys/stat.h>

typedef struct {
    const char *path;
    const acgp_model *model; /* may be NULL */
    bool with_targets, surveying;
} errand;

static acgp_data *read_once(const errand *e, const acgp_reader *reader, remedies *next) {
    const acgp_model *model = e->model;
    fault *f = context_begin(reader->context);
    schema columns =
        model ? schema_decode(model->schema, model->info.inputs, model->info.targets, f) : (schema){0};
    purpose p = {.reader = reader,
                 .schema = &columns,
                 .for_model = model != NULL,
                 .with_targets = e->with_targets,
                 .remedies = next,
                 .surveying = e->surveying,
                 .gaps = gaps_parse(reader->missing, f)};
    table *t = f->status ? NULL : host_alloc(f, 1, sizeof *t);
    input in = {0};
    if (t && input_open(&in, e->path, reader->sheet, f))
        (table_is_npy(&in) ? table_read_npy : table_read_text)(t, &in, &p);
    acgp_data *data = t && !f->status ? table_finish(t, &p, f) : NULL;
    if (data)
        data->audience = audience_of(in.origin.descriptor);
    if (t && !data)
        table_destroy(t);
    input_close(&in);
    schema_free(&columns);
    gaps_free(&p.gaps);
    return data;
}

static bool reads(const void *user, const acgp_reader *reader, remedies *next) {
    acgp_data *data = read_once(user, reader, next);
    bool read = data;
    acgp_data_destroy(data);
    return read;
}

static acgp_status read_file(const acgp_reader *reader, const char *path, const acgp_model *model,
                             bool with_targets, bool surveying, acgp_data **data) {
    if (!reader || !path || !data)
        return ACGP_ERROR_ARGUMENT;
    errand e = {path, model, with_targets, surveying};
    remedies next = {0};
    struct stat file;
    bool is_piped = strcmp(path, "-") == 0;
    if (!(*data = read_once(&e, reader, &next)))
        remedies_offer(&next, reader, !is_piped && !stat(path, &file) && S_ISREG(file.st_mode) ? reads : NULL,
                       &e, &reader->context->fault);
    return fault_prefix(&reader->context->fault, is_piped ? "standard input" : path);
}

acgp_status acgp_reader_read(const acgp_reader *reader, const char *path, acgp_data **data) {
    return read_file(reader, path, NULL, true, false, data);
}

acgp_status acgp_reader_survey(const acgp_reader *reader, const char *path, acgp_data **data) {
    return read_file(reader, path, NULL, true, true, data);
}

acgp_status acgp_reader_read_for_model(const acgp_reader *reader, const char *path, const acgp_model *model,
                                       int with_targets, acgp_data **data) {
    return model ? read_file(reader, path, model, with_targets, false, data) : ACGP_ERROR_ARGUMENT;
}

int64_t acgp_data_file_rows(const acgp_data *data) {
    return !data ? 0 : data->file_rows ? data->file_rows : data->rows;
}

int64_t acgp_data_file_row(const acgp_data *data, int64_t row) {
    return !data || row < 0 || row >= data->rows ? -1 : data->file_row ? data->file_row[row] : row;
}

const char *acgp_data_kept(const acgp_data *data, int64_t file_row, int column) {
    return data && data->release == table_destroy
               ? copies_at(&((const table *)data->owned)->copies, file_row, column)
               : NULL;
}
