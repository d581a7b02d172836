#include "tools/table/table.h"

#include "base/text.h"
#include "tools/table/attach.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void table_destroy(void *owned) {
    table *t = owned;
    for (int i = 0; i < t->buffer_count; i++)
        free(t->buffers[i]);
    if (t->mapping)
        munmap(t->mapping, t->mapping_size);
    free(t->buffers);
    free(t->features);
    free(t->kept);
    free(t->extra_targets);
    free(t->survey);
    copies_free(&t->copies);
    free(t->gaps.at);
    free(t);
}

bool table_prepare(table *t, const schema *s, fault *f) {
    if (schema_inputs(s) > MAX_INPUTS)
        fault_set(f, ACGP_ERROR_DATA, "its text columns make more than %d inputs; leave some out",
                  MAX_INPUTS);
    t->inputs = 0;
    for (int i = 0; s->columns && i < s->input_columns; i++)
        t->inputs += column_values(&s->columns[i]);
    t->extra_count = s->extra_count;
    size_t count = 0; /* a survey's target may be text */
    for (int i = 0; i < schema_columns(s); i++)
        count += column_inputs(&s->columns[i]);
    t->features = f->status ? NULL : host_alloc(f, count + 2 + t->extra_count, sizeof *t->features);
    return t->features;
}

static double load(const char *at, element type) {
    union {
        char bytes[8];
        double f8;
        float f4;
        uint64_t u8;
        uint32_t u4;
        uint16_t u2;
        uint8_t u1;
    } value = {.u8 = 0};
    if (type.size == 8 && !type.swapped)
        memcpy(value.bytes, at, 8);
    else
        for (int i = 0; i < type.size; i++)
            value.bytes[i] = at[type.swapped ? type.size - 1 - i : i];
    if (type.kind == 'f')
        return type.size == 8 ? value.f8 : value.f4;
    uint64_t bits = type.size == 8   ? value.u8
                    : type.size == 4 ? value.u4
                    : type.size == 2 ? value.u2
                                     : value.u1;
    uint64_t sign = (uint64_t)1 << (8 * type.size - 1);
    return type.kind == 'i' && bits & sign ? -(double)((~bits & (sign - 1)) + 1) : (double)bits;
}

static double stored_value(const table *t, const feature *of, int64_t file_row) {
    return of->values ? load(of->values + file_row * of->stride, t->element) : 0;
}

static double value_at(const table *t, const feature *of, int64_t row) {
    double value = stored_value(t, of, t->kept ? t->kept[row] : row);
    bool missing = of->filled && (isnan(value) || gaps_have_number(&t->gaps, value));
    value = of->is_mark ? missing : missing ? of->fill : of->one_hot ? value == of->level : value;
    return of->scale > 0 ? (value - of->origin - of->shift) / of->scale : value;
}

static int read_rows(void *user, int64_t count, const int64_t *index, double *x, double *y, double *noise) {
    const table *t = user;
    for (int64_t i = 0; i < count; i++) {
        for (int d = 0; d < t->inputs; d++)
            x[i * t->inputs + d] = value_at(t, &t->features[d], index[i]);
        y[i] = value_at(t, &t->features[t->inputs], index[i]);
        noise[i] = value_at(t, &t->features[t->inputs + 1], index[i]);
    }
    return 0;
}

static bool is_gap(const acgp_data *data, int64_t row, int input) {
    const table *t = data->user;
    const feature *of = &t->features[input];
    return of->filled && of->of_numbers && !of->is_mark &&
           isnan(table_stored_value(t, of, t->kept ? t->kept[row] : row));
}

double table_stored_value(const table *t, const feature *of, int64_t file_row) {
    double value = stored_value(t, of, file_row);
    return t->gaps.count && of->values && gaps_have_number(&t->gaps, value) ? NAN : value;
}

