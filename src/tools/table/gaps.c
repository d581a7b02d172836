#include "tools/table/gaps.h"

#include "base/text.h"
#include "tools/table/cell.h"
#include "tools/table/unicode.h"

#include <math.h>
#include <string.h>

gaps gaps_parse(const char *list, const char *more, fault *f) {
    size_t room = (list ? strlen(list) + 1 : 0) + (more ? strlen(more) + 1 : 0);
    gaps g = {.at = room ? host_alloc(f, room, sizeof(gap) + 1) : NULL};
    char *rest = g.at ? (char *)(g.at + room) : NULL;
    if (rest)
        text_format(rest, room, "%s%s%s", list ? list : "", list && more ? "," : "", more ? more : "");
    for (char *word; (word = strsep(&rest, ","));) {
        readings r;
        word = utf8_trim(word, strlen(word));
        g.at[g.count++] = (gap){.word = word, .number = cell_number(word, &r) ? r.value[0] : NAN};
    }
    return g;
}

/* A file in single holds the nearest float. */
bool gaps_have_number(const gaps *g, double value) {
    for (int i = 0; i < g->count; i++)
        if (value == g->at[i].number || (fabs(g->at[i].number) < 3e38 && value == (float)g->at[i].number))
            return true;
    return false;
}

bool gaps_have_text(const gaps *g, const char *text) {
    readings r;
    if (cell_number(text, &r))
        return gaps_have_number(g, r.value[isnan(r.value[0]) ? 1 : 0]);
    for (int i = 0; i < g->count; i++)
        if (utf8_same(text, g->at[i].word))
            return true;
    return false;
}
