#include "tools/table/body.h"

#include "base/text.h"
#include "tools/table/suspects.h"

#include <inttypes.h>

/* So many lines in a row that do not agree with a table are no longer faults within it, but its end. */
enum { ENDING_LINES = 4 };

body body_open(records *r, const layout *l, const purpose *p, int used) {
    const heading *h = &l->heading;
    body b = {r, l, p, (int)max64(1, h->width), used, -1, -1};
    for (int i = 0; i < b.width; i++) {
        bool has_values = h->at[i].kind == CELL_NUMBER || h->at[i].kind == CELL_DATE;
        b.values |= i < SHAPE_FIELDS && has_values && !*h->at[i].unit ? (uint64_t)1 << i : 0;
        b.last_key = has_values ? i : b.last_key;
        b.key = b.key < 0 ? b.last_key : b.key;
    }
    lines_rewind(r->lines, false);
    return b;
}

/* A word past the last column is a mark, such as "provisional". A number there is more likely a value that
 * has been pushed along. And rows may lack a last column of such marks, if it is not read. */
static bool has_width(const body *b, int filled) {
    const records *r = b->records;
    const column *at = b->layout->heading.at;
    if (filled > b->width)
        return filled - b->width <= 2 * bits(b->layout->found.row.values) &&
               (at[b->width - 1].kind != CELL_TEXT || b->used < b->width) &&
               cell_classify(r->fields[b->width]) == CELL_TEXT &&
               (shape_kind(r->fields[b->width - 1]) == at[b->width - 1].kind ||
                cell_placeholder(r->fields[b->width - 1]));
    return r->count >= b->width || (b->used <= r->count && at[r->count].kind == CELL_TEXT);
}

static bool is_read(const body *b, int position) {
    const schema *s = b->purpose->schema;
    for (const column *c = s->columns; c < s->columns + schema_columns(s); c++)
        if (c->position == position)
            return c->kind != CELL_TEXT;
    return false;
}

static bool starts_as_value(const records *r, int position) {
    const char *field = position >= 0 && position < r->count ? r->fields[position] : "0";
    field += *field == '-';
    return *field >= '0' && *field <= '9';
}

/* A word for the first value is as in a line of totals. */
static bool is_row(const body *b, int filled, shape *line) {
    const records *r = b->records;
    bool fits = has_width(b, filled);
    const char *key = fits && b->key >= 0 && b->key < r->count ? r->fields[b->key] : "0";
    bool may_sum = b->key && summary_word(r->fields[0]) >= 0;
    if (fits && starts_as_value(r, b->key) && starts_as_value(r, b->last_key) && !b->waiting.count &&
        !may_sum)
        return true;
    *line = shape_of(r);
    shape row = b->layout->found.row;
    row.count = line->count;
    row.words = 0; /* a column of text may hold anything */
    line->is_comment = false;
    return fits && shape_agrees(row, *line) && !(may_sum && b->values & line->words) &&
           !(shape_kind(key) == CELL_TEXT && !strpbrk(key, "0123456789*") && is_read(b, b->key));
}

/* In a first column of text, a value such as #ff0000 starts a row. */
static bool is_comment(const body *b) {
    const heading *h = &b->layout->heading;
    if (!records_marked(b->records))
        return records_are_rule(b->records);
    return !(h->at->kind == CELL_TEXT && b->records->count == h->count && shape_of(b->records).may_be_row);
}

static bool stands_above(const body *b, shape line) {
    return finder_saw(b->layout->found.lines, b->layout->found.first, line);
}

/* A note among the rows is skipped. Other names, or several lines of anything, end the table. */
static void hold_back(body *b, shape line) {
    const records *r = b->records;
    shape row = b->layout->found.row;
    bool fits = has_width(b, line.filled),
         is_note =
             line.words && (line.filled == 1 ? b->width > 1 : !line.values && !fits && r->separator == ' ');
    b->ended = b->ended || b->waiting.count + 1 >= ENDING_LINES ||
               (shape_is_heading(row, line) &&
                (b->waiting.count || bits(row.values) > 1 || line.line > b->last_line + 1));
    b->renamed = b->renamed || (b->ended && shape_is_heading(row, line));
    b->resumed += b->ended && !b->renamed && shape_is_data(line) && shape_agrees(row, line) &&
                  !(row.values & line.words);
    outside_add(&b->waiting, line);
    if (*b->fault || is_note)
        return;
    int at = fits && row.values & line.words ? __builtin_ctzll(row.values & line.words) : b->key;
    if (fits && at >= 0 && at < r->count) {
        text_format(b->word, sizeof b->word, "%s", r->fields[at]);
        text_format(b->fault, sizeof b->fault, "line %" PRId64 ": \"%.40s\" in %s is not %s", line.line,
                    r->fields[at], label_of(&b->layout->heading.at[at]).text,
                    b->layout->heading.at[at].kind == CELL_DATE ? "a date" : "a finite number");
    } else {
        text_format(b->fault, sizeof b->fault, "line %" PRId64 " has %d fields, and the other rows have %d",
                    line.line, line.filled > b->width ? line.filled : line.count, b->width);
    }
}

