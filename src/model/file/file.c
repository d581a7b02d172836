/* The model file. docs/reference/model-file.md gives its layout; a change to that needs a new version and a
 * reader for this one. */
#include "base/replace.h"
#include "model/file/members.h"
#include "model/file/schema.h"
#include "model/file/sections.h"
#include "posterior/rows.h"
#include "posterior/sites.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { NEWEST_VERSION = 4, HEADER_BYTES = 24, CHECKSUM_BYTES = 8 };

static const unsigned char magic[8] = {0x89, 'A', 'C', 'G', 'P', '\r', '\n', 0x1a};

static void encode(const acgp_model *model, size_t total, wire_writer *w) {
    const acgp_model_info *info = &model->info;
    wire_put_bytes(w, magic, sizeof magic);
    wire_put_words(w,
                   (int64_t[]){NEWEST_VERSION, (int64_t)total, info->inputs, info->rows, info->rows_factored,
                               info->evaluations, info->converged},
                   7);
    wire_put_words(w, (double[]){info->noise, info->mean, info->lml}, 3);
    wire_put_blob(w, info->kernel, strlen(info->kernel));
    wire_put_blob(w, model->schema.bytes, model->schema.size);
    wire_put_words(w, model->posterior->rows.columns, (info->inputs + 3) * info->rows_factored);
    wire_put_words(w, model->posterior->rows.index, info->rows_factored);
    sections_put(model, w);
    wire_put_integer(w, w->bytes ? (int64_t)crc32_z(0, w->bytes, w->size) : 0);
}

acgp_status acgp_model_to_bytes(const acgp_model *model, void *bytes, size_t *size) {
    if (!model || !size)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (model->posterior->prior->mean_function || kernel_is_custom(&model->posterior->prior->kernel))
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "a file cannot hold a mean function or a custom kernel; keep the parameters, and "
                         "fit again with ACGP_STRATEGY_NONE");
    wire_writer counter = {NULL, 0};
    encode(model, 0, &counter);
    if (bytes && *size < counter.size)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the model takes %zu bytes, and there is room for %zu",
                  counter.size, *size);
    else if (bytes)
        encode(model, counter.size, &(wire_writer){bytes, 0});
    *size = counter.size;
    return f->status;
}

acgp_status acgp_model_save(const acgp_model *model, const char *path) {
    size_t size = 0;
    if (!path || acgp_model_to_bytes(model, NULL, &size))
        return path ? model_status(model) : ACGP_ERROR_ARGUMENT;
    fault *f = &model->context->fault;
    void *bytes = host_alloc(f, size, 1);
    replacement r;
    if (bytes && !acgp_model_to_bytes(model, bytes, &size) &&
        !(replace_begin(&r, path, model->audience) &&
          replace_end(&r, fwrite(bytes, 1, size, r.file) == size)))
        fault_set(f, ACGP_ERROR_IO, "cannot write %s: %s; any file that was there is unchanged", path,
                  strerror(errno));
    free(bytes);
    return f->status;
}

/* The size that the header promises, or 0 with a fault. */
static size_t check_header(const unsigned char *bytes, size_t size, fault *f) {
    if (size == 0 || memcmp(bytes, magic, min64((int64_t)size, sizeof magic)) != 0) {
        fault_set(f, ACGP_ERROR_FORMAT, "this is not a libacgp model file; make one with acgp fit");
        return 0;
    }
    wire_reader r = {bytes, size, false};
    int64_t header[3];
    wire_get_words(&r, header, 3);
    if (r.bad)
        fault_set(f, ACGP_ERROR_FORMAT, "the model file is truncated; copy it again");
    else if (header[1] > NEWEST_VERSION && header[1] < 1 << 16)
        fault_set(f, ACGP_ERROR_FORMAT,
                  "the model file has format version %" PRId64
                  ", which is newer than this libacgp reads (%d); upgrade libacgp",
                  header[1], NEWEST_VERSION);
    else if (header[1] < 1 || header[1] > NEWEST_VERSION || header[2] < HEADER_BYTES + CHECKSUM_BYTES)
        fault_set(f, ACGP_ERROR_FORMAT,
                  "the model file is damaged: its header is wrong; restore it from a copy");
    return f->status ? 0 : (size_t)header[2];
}

static bool check_frame(const unsigned char *bytes, size_t size, fault *f) {
    size_t promised = check_header(bytes, size, f);
    if (size < promised)
        fault_set(f, ACGP_ERROR_FORMAT, "the model file is truncated: it has %zu of %zu bytes; copy it again",
                  size, promised);
    if (f->status)
        return false;
    wire_reader tail = {bytes + size - CHECKSUM_BYTES, CHECKSUM_BYTES, false};
    if (size > promised ||
        wire_get_integer(&tail, INT64_MIN, INT64_MAX) != (int64_t)crc32_z(0, bytes, size - CHECKSUM_BYTES))
        fault_set(f, ACGP_ERROR_FORMAT,
                  "the model file is damaged: its checksum is wrong; restore it from a copy");
    return !f->status;
}

static bool rows_are_sound(const acgp_model *model) {
    const posterior_rows *rows = &model->posterior->rows;
    bool sound = true;
    for (int64_t i = 0; i < (model->info.inputs + 3) * rows->count; i++)
        sound = sound && isfinite(rows->columns[i]) &&
                (i / rows->count != model->info.inputs + 1 || rows->columns[i] >= 0);
    for (int64_t i = 0; i < rows->count; i++)
        sound = sound && rows->index[i] >= 0 && rows->index[i] < model->info.rows;
    return sound;
}

