/* A split's score is the sum of its lines' scores in their parts. A line of the preamble or the footer scores
 * 0, so a line joins the table only where it makes that more likely. */
#include "tools/table/finder.h"

#include "base/portable.h"
#include "base/random.h"

#include <math.h>

static const struct {
    double values, value, words, key, stray, fault, keys, broken, names, flawed, units, comment, gap, note,
        rival;
} scores = {
    .values = 2,     /* a row with several values */
    .value = 1,      /* with one */
    .words = 0.25,   /* with none */
    .key = 0.1,      /* with one, after a word that no other line starts with */
    .stray = -0.5,   /* for a word where the others have values */
    .fault = -1.4,   /* a line among the rows that is none */
    .keys = -2.6,    /* one of a list of keys and their values */
    .broken = -6,    /* a faulty row that a gap parts from the rest */
    .names = 5,      /* a line of names */
    .flawed = -4,    /* if all of them were flawed */
    .units = 4,      /* a line of units below them */
    .comment = -2.5, /* if they are in a comment */
    .gap = -2,       /* a gap below them */
    .note = -0.3,    /* a note below them */
    .rival = -1.7,   /* a later comment that might be the names too */
};

enum { MOST_LINES_BETWEEN = 12, TRIED_SHAPES = 256 };

bool finder_saw(const sampled *lines, int end, shape line) {
    for (int at = (int)max64(0, end - SAMPLE_ROWS); at < end; at++)
        if (lines[at].shape.hash == line.hash)
            return true;
    return false;
}

bool finder_seek(records *r, const finding *found, int at) {
    lines_rewind(r->lines, true);
    while (records_next(r))
        if (r->line == found->lines[at].shape.line)
            return true;
    return false;
}

static bool precedes_gap(const finding *s, int at) {
    return at + 1 < s->count &&
           (s->lines[at + 1].shape.line > s->lines[at].shape.end + 1 || !s->lines[at + 1].shape.filled);
}

/* As in "Serial,20331". */
static bool is_key(const finding *s, int at) {
    return at >= 0 && at < s->count && s->lines[at].shape.filled == 2 && s->lines[at].shape.words == 1 &&
           s->lines[at].shape.values;
}

/* `cut_off` if a gap parts it from the next row. */
static double as_row(const finding *s, int at, bool cut_off) {
    shape line = s->lines[at].shape, row = s->row;
    bool agrees = shape_agrees(row, line);
    if (!line.filled || (!agrees && (line.is_comment || s->lines[at].is_repeat)))
        return 0;
    if (shape_is_heading(row, line))
        return -INFINITY;
    if ((!agrees || row.values & line.words & 1) && shape_is_data(line) && cut_off)
        return scores.broken;
    if (!agrees)
        return scores.fault;
    if (is_key(s, at) && !(row.words & 1) && (is_key(s, at - 1) || is_key(s, at + 1)))
        return scores.keys;
    if (is_key(s, at) && row.words & 1 && s->lines[at].is_unique)
        return scores.key - cut_off;
    int shared = bits(row.values & line.values);
    return (shared > 1 ? scores.values
            : shared   ? scores.value
                       : scores.words / (line.filled > 1 ? 1 : 25)) /
               (row.words & line.values ? 8 : 1) +
           (line.words & ~row.words && (cut_off || line.words & row.values) ? scores.stray - 2 * cut_off : 0);
}

/* As R writes a table: each row has a name of its own, and the names lack one for that. */
static bool lacks_row_names(const finding *s, int at) {
    const sampled *line = &s->lines[at], *first = &s->lines[s->first];
    bool counted = first->first_number == 1 && s->first + 1 < s->count && first[1].first_number == 2;
    return line->shape.end + 1 == first->shape.line && line->shape.count == s->row.filled - 1 &&
           line->shape.count > 1 && !line->shape.is_comment && !line->shape.values && first->is_unique &&
           (first->is_quoted || s->row.words & 1 || counted);
}

