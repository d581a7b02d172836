#include "io/table/header.h"

#include "base/text.h"
#include "io/unicode.h"

#include <stdlib.h>
#include <string.h>

/* Names are sought so far above the rows, and compared with so many others. */
enum { MOST_LINES_ABOVE = 12, COMPARED_NAMES = 64, NO_NAMES = 1 << 30 };

void names_free(char **names, int count) {
    for (int i = 0; names && i < count; i++)
        free(names[i]);
    free(names);
}

char **names_copy(const records *r, int columns, int shift) {
    char **names = host_alloc(r->fault, columns, sizeof *names);
    for (int i = 0; names && i < columns; i++) {
        const char *name = i + shift >= 0 && i + shift < r->count ? r->raw[i + shift] : "";
        names[i] = host_string(r->fault, name, strlen(name));
    }
    if (!r->fault->status)
        return names;
    names_free(names, columns);
    return NULL;
}

bool header_seek(records *r, const finding *found, int at) {
    lines_rewind(r->lines, true);
    while (records_next(r))
        if (r->line == found->lines[at].line)
            return true;
    return false;
}

static bool is_unit(const char *name) {
    static const char units[] =
        " m km cm mm s sec min h hr hours d day days yr kg g k c f deg degc degf pa hpa mb w kw v a % - ";
    char padded[12];
    text_format(padded, sizeof padded, " %s ", name);
    return strchr("([", *name) || strstr(name, "\u00b0") ||
           (strlen(name) < 8 && (strchr(name, '/') || strcasestr(units, padded)));
}

/* A sentence may happen to have a field for each column. It gives itself away by its small words, its stop,
 * or a blank after a comma between phrases where the rows have none. */
static bool is_prose(char *const *names, int count, shape line, shape row, char separator) {
    static const char small_words[] = " the of are by with and not was were ";
    bool phrases = false;
    for (int i = 0; i < count; i++) {
        char padded[12];
        const char *blank = strchr(names[i], ' ');
        text_format(padded, sizeof padded, " %s ", names[i]);
        if (separator == ' ' && *names[i] && strstr(small_words, padded) && i + 1 < count)
            return true;
        phrases = phrases || (blank && strchr(blank + 1, ' '));
    }
    size_t last = strlen(names[count - 1]);
    return (last && strchr(".:!", names[count - 1][last - 1]) && (line.is_comment || phrases)) ||
           (phrases && line.is_spaced && !row.is_spaced);
}

/* Names that are empty, repeated or values count against a line, and so do units, if it has several. */
static int flaws_of(char *const *names, int count) {
    int flaws = 0, units = 0;
    for (int i = 0; i < count; i++) {
        bool flawed = cell_classify(names[i]) != CELL_TEXT;
        for (int j = i > COMPARED_NAMES ? i - COMPARED_NAMES : 0; j < i; j++)
            flawed = flawed || strcmp(names[i], names[j]) == 0;
        flaws += flawed && (i || *names[i]);
        units += !flawed && is_unit(names[i]);
    }
    return flaws + (units > 1 && 3 * units >= count ? units : 0);
}

/* A comment names the columns if it has a word for each, and is not a sentence. A % without a blank after it
 * is part of a name, as in %CPU. */
static char **names_of_comment(records *r, int columns) {
    char *first = r->raw[0];
    r->fields[0] = r->raw[0] += strspn(first, r->separator == ' ' || first[1] == ' ' ? "#% " : "# ");
    int shift = r->separator == ' ' && !*r->fields[0], filled = records_filled(r),
        words = !*r->fields[shift < r->count ? shift : 0];
    for (int i = shift; i < filled; i++)
        words += cell_classify(r->fields[i]) == CELL_TEXT;
    bool names = words == columns && filled - shift == columns && !records_are_rule(r);
    return names ? names_copy(r, columns, shift) : NULL;
}

/* As R writes a table: the names lack one for the rows' own. */
static bool lacks_row_names(records *r, const finding *found, int at) {
    shape line = found->lines[at];
    if (line.end + 1 != found->lines[found->first].line || line.count != found->row.count - 1 ||
        line.count < 2 || line.values || !header_seek(r, found, at + 1))
        return false;
    bool counted = !strcmp(r->fields[0], "1"), named = r->starts_quoted || found->row.words & 1;
    return named || (counted && records_next(r) && !strcmp(r->fields[0], "2"));
}

static char **names_at(records *r, const finding *found, int at, int columns) {
    shape line = found->lines[at];
    bool is_short = !line.is_comment && lacks_row_names(r, found, at);
    if (!(line.is_comment || is_short || shape_may_name(found->row, line)) || !header_seek(r, found, at))
        return NULL;
    return line.is_comment ? names_of_comment(r, columns) : names_copy(r, columns, -is_short);
}

/* Of lines that stand together and are as good, the first has the names, and the others their units. Among
 * comments it is the last, since prose comes first. */
static void consider(header *best, int *least, header other, int flaws, int columns) {
    bool wins = other.names &&
                (!best->names || (other.is_comment == best->is_comment ? flaws < *least + !other.is_comment
                                                                       : best->is_comment));
    names_free(wins ? best->names : other.names, columns);
    other.end = best->names && other.is_comment == best->is_comment ? best->end : other.end;
    *best = wins ? other : *best;
    *least = wins ? flaws : *least;
}

/* Lines of values between the names and the rows are rows too, which will be found at fault. */
header header_find(records *r, const finding *found, int columns) {
    header best = {.at = found->first, .end = found->first};
    int least = NO_NAMES, end = found->first, faults = 0, above = 0;
    bool gap = false, past_comments = false;
    for (int at = found->first - 1; at >= 0 && above < MOST_LINES_ABOVE && faults < ENDING_LINES; at--) {
        shape line = found->lines[at];
        bool apart = line.end + 1 < found->lines[at + 1].line || (!line.filled && !line.is_comment);
        gap = gap || apart;
        char **names = (best.names && apart) || (line.is_comment && past_comments)
                           ? NULL
                           : names_at(r, found, at, columns);
        /* Only a line that stands right on the rows gets the benefit of the doubt. */
        bool on_rows = !gap && !line.is_comment && !best.names, is_sound = !least && !best.is_comment,
             prose = names && is_prose(names, columns, line, found->row, r->separator);
        /* Values above sound names are no units, but the end of a preamble. */
        if (names && !on_rows && (prose || (line.values && (!best.names || is_sound) && !line.is_comment))) {
            names_free(names, columns);
            names = NULL;
        }
        if (!names &&
            (best.names ? !line.is_comment || best.is_comment : gap && (faults || shape_is_data(line))))
            break;
        if (!names && faults && line.count == 2 && line.words == 1 && line.values && found->row.values & 1)
            break; /* they are keys and their values */
        if (!names && !line.is_comment && shape_is_data(line)) {
            faults++;
            end = at;
        }
        /* Among blanks any words would do, so only the last comments count. */
        past_comments = past_comments || (!names && line.is_comment && r->separator == ' ' &&
                                          line.count > 1 && !records_are_rule(r));
        above += !line.is_comment || names || found->first - at > SAMPLE_ROWS;
        int used = (int)min64(columns, max64(line.filled, found->row.filled));
        consider(&best, &least, (header){names, at, end, line.is_comment},
                 names ? flaws_of(names, used) + prose : NO_NAMES, columns);
    }
    return best;
}
