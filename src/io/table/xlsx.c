/* The archive is libzip's work, and its XML is Expat's. Cells are taken as they were last computed. */
#include "io/table/xlsx.h"

#include "base/text.h"

#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14, MOST_FORMATS = 1 << 16 };

typedef enum { SHOWS_NUMBER, SHOWS_DATE, SHOWS_TIME, SHOWS_DURATION } showing;

typedef struct workbook workbook;
typedef void (*element_fn)(workbook *w, const char *name, const char **attributes);

struct workbook {
    stream *stream;
    fault *fault;
    zip_t *zip;
    XML_Parser parser;
    element_fn on_element; /* which gets no attributes at an element's end */
    growing_text text;     /* of the present cell or shared string */
    bool in_text, in_phonetics, in_cell_styles;

    char sheet_name[128], sheet_link[128], sheet_path[512];
    int sheets;
    bool from_1904;
    growing_text strings;
    size_t *string_starts, string_count, string_capacity;
    unsigned char formats[MOST_FORMATS], *styles; /* each a `showing` */
    size_t style_count, style_capacity;

    sheet_text *out;
    long row, column, style;
    char type[16];
};

/* Without its namespace's prefix. */
static const char *local_name(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static bool is(const char *name, const char *wanted) {
    return strcmp(name, wanted) == 0;
}

static const char *attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (is(local_name(*attributes), name))
            return attributes[1];
    return "";
}

static long whole_number(const char *text) {
    return strtol(text, NULL, 10);
}

static void on_start(void *user, const char *name, const char **attributes) {
    workbook *w = user;
    name = local_name(name);
    w->in_phonetics |= is(name, "rPh");
    w->in_text = !w->in_phonetics && (is(name, "t") || is(name, "v"));
    if (!w->fault->status)
        w->on_element(w, name, attributes);
}

static void on_end(void *user, const char *name) {
    workbook *w = user;
    w->in_phonetics &= !is(local_name(name), "rPh");
    w->in_text = false;
    if (!w->fault->status)
        w->on_element(w, local_name(name), NULL);
}

static void on_text(void *user, const char *text, int size) {
    workbook *w = user;
    if (w->in_text)
        growing_text_add(&w->text, text, size, w->fault);
}

/* No workbook has one, and its entities could expand without measure. */
static void on_doctype(void *user, const char *name, const char *system, const char *public_name,
                       int has_subset) {
    (void)name, (void)system, (void)public_name, (void)has_subset;
    XML_StopParser(((workbook *)user)->parser, XML_FALSE);
}

/* Returns whether the archive has that part. */
static bool parse(workbook *w, const char *path, element_fn on_element) {
    zip_file_t *file = w->fault->status ? NULL : zip_fopen(w->zip, path, ZIP_FL_NOCASE);
    if (!file)
        return false;
    w->on_element = on_element;
    w->parser = XML_ParserCreate(NULL);
    if (!w->parser)
        fault_set(w->fault, ACGP_ERROR_MEMORY, "out of memory while opening it");
    XML_SetUserData(w->parser, w);
    XML_SetElementHandler(w->parser, on_start, on_end);
    XML_SetCharacterDataHandler(w->parser, on_text);
    XML_SetStartDoctypeDeclHandler(w->parser, on_doctype);
    char bytes[1 << 15];
    for (zip_int64_t size = 1; size > 0 && !w->fault->status;) {
        size = zip_fread(file, bytes, sizeof bytes);
        if (size < 0 || (stream_count(w->stream, size) && !XML_Parse(w->parser, bytes, (int)size, size == 0)))
            stream_damaged(w->stream, false);
    }
    XML_ParserFree(w->parser);
    zip_fclose(file);
    return true;
}

static void in_workbook(workbook *w, const char *name, const char **attributes) {
    if (attributes && is(name, "workbookPr"))
        w->from_1904 |=
            is(attribute(attributes, "date1904"), "1") || is(attribute(attributes, "date1904"), "true");
    if (attributes && is(name, "sheet") && !strcasestr(attribute(attributes, "state"), "hidden") &&
        !w->sheets++) {
        text_format(w->sheet_name, sizeof w->sheet_name, "%s", attribute(attributes, "name"));
        text_format(w->sheet_link, sizeof w->sheet_link, "%s", attribute(attributes, "id"));
    }
}

static void in_links(workbook *w, const char *name, const char **attributes) {
    if (!attributes || !is(name, "Relationship") || !is(attribute(attributes, "Id"), w->sheet_link))
        return;
    const char *target = attribute(attributes, "Target");
    text_format(w->sheet_path, sizeof w->sheet_path, "%s%s", *target == '/' ? "" : "xl/",
                target + (*target == '/'));
}

static const char *take_text(workbook *w) {
    growing_text_add(&w->text, "", 0, w->fault);
    w->text.size = 0;
    return w->fault->status ? "" : w->text.at;
}

static void in_strings(workbook *w, const char *name, const char **attributes) {
    if (attributes || !is(name, "si") ||
        !host_reserve(w->fault, &w->string_starts, &w->string_capacity, w->string_count + 1, sizeof(size_t)))
        return;
    const char *text = take_text(w);
    w->string_starts[w->string_count++] = w->strings.size;
    growing_text_add(&w->strings, text, strlen(text) + 1, w->fault);
}

/* By the letters of a format that are not quoted, escaped or in brackets. */
static showing showing_of(const char *code) {
    bool date = false, time = false, month = false;
    for (; *code; code++) {
        char letter = (char)(*code | 0x20);
        if (*code == '[' && code[1] && strchr("hms", code[1] | 0x20) &&
            (code[2] == ']' || code[2] == code[1]))
            return SHOWS_DURATION;
        if (*code == '"' || *code == '[')
            code = strchrnul(code + 1, *code == '[' ? ']' : '"');
        else if (strchr("\\_*", *code))
            code++;
        date |= letter == 'y' || letter == 'd';
        time |= letter == 'h' || letter == 's';
        month |= letter == 'm';
        if (!*code)
            break;
    }
    return date ? SHOWS_DATE : time ? SHOWS_TIME : month ? SHOWS_DATE : SHOWS_NUMBER;
}