/* 0 if it cannot be. A sentence or a value is borne only in a line that stands right on the rows. */
static double as_names(finding *s, int at, bool apart, bool stacked) {
    shape line = s->lines[at].shape;
    naming n = s->lines[at].naming;
    bool marked = line.is_comment || (n.marks && line.count != s->row.count),
         is_prose = n.is_prose || (n.has_phrases && line.is_spaced && !s->row.is_spaced);
    s->shift = marked ? n.marks : -lacks_row_names(s, at);
    int count = line.filled - s->shift, judged = (int)min64(SHAPE_FIELDS, max64(count, s->row.filled));
    bool fits =
        marked ? count >= s->row.filled && count <= s->row.count : s->shift || shape_may_name(s->row, line);
    if (!fits || ((is_prose || n.has_values) && (apart || marked)) || (is_prose && stacked))
        return 0;
    return scores.names + marked * scores.comment +
           scores.flawed * (n.flaws + is_prose + fmax(0, judged - count)) / judged;
}

/* Tries each line above the rows as their names. What lies between is units, notes and comments. Units
 * tell which line has the names, and do not make the table itself more likely. */
static void try_names(finding s, finding *best) {
    double between = 0, comments = 0, units = 0, most = 0;
    finding named = {0};
    bool apart = false, gapped = false, stacked = false;
    for (int at = s.first - 1, left = MOST_LINES_BETWEEN; at >= 0 && at >= s.first - SAMPLE_ROWS && left;
         at--) {
        shape line = s.lines[at].shape;
        if (!line.filled)
            continue;
        between += precedes_gap(&s, at) && (!gapped || stacked) ? scores.gap : 0;
        gapped |= precedes_gap(&s, at);
        double own = as_names(&s, s.names = at, apart || gapped, stacked);
        double gain = own + between + (line.is_comment ? comments : 0);
        s.score = s.worth + gain;
        if (own > 0 && gain > 0 && gain + units > most)
            most = gain + units, named = s;
        if (!line.is_comment && (shape_is_data(line) || shape_agrees(s.row, line)))
            break;
        units = own > 0 ? fmax(units, scores.units * s.lines[at].naming.units) : units;
        if (line.is_comment) /* among blanks any words would do, so only the last comments count */
            comments += own > 0 ? scores.rival : s.lines[at].naming.marks ? scores.comment : 0;
        else /* of lines that are as good, the first has the names */
            between += own <= 0 ? scores.note : line.values ? scores.fault : 0.01;
        apart |= own <= 0 && !line.is_comment;
        stacked |= own > 0 && !line.is_comment;
        left -= !line.is_comment || own > 0;
    }
    *best = named.score > best->score ? named : *best;
}

/* The best rows from each line on are those from the next, if they score anything, as in Kadane's algorithm.
 */
static void try_shape(finding s, int end, bool with_names, finding *best) {
    bool cut_off = false;
    for (s.first = end - 1; s.first >= 0; s.first--) {
        shape line = s.lines[s.first].shape;
        if (s.worth <= 0)
            s.worth = s.rows = 0, s.end = s.first + 1;
        bool agrees = line.filled && shape_agrees(s.row, line);
        double own = as_row(&s, s.first, cut_off |= precedes_gap(&s, s.first));
        cut_off &= !agrees || own < 0;
        s.worth += own;
        s.score = s.row.values
                      ? s.worth
                      : fmin(s.worth, scores.words * SAMPLE_ROWS); /* as if the sample ended there too */
        s.rows += agrees;
        if (!s.rows || own == 0 || !(agrees || shape_is_data(line)))
            continue;
        *best = own > 0 && s.score >= best->score ? s : *best;
        if (with_names)
            try_names(s, best);
    }
}

/* The shape that the lines from `at` on have in common, where a column with both values and words has
 * neither. A line that is not like it is passed over if `skipping`, and otherwise ends them. Returns where
 * they end. */
static int common_shape(const finding *s, int at, int end, bool loosely, bool skipping, shape *row) {
    uint64_t values = 0, words = 0;
    shape like = *row;
    for (row->count = 0; at < end; at++) {
        shape line = s->lines[at].shape;
        bool clashes = values & line.words || words & line.values;
        like = skipping ? like : row->count ? *row : line;
        if (!line.filled || (line.is_comment && !line.may_be_row) || (skipping && !shape_agrees(like, line)))
            continue;
        if (row->count && (!shape_agrees(like, line) || (clashes && !loosely)))
            break;
        *row = !row->count ? line : *row;
        row->filled = (int)max64(row->filled, line.filled);
        row->count = row->filled > row->count ? line.count : row->count;
        row->values = (values |= line.values) & ~(words |= line.words);
        row->words = words & ~values;
    }
    return at;
}

