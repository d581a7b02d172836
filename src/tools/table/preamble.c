#include "tools/table/preamble.h"

#include "tools/table/cell.h"
#include "tools/table/unicode.h"

enum { LONGEST = 1024 };

typedef struct {
    heading heading;
    size_t capacity;
} preamble;

static void add_column(preamble *p, const char *name, size_t length, bool nominal, fault *f) {
    heading *h = &p->heading;
    if (h->count == MAX_COLUMNS || !host_reserve(f, &h->at, &p->capacity, h->count + 1, sizeof(column)))
        return;
    h->at[h->count] = (column){host_string(f, name, length), h->count, .told = nominal << SET_CATEGORICAL};
    h->width = ++h->count;
    h->named = true;
}

/* The start of the next line, trimmed; or NULL. */
static char *next_line(lines *l, char copy[LONGEST]) {
    size_t length;
    const char *line = lines_next(l, &length);
    while (line && length >= LONGEST)
        for (length = LONGEST - 1; (line[length] & 0xc0) == 0x80;)
            length--;
    return line ? utf8_trim(memcpy(copy, line, length), length) : NULL;
}

static bool starts_with(const char *line, const char *word) {
    return strncasecmp(line, word, strlen(word)) == 0;
}

static void add_attribute(preamble *p, const char *at, fault *f) {
    at += strspn(at, " \t");
    bool quoted = *at == '\'' || *at == '"';
    size_t length = quoted ? (size_t)(strchrnul(at + 1, *at) - at - 1) : strcspn(at, " \t{");
    const char *type = at + quoted + length;
    type += strspn(type, "'\" \t");
    add_column(p, at + quoted, length, *type == '{' || starts_with(type, "string"), f);
}

static bool read_arff(records *r, preamble *p) {
    char copy[LONGEST], *line;
    while ((line = next_line(r->lines, copy)) && (!*line || *line == '%' || *line == '@') &&
           !starts_with(line, "@data"))
        if (starts_with(line, "@attribute"))
            add_attribute(p, line + 10, r->fault);
    if (!line || !starts_with(line, "@data") || !p->heading.count)
        return false;
    lines_drop(r->lines, r->lines->number - r->lines->dropped);
    size_t quote = strcspn(r->lines->buffer, "\"");
    r->quote = quote < r->lines->end && !memchr(r->lines->buffer, '\'', quote) ? '"' : '\'';
    if (r->lines->buffer[strspn(r->lines->buffer, " \t\r\n")] == '{')
        fault_set(r->fault, ACGP_ERROR_DATA,
                  "it is ARFF with sparse rows; save it with every value, or as CSV");
    return true;
}

/* A title, the count of columns and perhaps a grid's size, a line for each name, and then rows of so many
 * numbers. */
static bool read_geo_eas(records *r, preamble *p) {
    char copy[LONGEST], *line = next_line(r->lines, copy), *end = NULL;
    long count = line && (line = next_line(r->lines, copy)) ? strtol(line, &end, 10) : 0;
    if (count < 2 || count > MAX_COLUMNS || end[strspn(end, " \t0123456789.+-eE")] ||
        (*end && *end != ' ' && *end != '\t'))
        return false;
    for (long i = 0; i < count; i++) {
        if (!(line = next_line(r->lines, copy)) || !*line || strchr("0123456789+-.", *line))
            return false;
        add_column(p, line, strlen(line), false, r->fault);
    }
    int64_t taken = r->lines->number - r->lines->dropped;
    r->separator = ' ';
    if (!records_next(r) || r->count != count || cell_classify(r->fields[0]) != CELL_NUMBER)
        return false;
    lines_drop(r->lines, taken);
    return true;
}

char preamble_take(records *r, heading *h) {
    for (int format = 0; format < 2 && !r->fault->status; format++) {
        preamble p = {0};
        lines_rewind(r->lines, true);
        if (format ? read_geo_eas(r, &p) : read_arff(r, &p))
            return *h = p.heading, format ? ' ' : '\0';
        heading_free(&p.heading);
    }
    return '\0';
}