static void set_built_in_formats(workbook *w) {
    for (int id = 14; id <= 58; id++)
        w->formats[id] = id == 46 ? SHOWS_DURATION
                         : (id >= 18 && id <= 21) || id == 32 || id == 33 || id == 45 || id == 47 ? SHOWS_TIME
                         : id <= 22 || (id >= 27 && id <= 36) || id >= 50                         ? SHOWS_DATE
                                                                          : SHOWS_NUMBER;
}

static void in_styles(workbook *w, const char *name, const char **attributes) {
    if (is(name, "cellXfs"))
        w->in_cell_styles = attributes;
    unsigned long id = attributes ? whole_number(attribute(attributes, "numFmtId")) : 0;
    if (attributes && is(name, "numFmt") && id < MOST_FORMATS && !w->style_count)
        w->formats[id] = showing_of(attribute(attributes, "formatCode"));
    if (attributes && w->in_cell_styles && is(name, "xf") &&
        host_reserve(w->fault, &w->styles, &w->style_capacity, w->style_count + 1, 1))
        w->styles[w->style_count++] = id < MOST_FORMATS ? w->formats[id] : SHOWS_NUMBER;
}

/* Days count from 1899-12-30, but for the 29 February that 1900 is given. A duration becomes seconds. */
static const char *shown_number(const workbook *w, const char *text, char out[64]) {
    showing shows = (size_t)w->style < w->style_count ? w->styles[w->style] : SHOWS_NUMBER;
    const char *end = text;
    double days = shows ? text_to_number(text, &end) : NAN;
    if (*end || !(fabs(days) < 3e6))
        return text;
    double epoch = w->from_1904 ? 24107
                   : days < 60  ? 25568
                                : 25569,
           milliseconds = round((days - epoch) * 864e5);
    time_t seconds = (time_t)floor(milliseconds / 1000);
    struct tm at;
    gmtime_r(&seconds, &at);
    text_format(out, 64, "%04d-%02d-%02d %02d:%02d:%02d.%03d", at.tm_year + 1900, at.tm_mon + 1, at.tm_mday,
                at.tm_hour, at.tm_min, at.tm_sec, (int)(milliseconds - 1000 * (double)seconds));
    for (const char *idle = " 00:00:00.000"; *idle; idle += *idle == ' ' ? 9 : 4)
        if (is(out + strlen(out) - strlen(idle), idle))
            out[strlen(out) - strlen(idle)] = '\0';
    if (shows == SHOWS_DURATION)
        text_format(out, 64, "%.15g", round(days * 864e5) / 1000);
    return shows != SHOWS_TIME || days >= 1 || days < 0 ? out
           : strchr(out, ' ')                           ? strchr(out, ' ') + 1
                                                        : "00:00:00";
}

static void end_cell(workbook *w) {
    const char *text = take_text(w);
    char shown[64];
    if (!*text)
        return;
    size_t index = is(w->type, "s") ? whole_number(text) : 0;
    if (is(w->type, "s"))
        text = index < w->string_count ? w->strings.at + w->string_starts[index] : NULL;
    else if (!*w->type || is(w->type, "n"))
        text = shown_number(w, text, shown);
    size_t before = w->out->fields.size;
    if (!text || w->row < 1 || w->row > MOST_ROWS || w->column > MOST_COLUMNS ||
        !sheet_text_put(w->out, w->row, (int)w->column, text, w->fault))
        stream_damaged(w->stream, false);
    stream_count(w->stream, w->out->fields.size - before);
}

static void in_sheet(workbook *w, const char *name, const char **attributes) {
    const char *place = attributes ? attribute(attributes, "r") : "";
    if (attributes && is(name, "row")) {
        w->row = *place ? whole_number(place) : w->row > MOST_ROWS ? w->row : w->row + 1;
        w->column = 0;
    } else if (attributes && is(name, "c")) {
        long column = 0;
        for (; *place >= 'A' && *place <= 'Z' && column <= MOST_COLUMNS; place++)
            column = 26 * column + *place - 'A' + 1;
        w->column = column ? column : w->column + 1;
        w->style = whole_number(attribute(attributes, "s"));
        text_format(w->type, sizeof w->type, "%s", attribute(attributes, "t"));
        take_text(w);
    } else if (is(name, "c")) {
        end_cell(w);
    }
}

void xlsx_read(stream *s, zip_t *zip, sheet_text *out) {
    fault *f = s->origin->fault;
    workbook *w = host_alloc(f, 1, sizeof *w);
    if (!w)
        return;
    w->stream = s, w->fault = f, w->zip = zip, w->out = out;
    s->format = "spreadsheet";
    s->separator = ',';
    set_built_in_formats(w);
    parse(w, "xl/workbook.xml", in_workbook);
    parse(w, "xl/_rels/workbook.xml.rels", in_links);
    parse(w, "xl/sharedStrings.xml", in_strings);
    parse(w, "xl/styles.xml", in_styles);
    if (!parse(w, w->sheet_path, in_sheet))
        stream_damaged(s, false);
    if (w->sheets > 1)
        fault_warn(f,
                   "of its %d sheets the first, \"%s\", is read; to read another, move it to the front or "
                   "save it as CSV",
                   w->sheets, w->sheet_name);
    free(w->text.at);
    free(w->strings.at);
    free(w->string_starts);
    free(w->styles);
    free(w);
}