/* Among the lines before `end`. Each stretch of lines that are alike proposes a shape for the rows. */
static finding best_split(finding none, int end, bool with_names) {
    finding best = none, s = none;
    uint64_t tried[TRIED_SHAPES] = {0};
    for (int loosely = 0; loosely < 2; loosely++) {
        for (int at = 0; at < end;) {
            at = common_shape(&s, at, end, loosely, false, &s.row);
            uint64_t key = mix64(mix64(mix64(s.row.values) + s.row.words) +
                                 (uint64_t)s.row.count * MAX_COLUMNS + s.row.filled);
            if (s.row.count && tried[key % TRIED_SHAPES] != key)
                try_shape(s, end, with_names, &best);
            tried[key % TRIED_SHAPES] = key;
        }
    }
    return best;
}

static void take_sample(records *r, finding *s) {
    lines_rewind(r->lines, true);
    for (int alike = 0; alike <= SAMPLE_ROWS && s->count < SAMPLE_LINES && records_next(r); s->count++) {
        shape line = shape_of(r);
        sampled *own = &s->lines[s->count];
        *own = (sampled){line, header_judge(r, line), finder_saw(s->lines, s->count, line),
                         true, r->starts_quoted,      strtol(r->fields[0], NULL, 10)};
        for (int at = (int)max64(0, s->count - SAMPLE_ROWS); at < s->count; at++)
            if (s->lines[at].shape.first_hash == line.first_hash && s->lines[at].shape.hash != line.hash)
                s->lines[at].is_unique = own->is_unique = false;
        alike = s->count && (line.values || line.count == 1) && !line.is_comment &&
                        shape_agrees(own[-1].shape, line)
                    ? alike + 1
                    : 0;
    }
}

/* An earlier table that is about as good is taken, so that the reader comes to its rival and refuses both. */
static finding try_separator(records *r, char separator, sampled *lines, bool with_names) {
    finding none = {lines, .names = -1};
    r->separator = separator;
    take_sample(r, &none);
    finding best = best_split(none, none.count, with_names),
            earlier = best_split(none, best.names < 0 ? best.first : best.names, with_names);
    best = earlier.rows > 2 && finder_is_rival(earlier.worth, best.worth) ? earlier : best;
    for (int at = best.first; at < best.end; at++)
        if (lines[at].shape.filled && shape_agrees(best.row, lines[at].shape))
            best.words += bits(lines[at].shape.words) / fmin(best.row.count, SHAPE_FIELDS) / best.rows;
    common_shape(&best, best.first, best.end, true, true, &best.row);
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
static bool is_better(finding s, finding best) {
    double rows = fmin(s.rows, SAMPLE_ROWS), other = fmin(best.rows, SAMPLE_ROWS);
    if (!finder_is_rival(rows, other) || !finder_is_rival(other, rows))
        return s.score > (rows < other ? 2 : 1) * best.score;
    return 2 * s.words < best.words;
}

finding finder_run(records *r, char given, char usual, bool with_names) {
    sampled *lines = host_alloc(r->fault, SAMPLE_LINES, sizeof *lines);
    if (!lines)
        return (finding){0};
    char declared = declared_separator(r), chosen = given ? given : declared;
    finding whole = chosen ? (finding){0} : try_separator(r, '\0', lines, with_names), best = {0};
    const char candidates[] = {usual, ';', '\t', '|', ',', ' ', '\0'};
    for (const char *candidate = candidates + !usual; !given && !declared && *candidate; candidate++) {
        finding s = try_separator(r, *candidate, lines, with_names);
        /* A blank is common within a value, and a title may have any of them. */
        bool needed = *candidate == ' ' && !best.rows &&
                              !(whole.row.values && s.worth > whole.worth && s.rows > whole.rows)
                          ? s.words < (whole.row.values ? whole.words : 1) - 1e-9
                          : !whole.row.values || 2 * s.rows >= whole.rows;
        if (s.row.count > 1 && needed && (!best.rows || is_better(s, best))) {
            best = s;
            chosen = *candidate;
        }
    }
    return try_separator(r, chosen, lines, with_names);
}
