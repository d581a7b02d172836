/* Random tables in random wrappings. Each comes back as it was written, or is refused. */
#include "support.h"

#include "base/random.h"
#include "base/words.h"

#include <time.h>

enum { MOST_COLUMNS = 7, MOST_ROWS = 320, FILES = 125, FIRST_DAY = 18000 };
typedef enum { MEASURE, WHOLE, DAY, LEVEL } kind;

typedef struct {
    uint64_t state;
    int rows, columns;
    kind kinds[MOST_COLUMNS];
    int cells[MOST_ROWS][MOST_COLUMNS]; /* hundredths, units, days or levels */
    const char *names[MOST_COLUMNS], *separator, *line_end;
    bool named, commas, quoted;
    const char *counter,
        *code; /* the name of a first column that numbers the rows; a code for no value; or NULL */
    bool lacks[MOST_ROWS]; /* the row has that code for its target */
    int padding[2];        /* the separators that end a line of names, and a row */
    words file;
} wrapped;

static int below(wrapped *w, int limit) {
    return (int)(mix64(w->state += 0x9e3779b97f4a7c15U) % (uint64_t)limit);
}

static bool one_in(wrapped *w, int cases) {
    return !below(w, cases);
}

static void choose_blemishes(wrapped *w) {
    static const char *const counters[] = {"id", "No", "RECORD", "", "Obs"},
                             *const codes[] = {"-999", "-9999", "99999", "-32768"},
                             *const letters[] = {"h", "m", "s", "t", "u", "v", "a"};
    bool blanks = *w->separator == ' ';
    w->counter = w->named && w->rows >= 10 && one_in(w, 4) ? counters[below(w, COUNT(counters))] : NULL;
    w->counter = w->counter && !*w->counter && blanks ? "idx" : w->counter;
    w->code = one_in(w, 4) ? codes[below(w, COUNT(codes))] : NULL;
    for (int k = 0; w->code && k < 3; k++)
        w->lacks[2 + below(w, w->rows - 2)] = true;
    for (int c = 0, is_short = one_in(w, 5); is_short && c < w->columns; c++)
        w->names[c] = letters[c];
    for (int k = 0, padded = !blanks && one_in(w, 4); padded && k < 2; k++)
        w->padding[k] = below(w, 3);
}

static void choose_table(wrapped *w) {
    static const char *const names[] = {"depth", "Temp", "flow_rate", "x",   "pH",
                                        "NO2",   "site", "Wind",      "q50", "y"},
                             *const separators[] = {",", ",", ";", "\t", "|", " ", "   ", ", "};
    w->rows = 8 + below(w, one_in(w, 4) ? MOST_ROWS - 8 : 40);
    w->columns = 2 + below(w, MOST_COLUMNS - 1);
    w->separator = separators[below(w, COUNT(separators))];
    w->line_end = one_in(w, 3) ? "\r\n" : "\n";
    w->named = !one_in(w, 6);
    w->quoted = one_in(w, 5);
    w->commas = strchr(";\t", *w->separator) && one_in(w, 2);
    for (int c = 0, first = below(w, COUNT(names)); c < w->columns; c++) {
        w->names[c] = names[(first + c) % COUNT(names)];
        w->kinds[c] = c + 1 == w->columns || one_in(w, 2) ? MEASURE : (kind)below(w, LEVEL + 1);
        for (int r = 0; r < w->rows; r++)
            w->cells[r][c] = w->kinds[c] == LEVEL ? (r < 2 ? r : below(w, 2))
                             : w->kinds[c] == DAY ? FIRST_DAY + r
                                                  : below(w, 6000) - 1000;
    }
}

/* A ~ stands for the separator. */
static void put_line(wrapped *w, const char *line) {
    for (; *line; line++)
        words_put(&w->file, *line == '~' ? "%s" : "%.1s", *line == '~' ? w->separator : line);
    words_put(&w->file, "%s", w->line_end);
}

static void put_words(wrapped *w, const char *first, const char *const *all) {
    const char *quote = w->quoted ? "\"" : "";
    if (w->counter)
        words_put(&w->file, "%s%s", first, w->separator);
    for (int c = 0; c < w->columns; c++)
        words_put(&w->file, "%s%s%s%s", c ? w->separator : "", quote, all[c], quote);
    put_line(w, &"~~"[2 - w->padding[0]]);
}

static void put_row(wrapped *w, int r, bool marks) {
    if (w->counter)
        words_put(&w->file, "%d%s", r + 1, w->separator);
    for (int c = 0; c < w->columns; c++) {
        int cell = w->cells[r][c];
        char day[16];
        struct tm at;
        words_put(&w->file, "%s", c ? w->separator : "");
        if (w->kinds[c] == DAY && strftime(day, sizeof day, "%F", gmtime_r(&(time_t){86400L * cell}, &at)))
            words_put(&w->file, "%s", day);
        if (w->kinds[c] == LEVEL)
            words_put(&w->file, "%s", cell ? "south" : "north");
        if (w->kinds[c] == WHOLE)
            words_put(&w->file, "%d", cell);
        if (w->lacks[r] && c + 1 == w->columns)
            words_put(&w->file, "%s", w->code);
        else if (w->kinds[c] == MEASURE)
            words_put(&w->file, "%s%d%c%02d%s", cell < 0 ? "-" : "", abs(cell) / 100, w->commas ? ',' : '.',
                      abs(cell) % 100, marks && one_in(w, 5) ? one_in(w, 2) ? "*" : "#" : "");
    }
    put_line(w, &"~~"[2 - w->padding[1]]);
}