static void refuse(const body *b) {
    fault_set(b->records->fault, ACGP_ERROR_DATA, "%s; correct it%s", b->fault,
              *b->word ? " or leave it empty" : ", or quote a value that holds the separator");
    if (*b->word)
        remedies_add(b->purpose->remedies, SET_MISSING, "%s", b->word);
    const heading *h = &b->layout->heading;
    if (!h->named && !b->waiting.data_count && b->rows < ENDING_LINES) /* it may be the names */
        remedies_add(b->purpose->remedies, SET_SKIP, "%" PRId64, b->waiting.first - 1);
    if (!*b->word && h->at[b->width - 1].kind == CELL_TEXT)
        remedies_add(b->purpose->remedies, SET_IGNORE, "%d", b->width);
}

/* Results go line for line with the rows to predict at, so there a last row that is bad is refused too. */
static void finish(const body *b) {
    fault *f = b->records->fault;
    const outside *below = &b->waiting;
    if (b->resumed > 2 && *b->word)
        refuse(b);
    else if (b->resumed > 2 || (below->data_count > 2 && b->ended &&
                                finder_is_rival((double)below->data_count, (double)b->rows))) {
        fault_set(f, ACGP_ERROR_DATA,
                  "it holds two tables, from line %" PRId64 " to %" PRId64 " and from line %" PRId64
                  " to %" PRId64 "; save them apart",
                  b->layout->first_line, b->last_line, below->first_data, below->last_data);
        remedies_add(b->purpose->remedies, SET_MAX_ROWS, "%" PRId64, b->rows);
        remedies_add(b->purpose->remedies, SET_SKIP, "%" PRId64, b->last_line);
    }
    if (*b->fault && below->first == b->last_line + 1 && (!b->rows || !b->purpose->with_targets) &&
        below->first_data == below->first)
        refuse(b);
    outside_warn(&b->within, "among the rows of", f);
    if (b->repeats.count)
        fault_warn(f,
                   "what is above the table comes again among its rows, first on line %" PRId64
                   ", and was skipped",
                   b->repeats.first);
    if (b->marks.count)
        fault_warn(f,
                   "words past the last column end %" PRId64 " of the rows, first on line %" PRId64
                   "; those words were dropped",
                   b->marks.count, b->marks.first);
    outside_warn(below, "below", f);
}

static bool take_row(body *b, int filled) {
    if (*b->fault) {
        refuse(b);
        return false;
    }
    if (b->waiting.count) {
        b->within.first = b->within.count ? b->within.first : b->waiting.first;
        b->within.count += b->waiting.count;
        b->within.last = b->waiting.last;
        b->waiting = (outside){0};
    }
    if (filled > b->width && !b->purpose->reader->given[SET_INPUTS] && !b->purpose->for_model)
        outside_add(&b->marks, (shape){b->records->line});
    b->rows++;
    b->last_line = b->records->lines->number;
    return true;
}

bool body_next(body *b) {
    records *r = b->records;
    b->last_line = b->rows ? b->last_line : b->layout->first_line - 1;
    while (records_next(r)) {
        int filled = records_filled(r);
        /* A row of bare separators is blank, except among rows to predict at, which must stay aligned. */
        if (r->line < b->layout->first_line || is_comment(b) ||
            (!filled && (b->purpose->with_targets || r->count < b->width || b->waiting.count)))
            continue;
        shape line = b->ended ? shape_of(r) : (shape){0};
        if (!b->ended && is_row(b, filled, &line) && !(line.line && stands_above(b, line)))
            return take_row(b, filled);
        if (!b->ended && stands_above(b, line))
            outside_add(&b->repeats, line);
        else
            hold_back(b, line);
    }
    if (!r->fault->status)
        finish(b);
    return false;
}
