/* The archive is libzip's work, and its XML is Expat's. Cells are taken as they were last computed. */
#include "tools/table/unpack/xlsx.h"

#include "base/text.h"
#include "tools/table/unicode.h"

#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <utf8proc.h>

enum {
    MOST_ROWS = 1 << 20,
    MOST_COLUMNS = 1 << 14,
    MOST_FORMATS = 1 << 16,
    PATH_BYTES = 512,
    MOST_LINK_BYTES = 1 << 18
};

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

    /* Where its parts are, by the package's relationships. */
    char book_path[PATH_BYTES], strings_path[PATH_BYTES], styles_path[PATH_BYTES], sheet_path[PATH_BYTES];
    growing_text worksheets; /* the identifier and the path of each */
    char sheet_names[200];
    bool is_book, from_1904;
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
    if (!file && zip_name_locate(w->zip, path, ZIP_FL_NOCASE) >= 0)
        fault_set(w->fault, ACGP_ERROR_DATA,
                  "%.80s in it cannot be unpacked (%s); save it as plain xlsx or CSV", path,
                  zip_strerror(w->zip));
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

/* A target is from the root, or from the workbook's folder. */
static void resolve(const workbook *w, const char *target, char path[PATH_BYTES]) {
    char folder[PATH_BYTES];
    text_format(folder, sizeof folder, "%s", *target == '/' ? "" : w->book_path);
    for (target += *target == '/';; target += 3) {
        char *slash = strrchr(folder, '/');
        *(slash ? slash : folder) = '\0';
        target += strncmp(target, "./", 2) ? 0 : 2;
        if (strncmp(target, "../", 3) != 0)
            break;
    }
    text_format(path, PATH_BYTES, "%s%s%s", folder, *folder ? "/" : "", target);
}

static void in_links(workbook *w, const char *name, const char **attributes) {
    const char *type =
        attributes && is(name, "Relationship") ? strrchr(attribute(attributes, "Type"), '/') : NULL;
    char path[PATH_BYTES];
    if (!type)
        return;
    resolve(w, attribute(attributes, "Target"), path);
    if (is(type, "/officeDocument") && !*w->book_path)
        memcpy(w->book_path, path, sizeof path);
    if (is(type, "/sharedStrings"))
        memcpy(w->strings_path, path, sizeof path);
    if (is(type, "/styles"))
        memcpy(w->styles_path, path, sizeof path);
    if (w->worksheets.size > MOST_LINK_BYTES)
        fault_set(w->fault, ACGP_ERROR_DATA, "it has more sheets than are read; save the table alone");
    if (is(type, "/worksheet")) {
        const char *identifier = attribute(attributes, "Id");
        growing_text_add(&w->worksheets, identifier, strlen(identifier) + 1, w->fault);
        growing_text_add(&w->worksheets, path, strlen(path) + 1, w->fault);
    }
}

/* NULL for a chart, or any other sheet without cells. */
static const char *worksheet_of(const workbook *w, const char *identifier) {
    for (size_t at = 0; at < w->worksheets.size;) {
        const char *own = w->worksheets.at + at, *path = own + strlen(own) + 1;
        if (is(own, identifier))
            return path;
        at = path + strlen(path) + 1 - w->worksheets.at;
    }
    return NULL;
}

/* A name wins over a number. */
static void in_workbook(workbook *w, const char *name, const char **attributes) {
    w->is_book |= is(name, "workbook");
    if (attributes && is(name, "workbookPr"))
        w->from_1904 |=
            is(attribute(attributes, "date1904"), "1") || is(attribute(attributes, "date1904"), "true");
    const char *path = attributes && is(name, "sheet") ? worksheet_of(w, attribute(attributes, "id")) : NULL;
    if (!path)
        return;
    origin *o = w->stream->origin;
    const char *wanted = o->sheet ? o->sheet : o->usual_sheet, *title = attribute(attributes, "name");
    bool shows = !strcasestr(attribute(attributes, "state"), "hidden");
    char number[16];
    text_format(number, sizeof number, "%d", o->sheets += shows);
    size_t listed = strlen(w->sheet_names);
    text_format(w->sheet_names + listed, sizeof w->sheet_names - listed, "%s%s", listed ? ", " : "", title);
    if ((wanted && utf8_same(title, wanted)) ||
        (shows && !*w->sheet_path && is(number, o->sheet ? o->sheet : "1"))) {
        text_format(o->sheet_name, sizeof o->sheet_name, "%s", title);
        text_format(w->sheet_path, sizeof w->sheet_path, "%s", path);
    }
}

