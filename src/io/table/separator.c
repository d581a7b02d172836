#include "io/table/separator.h"

#include "io/table/cell.h"

#include <strings.h>

/* How a sample splits under one separator. */
typedef struct {
    char separator;
    int columns;
    double split;  /* the share of the records that it splits at all */
    double values; /* the share of the fields that are numbers, dates or missing */
} trial;

static trial try_separator(records *r, char separator) {
    int counts[SAMPLE_RECORDS], seen = 0, best_votes = 0, split = 0;
    double fields = 0, values = 0;
    r->separator = separator;
    lines_rewind(r->lines, true);
    while (seen < SAMPLE_RECORDS && records_next(r)) {
        if (records_marked(r) || records_are_rule(r))
            continue;
        counts[seen++] = r->count;
        for (int i = 0; i < r->count && i < 64; i++, fields++)
            values += cell_classify(r->fields[i]) != CELL_TEXT;
    }
    trial t = {.separator = separator, .columns = 0, .split = 0, .values = fields ? values / fields : 0};
    for (int i = 0; i < seen; i++) { /* a tie goes to the later count, since titles come first */
        int votes = 0;
        for (int j = 0; j < seen; j++)
            votes += counts[j] == counts[i];
        if (votes >= best_votes) {
            best_votes = votes;
            t.columns = counts[i];
        }
        split += counts[i] > 1;
    }
    t.split = t.columns > 1 ? (double)split / seen : 0;
    return t;
}

/* Excel's way of naming the separator: a first line such as "sep=;". */
static char declared_separator(records *r) {
    size_t length = 0;
    lines_rewind(r->lines, true);
    const char *line = lines_next(r->lines, &length);
    return line && length == 5 && strncasecmp(line, "sep=", 4) == 0 ? line[4] : '\0';
}

/* Of the separators that split the rows, the one that makes the most sense of the fields. The earlier ones
 * are rarer inside values, so a later one has to do clearly better; a blank has to do better than no
 * separator at all. */
int separator_choose(records *r, char given) {
    given = given ? given : declared_separator(r);
    trial best = try_separator(r, given);
    for (const char *candidate = ";\t|, "; !given && *candidate; candidate++) {
        trial t = try_separator(r, *candidate);
        bool first = !best.separator && *candidate != ' ';
        if (t.split >= 0.5 &&
            (first || t.values > best.values + (best.separator ? 0.5 * (1 - best.values) : 0)))
            best = t;
    }
    r->separator = best.separator;
    return best.columns;
}