bool table_row_is_usable(const table *t, int64_t file_row) {
    bool has_input = false;
    for (const feature *of = t->features; of < t->features + t->inputs + 2 + t->extra_count; of++) {
        if (of > t->features && of->values == of[-1].values)
            continue;
        bool missing = isnan(table_stored_value(t, of, file_row));
        if (missing && !of->filled)
            return false;
        has_input = has_input || (!missing && of < t->features + t->inputs);
    }
    return has_input;
}

typedef struct {
    const column *column;
    int64_t gaps;
} gap_count;

/* Most first, and otherwise in the schema's order. */
static int by_gaps(const void *left, const void *right) {
    const gap_count *a = left, *b = right;
    return a->gaps != b->gaps ? (a->gaps < b->gaps) - (a->gaps > b->gaps)
                              : (a->column > b->column) - (a->column < b->column);
}

static void fail_for_gaps(const table *t, const purpose *p, fault *f) {
    const schema *s = p->schema;
    enum { NAMED = 3 };
    int count = schema_columns(s);
    gap_count *counts = host_alloc(f, count, sizeof *counts);
    const feature *of = t->features;
    for (int i = 0; counts && i < count;
         of += i < s->input_columns ? column_inputs(&s->columns[i]) : 1, i++) {
        counts[i].column = &s->columns[i];
        for (int64_t row = 0; row < t->file_rows; row++)
            counts[i].gaps += isnan(table_stored_value(t, of, row)) != 0;
    }
    if (!counts)
        return;
    qsort(counts, count, sizeof *counts, by_gaps);
    char list[NAMED * 128] = "";
    for (int i = 0; i < min64(NAMED, count) && counts[i].gaps; i++)
        text_format(list + strlen(list), sizeof list - strlen(list), "%s%s (%" PRId64 ")", i ? ", " : "",
                    label_of(counts[i].column).text, counts[i].gaps);
    fault_set(f, ACGP_ERROR_DATA,
              "every row has a missing value; of the %" PRId64
              " rows, the most lack %s; fill them in, or remove those columns",
              t->file_rows, list);
    remedies_add(p->for_model ? NULL : p->remedies, SET_FILL, "yes");
    remedies_add_column(p->for_model ? NULL : p->remedies, SET_IGNORE, counts->column);
    free(counts);
}

static void drop_incomplete_rows(table *t, const purpose *p, fault *f) {
    t->rows = t->complete ? t->file_rows : 0;
    for (int64_t row = t->rows; row < t->file_rows; row++) {
        bool complete = table_row_is_usable(t, row);
        if (!complete && !t->kept) {
            if (!(t->kept = host_alloc(f, t->file_rows, sizeof *t->kept)))
                return;
            for (int64_t i = 0; i < row; i++)
                t->kept[i] = i;
        }
        if (t->kept)
            t->kept[t->rows] = row;
        t->rows += complete;
    }
    /* Rows to predict at may all be empty, and still need their empty results. */
    if (!t->file_rows)
        fault_set(f, ACGP_ERROR_DATA, "it holds no rows");
    else if (!t->rows && p->with_targets)
        fail_for_gaps(t, p, f);
    else if (t->kept)
        fault_warn(f, "%" PRId64 " of %" PRId64 " rows have a missing value, and %s", t->file_rows - t->rows,
                   t->file_rows, p->with_targets ? "were dropped" : "get no prediction");
}

