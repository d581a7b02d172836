/* Quoting is libcsv's work. Lines without a quote, which is nearly all of them, are simply cut at the
 * separator. */
#include "io/table/records.h"

#include "io/unicode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_BYTES = 3 * MAX_LINE_BYTES + MAX_COLUMNS + 2 };

bool records_open(records *r, lines *l) {
    *r = (records){l, l->in->fault};
    csv_init(&r->quoting, CSV_EMPTY_IS_NULL | CSV_REPALL_NL);
    csv_set_blk_size(&r->quoting, 1 << 16);
    r->text = host_alloc(r->fault, TEXT_BYTES, 1);
    r->fields = host_alloc(r->fault, MAX_COLUMNS, sizeof *r->fields);
    return !r->fault->status;
}

void records_close(records *r) {
    csv_free(&r->quoting);
    free(r->text);
    free(r->fields);
}

static void add_field(records *r, char *text, size_t length) {
    if (r->count < MAX_COLUMNS)
        r->fields[r->count++] = utf8_trim(text, length);
    else
        fault_set(r->fault, ACGP_ERROR_DATA,
                  "line %" PRId64 " has more than %d fields; check that rows are on separate lines", r->line,
                  MAX_COLUMNS);
}

static void split_plain(records *r, const char *line, size_t length) {
    char *at = memcpy(r->text, line, length), *end = at + length;
    *end = '\0';
    while (at <= end && !r->fault->status) {
        char *stop = r->separator == ' ' ? at + strcspn(at, " \t") : strchrnul(at, r->separator);
        if (stop > at || r->separator != ' ')
            add_field(r, at, stop - at);
        at = stop + 1;
    }
}

static void on_field(void *text, size_t length, void *user) {
    records *r = user;
    if ((!text && r->separator == ' ') || r->fault->status)
        return;
    add_field(r, memcpy(r->text + r->text_size, text ? text : "", length), length);
    r->text_size += length + 1;
}

static void on_record(int terminator, void *user) {
    (void)terminator;
    ((records *)user)->complete = true;
}

static void feed(records *r, const char *bytes, size_t length) {
    if (csv_parse(&r->quoting, bytes, length, on_field, on_record, r) < length)
        fault_set(r->fault, ACGP_ERROR_MEMORY, "out of memory at line %" PRId64, r->line);
}

/* A quoted field may run over several lines. */
static void split_quoted(records *r, const char *line, size_t length) {
    csv_set_delim(&r->quoting, (unsigned char)r->separator);
    r->complete = false;
    r->text_size = 0;
    for (size_t total = length; line && total <= 3 * (size_t)MAX_LINE_BYTES && !r->fault->status;
         total += length + 1) {
        feed(r, line, length);
        feed(r, "\n", 1);
        if (r->complete)
            return;
        line = lines_next(r->lines, &length);
    }
    csv_fini(&r->quoting, NULL, NULL, NULL);
    r->count = 0;
    if (!r->lines->sampling)
        fault_set(r->fault, ACGP_ERROR_DATA, "line %" PRId64 " opens a quote that is never closed; close it",
                  r->line);
}

/* A comment's quotes need not pair up. */
static bool needs_quoting(const char *line, size_t length) {
    size_t quotes = memchr(line, '"', length) ? 2 : 0;
    for (size_t i = 0; quotes && *line == '#' && i < length; i++)
        quotes += line[i] == '"';
    return quotes && quotes % 2 == 0;
}

bool records_next(records *r) {
    size_t length;
    for (const char *line; (line = lines_next(r->lines, &length));) {
        r->line = r->lines->number;
        r->count = 0;
        if (needs_quoting(line, length))
            split_quoted(r, line, length);
        else
            split_plain(r, line, length);
        /* A lone "" is how a missing value is written in a table of one column. */
        if (r->count > 1 || (r->count == 1 && (*r->fields[0] || *line == '"')))
            return !r->fault->status;
    }
    return false;
}

int records_filled(const records *r) {
    int count = r->count;
    while (count > 0 && !*r->fields[count - 1])
        count--;
    return count;
}
