/* Rows of totals and of averages. A label alone proves nothing, since "average" may be a level. */
#include "tools/table/suspects.h"

#include <inttypes.h>
#include <math.h>

static const char *const words[] = {"total",  "totals", "subtotal", "sum",  "summe",  "gesamt",
                                    "totale", "all",    "overall",  "mean", "average"};
enum { WORDS = sizeof words / sizeof *words, SURE_WORDS = 3 };

int summary_word(const char *field) {
    const char *last = strrchr(field, ' ');
    for (const char *at = field; at; at = last && at == field ? last + 1 : NULL)
        for (int word = 0; word < WORDS && strchr("tsgaom", *at | 0x20); word++)
            if ((*at | 0x20) == *words[word] && cell_is_among(at, strcspn(at, " :("), words[word]))
                return word;
    return -1;
}

bool summary_may_be_last(const double *values, int64_t rows) {
    int smaller = 0;
    for (int k = 0; k < 16; k++)
        smaller += !(2.5 * fabs(values[k * (rows - 1) / 16]) > fabs(values[rows - 1]));
    return smaller >= 10;
}

typedef struct {
    double count, sum, least, most;
} summary;

static void add(summary *s, double value) {
    if (!isnan(value))
        *s = (summary){s->count + 1, s->sum + value, s->count && s->least < value ? s->least : value,
                       s->count && s->most > value ? s->most : value};
}

/* `margin` is how much greater than any of its terms it has to be. */
static bool is_sum(double value, summary s, double margin) {
    return fabs(s.sum) > margin * fmax(-s.least, s.most) && fabs(value - s.sum) <= 0.005 * fabs(s.sum);
}

static bool is_mean(double value, summary s) {
    return s.count > 2 && fabs(value - s.sum / s.count) < 0.01 * (s.most - s.least);
}

typedef struct {
    int present, sums, either; /* the columns that have a value there, a sum, and a sum or a mean */
    bool is_grand;             /* in one it is the sum of all, and far greater than any */
} votes;

/* Each labelled row is compared with all the plain ones, and with those up to the labels before and after it.
 */
static void vote(const double *values, int64_t end, const labelled *rows, int labels, summary *blocks,
                 votes *found) {
    summary all = {0};
    memset(blocks, 0, (labels + 1) * sizeof *blocks);
    for (int64_t row = 0, k = 0; row < end; row++) {
        bool is_labelled = k < labels && row == rows[k].row;
        if (!is_labelled || rows[k].word < 0)
            add(&blocks[k], values[row]);
        if (!is_labelled)
            add(&all, values[row]);
        k += is_labelled;
    }
    for (int k = 0; k < labels; k++) {
        double value = values[rows[k].row];
        found[k].present += !isnan(value) && all.most > all.least;
        bool is_grand =
                 all.count >= 5 && is_sum(value, all, 2.5) && fabs(value - all.sum) <= 1e-3 * fabs(value),
             sums = is_grand || (rows[k].word >= 0 && (is_sum(value, all, 1) || is_sum(value, blocks[k], 1) ||
                                                       is_sum(value, blocks[k + 1], 1)));
        found[k].is_grand |= is_grand;
        found[k].sums += sums;
        found[k].either +=
            sums || is_mean(value, all) || is_mean(value, blocks[k]) || is_mean(value, blocks[k + 1]);
    }
}

/* A word marks summaries if half of its rows bear that out. Small whole numbers often add up by chance, so
 * under any but the surest words most columns have to. A last row without one needs two sums, or a gap.
 */
void suspect_summaries(const collector *all, int count, int64_t end, labelled *rows, int labels) {
    const collector *target = all + all->purpose->schema->input_columns;
    summary *blocks = host_alloc(all->fault, labels + 1, sizeof *blocks);
    votes *found = host_alloc(all->fault, labels, sizeof *found);
    labelled *last = rows + labels - 1;
    int members[WORDS] = {0}, borne[WORDS] = {0};
    bool lacks_input = false, target_sums = false;
    for (const collector *c = all; c < all + count && blocks && found; c++) {
        if (!c->values)
            continue;
        int before = found[labels - 1].sums;
        if (c->column->kind == CELL_NUMBER)
            vote(c->values, end, rows, labels, blocks, found);
        lacks_input |= c->is_input && isnan(c->values[last->row]);
        target_sums |= c == target && found[labels - 1].sums > before;
    }
    for (int k = 0; k < labels && blocks && found && rows[k].word >= 0; k++) {
        members[rows[k].word]++;
        borne[rows[k].word] += rows[k].is_summary = found[k].is_grand ||
                                                    2 * found[k].either > found[k].present ||
                                                    (found[k].sums && rows[k].word < SURE_WORDS);
    }
    for (int k = 0; k < labels && rows[k].word >= 0; k++)
        rows[k].is_summary &= 2 * borne[rows[k].word] >= members[rows[k].word];
    if (last->word < 0 && found)
        last->is_summary = target_sums && (lacks_input || found[labels - 1].sums > 1);
    if (!last->is_summary && !all->fault->status && last->row && last->row == end - 1 && target->values &&
        !isnan(target->values[last->row]) &&
        (last->word < 0 ? target_sums : last->word < SURE_WORDS && members[last->word] == 1)) {
        fault_set(all->fault, ACGP_ERROR_DATA,
                  "line %" PRId64 " may be a row of totals, by its %s alone; remove it if it is", last->line,
                  last->word < 0 ? "target" : "label");
        remedies_add(all->purpose->remedies, SET_MAX_ROWS, "%" PRId64, last->row);
        remedies_add_column(all->purpose->remedies, SET_NUMBERS, target->column);
    }
    free(blocks);
    free(found);
}
