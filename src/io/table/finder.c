#include "io/table/finder.h"

#include <stdlib.h>
#include <strings.h>

typedef struct {
    int first, last, rows;
    shape row;
    uint64_t any_values, any_words; /* a column that has both is in neither of the row's sets */
    double worth;
    double fields, values; /* counted over its rows; the second with those that are missing */
} run;

/* Lines of prose agree too, and so do the keys and the values of a preamble, so they count for less. */
static void lengthen(run *r, const shape *lines, int at) {
    shape s = lines[at];
    int values = __builtin_popcountll(s.values), seen = s.count < 64 ? s.count : 64;
    if (!r->rows++)
        *r = (run){at, .rows = 1, .row = s};

    r->last = at;
    r->row.filled = s.filled > r->row.filled ? s.filled : r->row.filled;
    r->row.count = r->row.filled > r->row.count ? s.count : r->row.count;
    r->any_values |= s.values;
    r->any_words |= s.words;
    r->row.values = r->any_values & ~r->any_words;
    r->row.words = r->any_words & ~r->any_values;
    r->worth += values > 1 ? 2 : values ? 1 : s.filled > 1 ? 0.25 : 0.01;
    r->fields += seen;
    r->values += seen - __builtin_popcountll(s.words);
}

bool finder_saw(const shape *lines, int end, shape line) {
    for (int at = end > SAMPLE_ROWS ? end - SAMPLE_ROWS : 0; at < end; at++)
        if (lines[at].hash == line.hash)
            return true;
    return false;
}

static bool follows_break(const run *r, const shape *lines, int at) {
    return at > r->last + 1 || lines[at].line > lines[at - 1].end + 1;
}

/* Keys and their values may be as wide as the rows below. They end at a break, past which there are values
 * where they had words, or, if they are few, many lines without another break. */
static bool starts_afresh(const run *r, const shape *lines, int count, int at) {
    int far = at + ENDING_LINES;
    bool are_keys = r->rows < ENDING_LINES && r->row.count == 2 && r->row.words == 1 && far < count &&
                    lines[far].line == lines[at].line + ENDING_LINES;
    return follows_break(r, lines, at) && (r->row.words & lines[at].values || are_keys);
}

/* A run goes on past a few faults and any repeats of what is above it, but not past other names. */
static run run_from(const shape *lines, int count, int first) {
    run r = {0};
    lengthen(&r, lines, first);
    for (int at = first + 1, faults = 0; at < count && faults < ENDING_LINES && r.rows < SAMPLE_ROWS; at++) {
        if (lines[at].is_comment || !lines[at].filled)
            continue;
        if (starts_afresh(&r, lines, count, at))
            break;
        if (shape_agrees(r.row, lines[at])) {
            lengthen(&r, lines, at);
            faults = 0;
        } else if (!r.row.values || (r.rows == 1 && !shape_is_data(r.row))) {
            break;
        } else if (!finder_saw(lines, r.first + 1, lines[at])) {
            faults += shape_may_name(r.row, lines[at]) && __builtin_popcountll(lines[at].words) > 1 &&
                              (follows_break(&r, lines, at) || __builtin_popcountll(r.row.values) > 1)
                          ? ENDING_LINES
                          : 1;
        }
    }
    return r;
}

/* A run's shape is not known at its start, so rows there that lack values, or have a number in a column of
 * text, may have been left behind. They are the table's if they reach its names, or could be no keys. */
static void take_rows_above(run *r, const shape *lines) {
    int first = r->first, rows = 0, at = first - 1;
    for (; at >= 0; at--) {
        if (lines[at].is_comment || !lines[at].filled)
            continue;
        if (lines[at].count != r->row.count || lines[at].words & r->row.values)
            break;
        first = at;
        rows++;
    }
    bool named = at >= 0 && shape_may_name(r->row, lines[at]) && !lines[at].values,
         are_keys = lines[r->first].line - lines[first].line > rows && r->row.count == 2 && r->row.words;
    for (int below = r->first; below <= r->last; below++) /* a level comes again, and a key does not */
        are_keys = are_keys && lines[below].first_hash != lines[first].first_hash;
    if (r->row.values && (named || (lines[first].values && !are_keys))) {
        r->first = first;
        r->rows += rows;
    }
}