static void decode_rows(wire_reader *r, acgp_model *model, int64_t count, fault *f) {
    size_t width = model->info.inputs + 4;
    r->bad = r->bad || r->left / (8 * width) < (size_t)count;
    if (r->bad || f->status)
        return;
    posterior_set_rows(model->posterior, posterior_rows_create(count, model->info.inputs, 0, f));
    if (f->status)
        return;
    wire_get_words(r, model->posterior->rows.columns, (width - 1) * count);
    wire_get_words(r, model->posterior->rows.index, count);
    r->bad = !rows_are_sound(model);
}

static void read_schema(acgp_model *model, fault *f) {
    acgp_model_info *info = &model->info;
    const int *levels = model->posterior->level_counts =
        schema_level_counts(model->schema, info->inputs, info->targets, f);
    for (int m = 1; levels && m < info->members; m++)
        model_member(model, m)->level_counts = host_copy(f, levels, info->inputs, sizeof *levels);
    schema s = schema_decode(model->schema, info->inputs, info->targets, f);
    acgp_data described = {.inputs = info->inputs, .first_date = f->status ? 0 : schema_first_date(&s)};
    info->time_input = data_time_input(&described, &model->dated);
    info->series = info->series || (model->dated && info->inputs == 1);
    schema_free(&s);
}

static void decode(wire_reader *r, acgp_model *model, fault *f) {
    acgp_model_info *info = &model->info;
    int64_t version = wire_get_integer(r, 1, NEWEST_VERSION);
    wire_get_integer(r, 0, INT64_MAX); /* the size */
    info->inputs = model->posterior->inputs = (int)wire_get_integer(r, 1, MAX_INPUTS);
    info->rows = wire_get_integer(r, 1, INT64_MAX);
    int64_t count = wire_get_integer(r, 1, info->rows);
    info->evaluations = wire_get_integer(r, 0, INT64_MAX);
    info->converged = (int)wire_get_integer(r, 0, 1);
    wire_get_words(r, &model->posterior->prior->noise, 1);
    wire_get_words(r, &model->posterior->prior->mean, 1);
    wire_get_words(r, &info->lml, 1);
    kernel_get(r, model->posterior, f);
    const void *schema_bytes = wire_get_blob(r, &model->schema.size);
    model->schema.bytes = host_copy(f, schema_bytes, model->schema.size, 1);
    decode_rows(r, model, count, f);
    if (!r->bad && !f->status)
        sites_merge(model->posterior);
    while (version > 1 && r->left && !r->bad && !f->status)
        sections_get(r, model, f);
    r->bad = r->bad || r->left ||
             !(model->posterior->prior->noise >= 0 &&
               isfinite(model->posterior->prior->noise + model->posterior->prior->mean));
    info->targets = model->posterior->targets;
    if (!r->bad && !f->status)
        read_schema(model, f);
    r->bad = r->bad || (info->series && info->time_input < 0) ||
             (model->posterior->prior->likelihood &&
              (info->members > 1 || info->targets > 1 || model->observation != &plain_observation ||
               model->varying.posterior)) ||
             (model->varying.posterior && info->targets > 1) ||
             (info->members > 1 && model->posterior->solver->table->method != ACGP_METHOD_EXACT);
}

acgp_status acgp_model_from_bytes(acgp_context *context, const void *bytes, size_t size, acgp_model **model) {
    if (!context || !model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    *model = NULL;
    if (!check_frame(bytes, bytes ? size : 0, f))
        return f->status;
    acgp_model *made = model_create(context, posterior_to_read(context, 0));
    if (!made)
        return f->status;
    wire_reader r = {(const unsigned char *)bytes + sizeof magic, size - sizeof magic - CHECKSUM_BYTES,
                     false};
    decode(&r, made, f);
    if (f->status != ACGP_ERROR_MEMORY && (r.bad || f->status)) {
        fault_recover(f);
        fault_set(f, ACGP_ERROR_FORMAT,
                  "the model file is damaged: its contents make no sense; restore it from a copy");
    }
    double lml = made->info.lml;
    if (!f->status)
        model_describe(made, NULL);
    made->info.lml = lml;
    if (f->status)
        acgp_model_destroy(made);
    else
        *model = made;
    return f->status;
}

/* Reads the header first, so that a large file of some other kind is refused at once. One byte past the
 * promised size is enough to show that there are too many. */
static size_t read_all(FILE *file, unsigned char **bytes, fault *f) {
    size_t size = 0, capacity = 0, wanted = HEADER_BYTES;
    while (size < wanted && !feof(file) && !ferror(file) &&
           host_reserve(f, bytes, &capacity, size + HEADER_BYTES, 1)) {
        size += fread(*bytes + size, 1, capacity - size, file);
        if (!ferror(file))
            wanted = check_header(*bytes, size, f) + 1;
    }
    return size;
}

acgp_status acgp_model_load(acgp_context *context, const char *path, acgp_model **model) {
    if (!context || !path || !model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    *model = NULL;
    FILE *file = fopen(path, "rbe");
    unsigned char *bytes = NULL;
    size_t size = file ? read_all(file, &bytes, f) : 0;
    if (!file || ferror(file))
        fault_set(f, ACGP_ERROR_IO, "%s", strerror(errno));
    if (file && !f->status && !acgp_model_from_bytes(context, bytes, size, model) && *model)
        (*model)->audience = audience_of(fileno(file));
    if (file)
        fclose(file);
    free(bytes);
    return fault_prefix(f, path);
}
