/* acgp_reader: its settings, and how it reads one cell. */
#include "io/table/reader.h"

#include "core/context.h"
#include "io/table/cell.h"
#include "io/unicode.h"

#include <stdlib.h>
#include <string.h>

acgp_status acgp_reader_create(acgp_context *context, acgp_reader **reader) {
    if (!context || !reader)
        return ACGP_ERROR_ARGUMENT;
    *reader = host_copy(context_begin(context), &(acgp_reader){.context = context}, 1, sizeof **reader);
    return context->fault.status;
}

void acgp_reader_destroy(acgp_reader *reader) {
    if (!reader)
        return;
    free(reader->target);
    free(reader->ignore);
    free(reader->noise_column);
    free(reader->categorical);
    free(reader->encoding);
    free(reader->inputs);
    free(reader->dates);
    free(reader->missing);
    free(reader->keep);
    free(reader->sheet);
    free(reader);
}

static acgp_status set_text(acgp_reader *reader, char **slot, const char *text) {
    fault *f = context_begin(reader->context);
    char *copy = text ? host_string(f, text, strlen(text)) : NULL;
    if (!f->status) {
        free(*slot);
        *slot = copy;
    }
    return f->status;
}

acgp_status acgp_reader_set_target(acgp_reader *reader, const char *column) {
    return reader ? set_text(reader, &reader->target, column) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_ignore(acgp_reader *reader, const char *columns) {
    return reader ? set_text(reader, &reader->ignore, columns) : ACGP_ERROR_ARGUMENT;
}

static acgp_status set_extra(acgp_reader *reader, const char *column, bool exposure) {
    if (!reader)
        return ACGP_ERROR_ARGUMENT;
    if (reader->noise_column && reader->exposure != exposure)
        return column ? fault_set(context_begin(reader->context), ACGP_ERROR_ARGUMENT,
                                  "a table has a column of noise or one of exposure; leave out the other")
                      : context_begin(reader->context)->status;
    reader->exposure = exposure && column;
    return set_text(reader, &reader->noise_column, column);
}

acgp_status acgp_reader_set_noise_column(acgp_reader *reader, const char *column) {
    return set_extra(reader, column, false);
}

acgp_status acgp_reader_set_exposure(acgp_reader *reader, const char *column) {
    return set_extra(reader, column, true);
}

acgp_status acgp_reader_set_categorical(acgp_reader *reader, const char *columns) {
    return reader ? set_text(reader, &reader->categorical, columns) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_encoding(acgp_reader *reader, const char *encoding) {
    return reader ? set_text(reader, &reader->encoding, encoding) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_inputs(acgp_reader *reader, const char *columns) {
    return reader ? set_text(reader, &reader->inputs, columns) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_dates(acgp_reader *reader, const char *columns) {
    return reader ? set_text(reader, &reader->dates, columns) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_missing(acgp_reader *reader, const char *values) {
    return reader ? set_text(reader, &reader->missing, values) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_keep(acgp_reader *reader, const char *columns) {
    return reader ? set_text(reader, &reader->keep, columns) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_sheet(acgp_reader *reader, const char *sheet) {
    return reader ? set_text(reader, &reader->sheet, sheet) : ACGP_ERROR_ARGUMENT;
}

/* Starts a setter's call. */
static bool accept(acgp_reader *reader, bool valid, const char *complaint) {
    if (reader && context_begin(reader->context) && !valid)
        fault_set(&reader->context->fault, ACGP_ERROR_ARGUMENT, "%s", complaint);
    return reader && valid;
}

acgp_status acgp_reader_set_separator(acgp_reader *reader, char separator) {
    if (!accept(reader, !(separator & 0x80) && (!separator || !strchr("\"\r\n", separator)),
                "the separator is not one ASCII character other than a quote or a line end"))
        return ACGP_ERROR_ARGUMENT;
    reader->separator = separator;
    return ACGP_OK;
}

acgp_status acgp_reader_set_decimal(acgp_reader *reader, acgp_decimal decimal) {
    if (!accept(reader, (unsigned)decimal <= ACGP_DECIMAL_COMMA, "the decimal mark is not an acgp_decimal"))
        return ACGP_ERROR_ARGUMENT;
    reader->decimal = decimal;
    return ACGP_OK;
}

acgp_status acgp_reader_set_date_order(acgp_reader *reader, acgp_date_order order) {
    if (!accept(reader, (unsigned)order <= ACGP_DATE_YEAR_FIRST, "the order is not an acgp_date_order"))
        return ACGP_ERROR_ARGUMENT;
    reader->date_order = order;
    return ACGP_OK;
}

acgp_status acgp_reader_set_header(acgp_reader *reader, acgp_header header) {
    if (!accept(reader, (unsigned)header <= ACGP_HEADER_ABSENT, "the header is not an acgp_header"))
        return ACGP_ERROR_ARGUMENT;
    reader->header = header;
    return ACGP_OK;
}

acgp_status acgp_reader_set_max_rows(acgp_reader *reader, int64_t rows) {
    if (!accept(reader, rows >= 0, "max_rows is negative; give a count, or 0 for all"))
        return ACGP_ERROR_ARGUMENT;
    reader->max_rows = rows;
    return ACGP_OK;
}

acgp_status acgp_reader_set_skip(acgp_reader *reader, int64_t lines) {
    if (!accept(reader, lines >= 0, "the count of lines to skip is negative"))
        return ACGP_ERROR_ARGUMENT;
    reader->skip = lines;
    return ACGP_OK;
}

acgp_status acgp_reader_set_standardize(acgp_reader *reader, int enabled) {
    if (!accept(reader, true, ""))
        return ACGP_ERROR_ARGUMENT;
    reader->standardize = enabled;
    return ACGP_OK;
}

acgp_status acgp_reader_set_fill(acgp_reader *reader, int enabled) {
    if (!accept(reader, true, ""))
        return ACGP_ERROR_ARGUMENT;
    reader->fill = enabled;
    return ACGP_OK;
}

acgp_status acgp_reader_set_likelihood(acgp_reader *reader, acgp_likelihood likelihood) {
    if (!accept(reader, likelihood == ACGP_LIKELIHOOD_AUTO || acgp_likelihood_name(likelihood),
                "the likelihood is not an acgp_likelihood"))
        return ACGP_ERROR_ARGUMENT;
    reader->likelihood = likelihood;
    return ACGP_OK;
}

acgp_status acgp_read_cell(acgp_reader *reader, const char *text, const acgp_cell **cell) {
    if (!cell || !accept(reader, text && utf8_valid(text, strlen(text)), "the text is NULL or not UTF-8"))
        return ACGP_ERROR_ARGUMENT;
    fault *f = &reader->context->fault;
    char *copy = host_string(f, text, strlen(text));
    if (!copy)
        return f->status;
    const char *field = utf8_trim(copy, strlen(copy));
    readings r = {{NAN, NAN}};
    cell_kind kind = cell_classify(field);
    if (kind == CELL_NUMBER || kind == CELL_DATE)
        (kind == CELL_DATE ? cell_date : cell_number)(field, &r);
    if (!utf8_level(field, reader->level, sizeof reader->level))
        fault_set(f, ACGP_ERROR_DATA, "a text of over %d bytes cannot be a level; leave its column out",
                  MAX_LEVEL_BYTES - 1);
    reader->cell = (acgp_cell){.missing = kind == CELL_MISSING,
                               .kind = public_kind(kind),
                               .values = {r.value[0], r.value[1]},
                               .level = reader->level,
                               .year_first = kind == CELL_DATE ? r.value[2] : NAN};
    *cell = f->status ? NULL : &reader->cell;
    free(copy);
    return f->status;
}