/* _x000D_ stands for what XML cannot hold, which is controls, and _x005F_ for a plain underscore. */
static void unescape(char *text) {
    char *to = strstr(text, "_x");
    for (const char *at = to; to && (*to = *at);) {
        bool escaped = !strncmp(at, "_x", 2) && strspn(at + 2, "0123456789abcdefABCDEF") == 4 && at[6] == '_';
        int code = escaped ? (int)strtol(at + 2, NULL, 16) : 0;
        to += escaped ? utf8proc_encode_char(code < ' ' && code != '\r' ? ' ' : code, (uint8_t *)to) : 1;
        at += escaped ? 7 : 1;
    }
}

static const char *take_text(workbook *w) {
    growing_text_add(&w->text, "", 0, w->fault);
    w->text.size = 0;
    if (w->fault->status)
        return "";
    unescape(w->text.at);
    return w->text.at;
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
    /* No one has dates in the first weeks of 1900. They are times that have run on past midnight. */
    if (shows == SHOWS_DURATION || days < 0 || days >= (w->from_1904 && shows == SHOWS_DATE ? 0 : 60))
        return out;
    int64_t since = llround(days * 864e5);
    text_format(out, 64, "%02d:%02d:%02d.%03d", (int)(since / 3600000), (int)(since / 60000 % 60),
                (int)(since / 1000 % 60), (int)(since % 1000));
    out[strlen(out) - (since % 1000 ? 0 : 4)] = '\0';
    return out;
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
    if (w->row > MOST_ROWS || w->column > MOST_COLUMNS)
        fault_set(w->fault, ACGP_ERROR_DATA,
                  "its sheet goes past a workbook's limit of %d rows and %d columns; save the table as CSV",
                  MOST_ROWS, MOST_COLUMNS);
    else if (!text || w->row < 1 || !sheet_text_put(w->out, w->row, (int)w->column, text, w->fault))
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

static void read_sheet(workbook *w) {
    stream *s = w->stream;
    s->format = "spreadsheet";
    s->separator = ',';
    if (!*w->sheet_path && s->origin->sheet)
        fault_set(w->fault, ACGP_ERROR_ARGUMENT, "it has no worksheet \"%.60s\"; it has %s", s->origin->sheet,
                  w->sheet_names);
    if (!*w->sheet_path)
        fault_set(w->fault, ACGP_ERROR_DATA, "it has no worksheet that shows; name one with --sheet");
    set_built_in_formats(w);
    parse(w, w->strings_path, in_strings);
    parse(w, w->styles_path, in_styles);
    if (!parse(w, w->sheet_path, in_sheet))
        stream_damaged(s, false);
    const origin *o = s->origin;
    if (o->sheets > 1 && !o->sheet)
        fault_warn(w->fault, "of its %d sheets %s, \"%s\", is read; --sheet chooses among %s", o->sheets,
                   o->usual_sheet && utf8_same(o->usual_sheet, o->sheet_name) ? "the model's" : "the first",
                   o->sheet_name, w->sheet_names);
    s->origin->sheet = NULL;
}

bool xlsx_read(stream *s, zip_t *zip, sheet_text *out) {
    workbook *w = host_alloc(s->origin->fault, 1, sizeof *w);
    if (!w)
        return true;
    *w = (workbook){s,
                    s->origin->fault,
                    zip,
                    .out = out,
                    .strings_path = "xl/sharedStrings.xml",
                    .styles_path = "xl/styles.xml"};
    parse(w, "_rels/.rels", in_links);
    if (!*w->book_path)
        text_format(w->book_path, sizeof w->book_path, "xl/workbook.xml");
    const char *slash = strrchr(w->book_path, '/'), *file = slash ? slash + 1 : w->book_path;
    char links[2 * PATH_BYTES];
    text_format(links, sizeof links, "%.*s_rels/%s.rels", (int)(file - w->book_path), w->book_path, file);
    parse(w, links, in_links);
    if (!strcasestr(file, ".bin")) /* which is not XML */
        parse(w, w->book_path, in_workbook);
    bool taken = w->is_book || w->fault->status;
    if (w->is_book)
        read_sheet(w);
    free(w->worksheets.at);
    free(w->text.at);
    free(w->strings.at);
    free(w->string_starts);
    free(w->styles);
    free(w);
    return taken;
}
