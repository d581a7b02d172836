/* A table in memory: its text goes through the collectors, as a file's does. */
#include "base/text.h"
#include "tools/table/finder.h"
#include "tools/table/gathering.h"
#include "tools/table/tally.h"
#include "tools/table/unicode.h"

/* Trimmed, in `copy` if need be. A number's text is the level that it is in a file. */
static const char *text_at(const acgp_frame_column *c, int64_t row, char copy[MAX_LEVEL_BYTES]) {
    double value = c->values[row];
    if (!isnan(value) && c->kind != ACGP_INPUT_LEVEL)
        return text_from_number(copy, value), copy;
    const char *text = isnan(value) ? "" : c->texts[(int64_t)value];
    size_t length = strlen(text);
    return length < MAX_LEVEL_BYTES ? utf8_trim(memcpy(copy, text, length + 1), length) : text;
}

static bool is_sound(const acgp_frame_column *c, int64_t rows) {
    bool sound = c->name && c->values && utf8_valid(c->name, strlen(c->name)),
         is_text = c->kind == ACGP_INPUT_LEVEL;
    for (int64_t i = 0; sound && is_text && i < c->text_count; i++)
        sound = c->texts && c->texts[i] && utf8_valid(c->texts[i], strlen(c->texts[i]));
    for (int64_t row = 0; sound && is_text && row < rows; row++)
        sound = !(c->values[row] < 0 || c->values[row] >= (double)c->text_count);
    return sound;
}

static void judge(heading *h, int position, const acgp_frame_column *given, int64_t rows, fault *f) {
    column *c = &h->at[position];
    tally first = {0};
    char copy[MAX_LEVEL_BYTES];
    if (!is_sound(given, rows)) {
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "column %d has a NULL, a text that is not UTF-8, or an index past its texts", position + 1);
        return;
    }
    if (*given->name)
        heading_name(h, position, given->name, f);
    c->kind = given->kind == ACGP_INPUT_DATE ? CELL_DATE : CELL_NUMBER;
    /* A category counts as kept, so that it is never left out as an identifier. */
    c->told = 1 << SET_NUMBERS | (given->is_category != 0) << SET_KEEP;
    for (int64_t row = 0; given->kind == ACGP_INPUT_LEVEL && row < rows && row < SAMPLE_ROWS; row++)
        tally_add(&first, text_at(given, row, copy));
    if (given->kind == ACGP_INPUT_LEVEL && !f->status)
        tally_judge(&first, c);
}

/* A number for a date is seconds, unless the model's dates were digits and it is such a one. */
static void collect(collector *c, const acgp_frame_column *given, int64_t rows) {
    const gaps *missing = &c->purpose->gaps;
    char copy[MAX_LEVEL_BYTES];
    for (int64_t row = 0; row < rows && !c->fault->status; row++) {
        double value = given->values[row];
        if (given->kind == ACGP_INPUT_LEVEL || c->column->kind == CELL_TEXT) {
            const char *text = text_at(given, row, copy);
            collector_add(c, row, missing->count && gaps_have_text(missing, text) ? "" : text, row + 1);
            continue;
        }
        bool is_number = given->kind == ACGP_INPUT_NUMBER;
        double date = is_number && c->column->reading == READING_DIGITS ? cell_date_of_digits(value) : NAN;
        c->values[row] = is_number && gaps_have_number(missing, value) ? NAN
                         : is_year(1970 + floor(date / 31556952))      ? date
                                                                       : value;
        c->missing += isnan(c->values[row]) != 0;
    }
}

void table_read_frame(table *t, const acgp_frame_column *columns, int count, int64_t rows, const purpose *p,
                      fault *f) {
    heading h = heading_create(count, f);
    for (int i = 0; i < count && !f->status; i++)
        judge(&h, i, &columns[i], rows, f);
    gathering g = gathering_open(t, p, &h, f);
    t->file_rows = gathering_reserve(&g, rows) ? rows : 0;
    for (collector *c = g.collectors; c < g.collectors + g.count; c++)
        if (c->is_input)
            collect(c, &columns[c->column->position], t->file_rows);
    gathering_close(&g, ',', 0, 0);
    heading_free(&h);
}