/* Keys may also run straight on into two columns, whose first then turns from words to values for good. */
static void drop_keys(run *r, const shape *lines) {
    int first = r->first, keys = 0;
    for (; first <= r->last && !(lines[first].values & 1); first++)
        keys += !lines[first].is_comment && lines[first].words & 1 && lines[first].values;
    for (int at = first; at <= r->last; at++)
        keys = !lines[at].is_comment && lines[at].words & 1 && lines[at].values ? 0 : keys;
    if (r->row.count != 2 || keys < 2 || r->last - first < keys)
        return;
    r->row.values |= 1;
    r->rows = 0;
    for (int at = r->first = first; at <= r->last; at++)
        r->rows += !lines[at].is_comment && lines[at].filled && shape_agrees(r->row, lines[at]);
}

/* A value such as #ff0000 starts as a comment does. It is a value where the first column has no numbers. */
static void restore_marked_rows(shape *lines, int count) {
    int numbers = 0, others = 0, width = 0;
    for (const shape *s = lines; s < lines + count; s++) {
        bool counts = (!s->is_comment || s->may_be_row) && s->values;
        numbers += counts && s->values & 1;
        others += counts && !(s->values & 1) && (!s->is_comment || s->count == width || !width);
        width = counts ? s->count : width;
    }
    bool begun = false;
    for (shape *s = lines; s < lines + count && others > numbers; s++) {
        s->is_comment = s->is_comment && !(s->may_be_row && s->count == width && (begun || s->values));
        begun = begun || (!s->is_comment && s->count == width);
    }
}

/* The first that is about as good as the best, so that the reader comes to its rival. */
static run best_run(const shape *lines, int count) {
    run best = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (int at = 0; at < count; at++) {
            run r =
                lines[at].is_comment || !lines[at].filled ? (run){.last = at} : run_from(lines, count, at);
            if (pass && r.rows > 2 && finder_is_rival(r.worth, best.worth))
                return r;
            best = r.rows && r.worth >= best.worth ? r : best;
            at = r.rows > 2 ? r.last : at;
        }
    }
    return best;
}

static run try_separator(records *r, char separator, finding *found) {
    r->separator = separator;
    lines_rewind(r->lines, true);
    found->count = 0;
    for (int alike = 0; alike <= SAMPLE_ROWS && found->count < SAMPLE_LINES && records_next(r);
         found->count++) {
        shape *s = &found->lines[found->count];
        *s = shape_of(r);
        alike = found->count && (s->values || s->count == 1) && shape_agrees(s[-1], *s) ? alike + 1 : 0;
    }
    restore_marked_rows(found->lines, found->count);
    run best = best_run(found->lines, found->count);
    if (best.rows) {
        take_rows_above(&best, found->lines);
        drop_keys(&best, found->lines);
    }
    return best;
}

/* Excel's way of naming the separator: a first line such as "sep=;". */
static char declared_separator(records *r) {
    size_t length = 0;
    lines_rewind(r->lines, true);
    const char *line = lines_next(r->lines, &length);
    char separator = line && length == 5 && strncasecmp(line, "sep=", 4) == 0 ? line[4] : '\0';
    if (separator)
        lines_drop(r->lines, 1);
    return separator;
}

/* Of two that find about as many rows, the earlier is rarer inside values, so the later has to leave clearly
 * fewer words. */
static bool is_better(run r, run best) {
    if (!finder_is_rival(r.rows, best.rows) || !finder_is_rival(best.rows, r.rows))
        return r.worth > (r.rows < best.rows ? 2 : 1) * best.worth;
    return 2 * (1 - r.values / r.fields) < 1 - best.values / best.fields;
}

finding finder_run(records *r, char given) {
    finding found = {host_alloc(r->fault, SAMPLE_LINES, sizeof(shape))};
    if (!found.lines)
        return found;
    char declared = declared_separator(r), chosen = given ? given : declared;
    run whole = chosen ? (run){0} : try_separator(r, '\0', &found), best = {0};
    for (const char *candidate = ";\t|, "; !given && !declared && *candidate; candidate++) {
        run split = try_separator(r, *candidate, &found);
        /* A blank is common within a value, and a title may have any of them. */
        bool needed = *candidate == ' ' && !best.rows &&
                              !(whole.row.values && split.worth > whole.worth && split.rows > whole.rows)
                          ? split.values / split.fields > (whole.row.values ? whole.values / whole.fields : 0)
                          : !whole.row.values || 2 * split.rows >= whole.rows;
        if (split.row.count > 1 && needed && (!best.rows || is_better(split, best))) {
            best = split;
            chosen = *candidate;
        }
    }
    best = try_separator(r, chosen, &found);
    return (finding){found.lines, found.count, best.first, best.rows, best.row};
}
