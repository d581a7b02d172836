#include "tools/table/header.h"

/* A % without a blank after it is part of a name, as in %CPU. */
const char *header_name(const records *r, int at) {
    const char *name = at >= 0 && at < r->count ? r->raw[at] : "";
    if (!at && records_marked(r))
        name += strspn(name, r->separator == ' ' || name[1] == ' ' ? "#% " : "# ");
    size_t label = strcspn(name, ": ");
    if (name[label] == ':' && at <= (r->separator == ' ') && records_marked(r) &&
        cell_is_among(name, label, "columns fields names variables"))
        name += label + 1 + strspn(name + label + 1, " ");
    return name;
}

static bool is_mark(const records *r, int at) {
    const char *name = header_name(r, at);
    return !*name || (!at && (*name == '~' || !name[strspn(name, "!;*/>")]));
}

/* A single letter is nearly as likely to be a name. */
static double odds_of_unit(const char *name) {
    size_t length = strlen(name);
    if (!length || cell_is_among(name, length, "m s h d g k c f w v a"))
        return length ? 0.4 : 0;
    return strchr("([", *name) || strstr(name, "\u00b0") || (length < 8 && strchr(name, '/')) ||
                   cell_is_among(name, length,
                                 "km cm mm sec min hr hours day days yr kg deg degc degf pa hpa mb kw % -")
               ? 1
               : -0.3;
}

naming header_judge(const records *r, shape line) {
    naming n = {0};
    while (r->separator == ' ' && n.marks < 2 && n.marks + 1 < line.filled && is_mark(r, n.marks))
        n.marks++;
    int end = line.filled < SHAPE_FIELDS ? line.filled : SHAPE_FIELDS;
    for (int i = n.marks; i < end && (line.words || line.is_comment); i++) {
        const char *name = header_name(r, i), *blank = strchr(name, ' ');
        size_t length = strlen(name);
        bool is_value = line.values >> i & 1 || (!i && line.is_comment && cell_classify(name) == CELL_NUMBER),
             flawed = is_value || (!length && i), is_last = i + 1 == line.filled;
        for (int j = n.marks; j < i; j++)
            flawed = flawed || strcmp(name, r->raw[j]) == 0;
        n.flaws += flawed + 0.5 * is_value;
        n.has_values |= is_value;
        n.has_phrases |= blank && strchr(blank + 1, ' ');
        n.units += is_value ? 0 : odds_of_unit(name) / (end - n.marks);
        if (is_last)
            n.is_prose |=
                length &&
                ((strchr(".:!", name[length - 1]) && (line.is_comment || n.has_phrases)) ||
                 (n.marks && i == n.marks + 1 && strchr("([", *name) && !strchr("([", *r->raw[i - 1])));
        else if (r->separator == ' ' && length)
            n.is_prose |= name[length - 1] == ':' || (n.marks && i > n.marks && !strcmp(name, "in")) ||
                          cell_is_among(name, length, "the of are is by with and not was were = - -- ->");
    }
    n.units = n.units > 0 ? n.units : 0;
    n.is_prose |= records_are_rule(r);
    return n;
}
