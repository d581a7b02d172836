/* acgp_reader: its settings, and how it reads one cell. */
#include "tools/table/reader.h"

#include "base/text.h"
#include "gp/context.h"
#include "tools/table/cell.h"
#include "tools/table/unicode.h"

#include <inttypes.h>

acgp_status acgp_reader_create(acgp_context *context, acgp_reader **reader) {
    if (!context || !reader)
        return ACGP_ERROR_ARGUMENT;
    *reader = host_copy(context_begin(context), &(acgp_reader){.context = context}, 1, sizeof **reader);
    return context->fault.status;
}

void acgp_reader_destroy(acgp_reader *reader) {
    if (!reader)
        return;
    for (int which = 0; which < SETTINGS; which++)
        free(reader->given[which]);
    free(reader);
}

/* Starts a setter's call. */
static bool accept(acgp_reader *reader, bool valid, const char *complaint) {
    if (reader && context_begin(reader->context) && !valid)
        fault_set(&reader->context->fault, ACGP_ERROR_ARGUMENT, "%s", complaint);
    return reader && valid;
}

static acgp_status set(acgp_reader *reader, setting which, const char *text) {
    if (!accept(reader, !text || utf8_valid(text, strlen(text)), "the setting is not UTF-8"))
        return ACGP_ERROR_ARGUMENT;
    char *copy = text ? host_string(&reader->context->fault, text, strlen(text)) : NULL;
    if (copy || !text) {
        free(reader->given[which]);
        reader->given[which] = copy;
    }
    return reader->context->fault.status;
}

// NOLINTBEGIN(bugprone-macro-parentheses): a parameter's name cannot have them
#define SETTER(name, parameter, which)                                                                       \
    acgp_status acgp_reader_set_##name(acgp_reader *reader, const char *parameter) {                         \
        return set(reader, which, parameter);                                                                \
    }
// NOLINTEND(bugprone-macro-parentheses)

SETTER(target, column, SET_TARGET)
SETTER(ignore, columns, SET_IGNORE)
SETTER(inputs, columns, SET_INPUTS)
SETTER(categorical, columns, SET_CATEGORICAL)
SETTER(dates, columns, SET_DATES)
SETTER(numbers, columns, SET_NUMBERS)
SETTER(keep, columns, SET_KEEP)
SETTER(missing, values, SET_MISSING)
SETTER(encoding, encoding, SET_ENCODING)
SETTER(sheet, sheet, SET_SHEET)

static acgp_status set_extra(acgp_reader *reader, const char *column, bool exposure) {
    bool has_other = reader && reader->given[SET_NOISE] && reader->exposure != exposure;
    if (!accept(reader, !(has_other && column),
                "a table has a column of noise or one of exposure; leave out the other"))
        return ACGP_ERROR_ARGUMENT;
    reader->exposure = has_other ? reader->exposure : exposure && column;
    return has_other ? ACGP_OK : set(reader, SET_NOISE, column);
}

acgp_status acgp_reader_set_noise_column(acgp_reader *reader, const char *column) {
    return set_extra(reader, column, false);
}

acgp_status acgp_reader_set_exposure(acgp_reader *reader, const char *column) {
    return set_extra(reader, column, true);
}

acgp_status acgp_reader_set_separator(acgp_reader *reader, char separator) {
    return accept(reader, !(separator & 0x80) && (!separator || !strchr("\"\r\n", separator)),
                  "the separator is not one ASCII character other than a quote or a line end")
               ? set(reader, SET_SEPARATOR, separator ? (char[]){separator, 0} : NULL)
               : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_decimal(acgp_reader *reader, acgp_decimal decimal) {
    return accept(reader, (unsigned)decimal <= ACGP_DECIMAL_COMMA, "the decimal mark is not an acgp_decimal")
               ? set(reader, SET_DECIMAL, (const char *[]){NULL, "point", "comma"}[decimal])
               : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_date_order(acgp_reader *reader, acgp_date_order order) {
    return accept(reader, (unsigned)order <= ACGP_DATE_YEAR_FIRST, "the order is not an acgp_date_order")
               ? set(reader, SET_DATE_ORDER, (const char *[]){NULL, "dmy", "mdy", "ymd"}[order])
               : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_header(acgp_reader *reader, acgp_header header) {
    return accept(reader, (unsigned)header <= ACGP_HEADER_ABSENT, "the header is not an acgp_header")
               ? set(reader, SET_HEADER, (const char *[]){NULL, "yes", "no"}[header])
               : ACGP_ERROR_ARGUMENT;
}

static acgp_status set_count(acgp_reader *reader, setting which, int64_t count, const char *complaint) {
    char text[24];
    text_format(text, sizeof text, "%" PRId64, count);
    return accept(reader, count >= 0, complaint) ? set(reader, which, count ? text : NULL)
                                                 : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_max_rows(acgp_reader *reader, int64_t rows) {
    return set_count(reader, SET_MAX_ROWS, rows, "max_rows is negative; give a count, or 0 for all");
}

acgp_status acgp_reader_set_skip(acgp_reader *reader, int64_t lines) {
    return set_count(reader, SET_SKIP, lines, "the count of lines to skip is negative");
}

acgp_status acgp_reader_set_standardize(acgp_reader *reader, int enabled) {
    return accept(reader, true, "") ? (reader->standardize = enabled, ACGP_OK) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_fill(acgp_reader *reader, int enabled) {
    return accept(reader, true, "") ? (reader->fill = enabled, ACGP_OK) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_gaps(acgp_reader *reader, int enabled) {
    return accept(reader, true, "") ? (reader->keeps_gaps = enabled, ACGP_OK) : ACGP_ERROR_ARGUMENT;
}

acgp_status acgp_reader_set_likelihood(acgp_reader *reader, acgp_likelihood likelihood) {
    return accept(reader, likelihood == ACGP_LIKELIHOOD_AUTO || acgp_likelihood_name(likelihood),
                  "the likelihood is not an acgp_likelihood")
               ? (reader->likelihood = likelihood, ACGP_OK)
               : ACGP_ERROR_ARGUMENT;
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