/* Welford's sums about the first row, in one pass, so that a mapped file is read once. */
static void standardize(table *t, bool with_target, fault *f) {
    int count = t->inputs + 2 + t->extra_count, noise = t->inputs + 1;
    double *squares = host_alloc(f, count, sizeof *squares);
    for (int64_t row = 0; squares && row < t->rows; row++) {
        for (int d = 0; d < count; d++) {
            feature *of = &t->features[d];
            of->origin = row ? of->origin : value_at(t, of, 0);
            double value = value_at(t, of, row) - of->origin, step = value - of->shift;
            of->shift += step / (double)(row + 1);
            squares[d] += step * (value - of->shift);
        }
    }
    for (int d = 0; squares && d < count; d++) {
        t->features[d].scale = squares[d] > 0 ? sqrt(squares[d] / (double)t->rows) : 1;
        if (!isfinite(squares[d]))
            fault_set(f, ACGP_ERROR_DATA,
                      "input %d holds an infinite or a huge value, and cannot be standardised; correct it",
                      d + 1);
    }
    if (!with_target) {
        t->features[t->inputs].origin = t->features[t->inputs].shift = 0;
        t->features[t->inputs].scale = 1;
    }
    t->features[noise].origin = t->features[noise].shift = 0;
    t->features[noise].scale = pow(t->features[t->inputs].scale, 2); /* a variance in the target's units */
    free(squares);
}

static double least_noise(const table *t) {
    double least = INFINITY;
    for (int64_t row = 0; t->features[t->inputs + 1].values && row < t->rows; row++)
        least = fmin(least, fmax(0, value_at(t, &t->features[t->inputs + 1], row)));
    return isinf(least) ? 0 : least;
}

static void gather_more(table *t, fault *f) {
    t->extra_targets = host_alloc(f, t->rows, t->extra_count * sizeof(double));
    for (int64_t at = 0; t->extra_targets && at < t->rows * t->extra_count; at++)
        t->extra_targets[at] = value_at(t, &t->features[t->inputs + 2 + at / t->rows], at % t->rows);
}

acgp_data *table_finish(table *t, const purpose *p, fault *f) {
    bool standardizing = p->reader->standardize && !p->for_model && !p->surveying;
    if (standardizing && p->reader->keeps_gaps)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "rows with gaps cannot be standardised; fill them, or leave them out");
    t->rows = p->surveying ? 0 : t->file_rows;
    if (!p->surveying)
        table_fill(t, p, f);
    if (!f->status && p->with_targets && purpose_has_classes(p) &&
        schema_target(p->schema)->kind != CELL_TEXT)
        table_number_classes(t, p, f);
    if (f->status)
        return NULL;
    if (!p->surveying && (p->with_targets || !p->reader->keeps_gaps) &&
        (!t->lazy || standardizing || p->for_model || t->gaps.count || p->reader->fill))
        drop_incomplete_rows(t, p, f);
    if (standardizing && !f->status)
        standardize(t, p->reader->likelihood <= ACGP_LIKELIHOOD_STUDENT, f);
    if (t->extra_count && p->with_targets && t->rows && !f->status)
        gather_more(t, f);
    if (f->status)
        return NULL;
    acgp_data data = {p->reader->context,
                      t->rows,
                      t->inputs,
                      p->with_targets,
                      .read = read_rows,
                      .user = t,
                      .release = table_destroy,
                      .owned = t,
                      .file_row = t->kept,
                      .file_rows = t->file_rows,
                      .knows_noise_floor = true,
                      .noise_floor = t->lazy ? INFINITY : least_noise(t)};
    data_add_columns(&data, t->extra_targets, t->extra_targets ? t->extra_count : 0);
    data.standardized = standardizing;
    data.filled_cells = t->filled_cells;
    data.is_gap = is_gap;
    for (int i = 0; !p->surveying && i < p->schema->input_columns; i++)
        data.fills = data.fills || p->schema->columns[i].filled;
    data.has_exposure = p->schema->exposure && schema_noise(p->schema)->position >= 0;

    schema own = *p->schema; /* rows to predict at have none of a model's further targets */
    own.extra_count = data.extra_count;
    if (!p->surveying)
        schema_attach(&own, &data, f);
    acgp_data *made = f->status ? NULL : host_copy(f, &data, 1, sizeof data);
    if (!made) {
        free(data.schema.bytes);
        return NULL;
    }
    made->columns = t->survey;
    t->survey = NULL;
    return made;
}
