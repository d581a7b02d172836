/* Quoting is libcsv's work. Lines without a quote, which is nearly all of them, are simply cut at the
 * separator. */
#include "tools/table/records.h"

#include "tools/table/cell.h"
#include "tools/table/unicode.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_BYTES = 3 * MAX_LINE_BYTES + MAX_COLUMNS + 2 };

bool records_open(records *r, lines *l, const gaps *missing) {
    *r = (records){.lines = l, .fault = l->fault, .quote = '"', .gaps = missing};
    csv_init(&r->quoting, CSV_EMPTY_IS_NULL | CSV_REPALL_NL);
    csv_set_blk_size(&r->quoting, 1 << 16);
    r->text = host_alloc(r->fault, TEXT_BYTES, 1);
    r->fields = host_alloc(r->fault, MAX_COLUMNS, sizeof *r->fields);
    r->raw = missing->count ? host_alloc(r->fault, MAX_COLUMNS, sizeof *r->raw) : r->fields;
    return !r->fault->status;
}

void records_close(records *r) {
    csv_free(&r->quoting);
    free(r->text);
    free(r->raw == r->fields ? NULL : r->raw);
    free(r->fields);
}

static inline void add_field(records *r, char *text, size_t length) {
    bool is_bare = length && (signed char)*text > ' ' && (signed char)text[length - 1] > ' ';
    text[length] = '\0';
    if (r->count < MAX_COLUMNS)
        r->fields[r->count++] = is_bare ? text : utf8_trim(text, length);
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
        /* Fortran fills a field that overflows with stars, which leaves no blank before it. */
        const char *stars = r->separator == ' ' && stop - at > 2 && stop[-1] == '*' && stop[-2] == '*'
                                ? memchr(at, '*', stop - at)
                                : NULL;
        if (stars && stars > at && stars[-1] >= '0' && stars[-1] <= '9' && stop - stars > 2) {
            add_field(r, at, stars - at);
            at = (char *)stars + 1;
        }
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

/* libcsv knows one separator, so among blanks it is given a space for each tab outside quotes. */
static void feed_line(records *r, const char *line, size_t length, bool *in_quotes) {
    size_t fed = 0;
    for (size_t i = 0; r->separator == ' ' && i < length; i++) {
        *in_quotes ^= line[i] == r->quote;
        if (line[i] == '\t' && !*in_quotes) {
            feed(r, line + fed, i - fed);
            feed(r, " ", 1);
            fed = i + 1;
        }
    }
    feed(r, line + fed, length - fed);
    feed(r, "\n", 1);
}

/* A quoted field may run over several lines. */
static void split_quoted(records *r, const char *line, size_t length) {
    csv_set_delim(&r->quoting, (unsigned char)r->separator);
    csv_set_quote(&r->quoting, (unsigned char)r->quote);
    bool in_quotes = false;
    r->complete = false;
    r->text_size = 0;
    for (size_t total = length; line && total <= 3 * (size_t)MAX_LINE_BYTES && !r->fault->status;
         total += length + 1) {
        feed_line(r, line, length, &in_quotes);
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
static bool needs_quoting(const records *r, const char *line, size_t length) {
    size_t quotes = memchr(line, r->quote, length) ? 2 : 0;
    for (size_t i = 0; quotes && (*line == '#' || *line == '%') && i < length; i++)
        quotes += line[i] == r->quote;
    return quotes && quotes % 2 == 0;
}

static void mark_gaps(records *r) {
    static char not_available[] = "NA";
    for (int i = 0; i < r->count; i++) {
        r->raw[i] = r->fields[i];
        r->fields[i] = gaps_have_text(r->gaps, r->raw[i]) ? not_available : r->raw[i];
    }
}

bool records_next(records *r) {
    size_t length;
    for (const char *line; (line = lines_next(r->lines, &length));) {
        r->line = r->lines->number;
        r->count = 0;
        r->starts_quoted = *line == r->quote;
        if (needs_quoting(r, line, length))
            split_quoted(r, line, length);
        else
            split_plain(r, line, length);
        if (r->gaps->count)
            mark_gaps(r);
        /* A lone "" is how a missing value is written in a table of one column. */
        if (r->count > 1 || (r->count == 1 && (*r->fields[0] || *line == '"')))
            return !r->fault->status;
    }
    return false;
}

bool records_marked(const records *r) {
    const char *first = r->fields[0];
    if (r->starts_quoted && !first[1]) /* a column named "#" */
        return false;
    return (*first == '#' && !cell_missing(first)) || (*first == '%' && cell_classify(first) == CELL_TEXT);
}

bool records_are_rule(const records *r) {
    bool drawn = false;
    for (int i = 0; i < r->count; i++) {
        const char *field = r->fields[i];
        if ((*field >= '0' && *field <= '9') || field[strspn(field, "-=_+|: ")])
            return false;
        drawn = drawn || strstr(field, "---") || strstr(field, "===") || strstr(field, "___");
    }
    return drawn;
}

int records_filled(const records *r) {
    int count = r->count;
    while (count > 0 && !*r->fields[count - 1])
        count--;
    return count;
}
