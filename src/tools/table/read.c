/* The way from a path to data. */
#include "model/model.h"
#include "tools/table/table.h"

#include <sys/stat.h>

typedef struct {
    const acgp_reader *reader;
    const char *path;
    const acgp_model *model; /* may be NULL */
    bool with_targets, surveying;
} errand;

static schema schema_of(const acgp_model *model, fault *f) {
    return model ? schema_decode(model->schema, model->info.inputs, model->info.targets, f) : (schema){0};
}

static acgp_data *read_once(const errand *e, const acgp_reader *reader, remedies *next) {
    fault *f = context_begin(reader->context);
    schema columns = schema_of(e->model, f);
    purpose p = {reader,
                 &columns,
                 e->model != NULL,
                 e->with_targets,
                 e->surveying,
                 gaps_parse(reader->given[SET_MISSING], columns.remembered[SET_MISSING], f),
                 .tries_levels = reader->given[SET_CATEGORICAL] != e->reader->given[SET_CATEGORICAL],
                 .remedies = next};
    table *t = f->status ? NULL : host_alloc(f, 1, sizeof *t);
    input in = {.origin = {f, -1, reader->given[SET_SHEET], columns.remembered[SET_SHEET]}};
    if (t && input_open(&in, e->path))
        (table_is_npy(&in) ? table_read_npy : table_read_text)(t, &in, &p);
    if (!f->status && !e->model && columns.remembered[SET_SHEET]) { /* by its name, if a number gave it */
        free(columns.remembered[SET_SHEET]);
        columns.remembered[SET_SHEET] = host_string(f, in.origin.sheet_name, strlen(in.origin.sheet_name));
    }
    for (int sheet = 2, lost = f->status && !next->count && !reader->given[SET_SHEET];
         lost && sheet <= in.origin.sheets; sheet++)
        remedies_add(next, SET_SHEET, "%d", sheet);
    acgp_data *data = t && !f->status ? table_finish(t, &p, f) : NULL;
    if (data)
        data->audience = audience_of(in.origin.descriptor);
    else if (t)
        table_destroy(t);
    input_close(&in);
    schema_free(&columns);
    free(p.gaps.at);
    return data;
}

static bool reads(const void *user, const acgp_reader *reader, remedies *next) {
    acgp_data *data = read_once(user, reader, next);
    bool read = data;
    acgp_data_destroy(data);
    return read;
}

/* A later file may be in another form than the training file. So the model's encoding and its count of lines
 * to skip serve only a file that is refused for want of just those. */
static bool recall(acgp_reader *reader, const schema *model, const remedies *wanted) {
    for (const remedy *r = wanted->at; r < wanted->at + wanted->count; r++) {
        char *known =
            r->setting == SET_ENCODING || r->setting == SET_SKIP ? model->remembered[r->setting] : NULL;
        if (known && !reader->given[r->setting] && (r->setting == SET_ENCODING || !strcmp(known, r->value)))
            return (reader->given[r->setting] = known);
    }
    return false;
}

static acgp_status read_file(errand e, acgp_data **data) {
    if (!e.reader || !e.path || !data)
        return ACGP_ERROR_ARGUMENT;
    acgp_reader reader = *e.reader;
    fault *f = context_begin(reader.context);
    struct stat file;
    bool is_piped = strcmp(e.path, "-") == 0,
         rereads = !is_piped && !stat(e.path, &file) && S_ISREG(file.st_mode);
    remedies next;
    schema model = schema_of(e.model, f);
    do {
        next.count = 0;
        *data = read_once(&e, &reader, &next);
    } while (!*data && rereads && recall(&reader, &model, &next));
    if (!*data)
        remedies_offer(&next, &reader, rereads ? reads : NULL, &e, f);
    schema_free(&model);
    return fault_prefix(f, is_piped ? "standard input" : e.path);
}

acgp_status acgp_reader_read(const acgp_reader *reader, const char *path, acgp_data **data) {
    return read_file((errand){reader, path, .with_targets = true}, data);
}

acgp_status acgp_reader_survey(const acgp_reader *reader, const char *path, acgp_data **data) {
    return read_file((errand){reader, path, .with_targets = true, .surveying = true}, data);
}

acgp_status acgp_reader_read_for_model(const acgp_reader *reader, const char *path, const acgp_model *model,
                                       int with_targets, acgp_data **data) {
    return model ? read_file((errand){reader, path, model, with_targets}, data) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_read_frame(const acgp_reader *reader, int64_t rows, int count,
                                   const acgp_frame_column *columns, const acgp_model *model,
                                   acgp_data **data) {
    if (!reader || !columns || !data)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(reader->context);
    if (rows < 1 || rows > INT64_MAX / 8 || count < 1 || count > MAX_COLUMNS)
        fault_set(f, ACGP_ERROR_ARGUMENT, "a frame needs a row, and 1 to %d columns", MAX_COLUMNS);
    acgp_reader own = *reader;
    own.keeps_gaps = true;
    schema s = schema_of(model, f);
    purpose p = {&own, &s, model != NULL,
                 .gaps = gaps_parse(own.given[SET_MISSING], s.remembered[SET_MISSING], f), .of_frame = true};
    table *t = f->status ? NULL : host_alloc(f, 1, sizeof *t);
    if (t)
        table_read_frame(t, columns, count, rows, &p, f);
    *data = t && !f->status ? table_finish(t, &p, f) : NULL;
    if (t && !*data)
        table_destroy(t);
    schema_free(&s);
    free(p.gaps.at);
    return f->status;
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