static void put_preamble(wrapped *w) {
    static const char *const lines[] = {"Readings of the upper station, 2019 to 2021",
                                        "Exported by the logger",
                                        "# made on 2021-03-04; do not edit",
                                        "% version 2",
                                        "Latitude: 45.5",
                                        "Serial~20331",
                                        "Interval~15~minutes",
                                        "\"Title: shed, east wall\"",
                                        "Provisional data are marked with a *.",
                                        "------------",
                                        ""};
    int titled = w->columns == 2 && !strcmp(w->separator, ", "); /* where the first would be two good names */
    for (int count = one_in(w, 4) ? 0 : 1 + below(w, 6); count > 0; count--)
        put_line(w, lines[titled + below(w, COUNT(lines) - titled)]);
    for (int r = 0, count = w->named && one_in(w, 6) ? w->rows / 4 : 0; r < count; r++)
        put_line(w, r ? text("%d~%d", r, 2000 + r) : "month~year");
    /* Without names or a gap, nothing could tell a last line of that from a row. */
    if (w->file.text && (!w->named || one_in(w, 2)))
        put_line(w, "");
}

static void put_footer(wrapped *w) {
    static const char *const lines[] = {"Source: the water board",
                                        "* estimated",
                                        "# end of data",
                                        "Temp: at 2 m, in the shade",
                                        "Rows~40~checked~by~hand~on~the~day",
                                        "Last updated 2021-06-01",
                                        "",
                                        "(c) 2021"};
    const char *total = w->counter ? "Total~" : "";
    for (int c = 0; c < w->columns; c++) {
        int sum = 0;
        for (int r = 0; r < w->rows; r++)
            sum += w->lacks[r] && c + 1 == w->columns ? 0 : w->cells[r][c];
        total = text("%s%s%s", total, c ? "~" : "",
                     !*total                ? "Total"
                     : w->kinds[c] > WHOLE  ? "all"
                     : w->kinds[c] == WHOLE ? text("%d", sum)
                                            : text("%s%d%c%02d", sum < 0 ? "-" : "", abs(sum) / 100,
                                                   w->commas ? ',' : '.', abs(sum) % 100));
    }
    if (one_in(w, 4))
        put_line(w, total);
    for (int count = one_in(w, 2) ? 0 : 1 + below(w, 5); count > 0; count--)
        put_line(w, lines[below(w, COUNT(lines) - (w->kinds[0] == LEVEL))]); /* or the last is a good row */
}

static void wrap(wrapped *w) {
    static const char *const units[] = {"m", "degC", "(mm)", "[kg]", "m/s", "%", "hPa"};
    const char *own[MOST_COLUMNS];
    for (int c = 0; c < w->columns; c++)
        own[c] = units[below(w, COUNT(units) - !c * 2)];
    bool has_units = w->named && one_in(w, 3), marks = one_in(w, 4);
    int page = w->named && one_in(w, 5) ? 5 + below(w, 30) : w->rows;
    put_preamble(w);
    for (int r = 0; r < w->rows; r++) {
        if (w->named && r % page == 0)
            put_words(w, w->counter, w->names);
        if (has_units && r % page == 0)
            put_words(w, "[-]", own);
        put_row(w, r, marks);
    }
    put_footer(w);
}

static bool is_the_table(const wrapped *w, acgp_data *data) {
    int inputs = acgp_data_inputs(data), expected = 0, rows = 0;
    for (int r = 0; r < w->rows; r++)
        rows += !w->lacks[r];
    for (int c = 0; c + 1 < w->columns; c++)
        expected += 1 + (w->kinds[c] == LEVEL);
    if (acgp_data_rows(data) != rows || inputs != expected)
        return false;
    double *x = doubles((int64_t)w->rows * (inputs + 1)), *y = x + (int64_t)w->rows * inputs;
    OK(acgp_data_copy(data, x, y, NULL));
    bool same = true;
    for (int r = 0; r < w->rows; r++) {
        for (int c = 0; c < w->columns && !w->lacks[r]; c++) {
            int cell = w->cells[r][c];
            double read = c + 1 == w->columns ? *y++ : *x++;
            same &= w->kinds[c] == LEVEL ? read == !cell && *x++ == cell
                                         : read == (w->kinds[c] == DAY     ? 86400.0 * cell
                                                    : w->kinds[c] == WHOLE ? cell
                                                                           : cell / 100.0);
            const acgp_column *found;
            OK(acgp_data_column(data, c, &found));
            const char *name = found->name;
            same &= !strcmp(name ? name : "", w->named ? w->names[c] : "");
        }
    }
    return same;
}

LOOP_TEST(a_wrapped_table_comes_back_or_is_refused, 8) {
    acgp_reader *reader;
    OK(acgp_reader_create(context, &reader));
    int refused = 0;
    for (int seed = _i * FILES; seed < (_i + 1) * FILES; seed++) {
        static wrapped w;
        w = (wrapped){mix64(seed), .file = {&(fault){0}}};
        choose_table(&w);
        choose_blemishes(&w);
        wrap(&w);
        acgp_data *data = NULL;
        acgp_status status = acgp_reader_read(reader, write_text("table", w.file.text), &data);
        ck_assert_msg(status ? status == ACGP_ERROR_DATA : is_the_table(&w, data),
                      "seed %d gives another table: %.900s", seed, w.file.text);
        refused += status != ACGP_OK;
        acgp_data_destroy(data);
        free(w.file.text);
    }
    ck_assert_int_le(refused, FILES / 100);
    acgp_reader_destroy(reader);
}
