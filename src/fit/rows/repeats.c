/* A site is suspect if its rows are some smaller set of rows several times over. Rounded, sparse and capped
 * targets make such sites by chance, so each site gets a chance of that, and Selective SeqStep+ (Barber and
 * Candes, 2015) picks the suspects, with the other replicated sites as its controls. */
#include "fit/rows/repeats.h"

#include "base/statistics.h"

#include <stdlib.h>

/* The false discovery rate among sites that lose their copies, and the chance below which a whole table
 * counts as stacked. */
static const double copies_false_share = 0.05, copies_stacked_chance = 1e-6;

typedef struct {
    int64_t rows, copies; /* the second divides the count of each distinct row there */
    double target;        /* of its first row */
    double squares;       /* of the others' differences from that */
    double chance;
} site;

typedef struct {
    partition places, kinds; /* by the inputs, and by every value */
    int64_t *counts;         /* of each kind of row */
    site *sites;
    int64_t stacked; /* how many times over the whole table is there */
} census;

/* Targets in order, to count one among. */
typedef struct {
    double *values;
    int64_t count;
} tally;

static int64_t common_divisor(int64_t a, int64_t b) {
    return b ? common_divisor(b, a % b) : a;
}

static void count_rows(census *c, const double *y) {
    for (int64_t row = 0; row < c->kinds.rows; row++)
        c->counts[c->kinds.of_row[row]]++;
    for (int64_t row = 0; row < c->kinds.rows; row++) {
        site *at = &c->sites[c->places.of_row[row]];
        at->target = at->rows++ ? at->target : y[row];
        at->squares += square(y[row] - at->target);
        at->copies = common_divisor(c->counts[c->kinds.of_row[row]], at->copies);
        c->stacked = common_divisor(at->copies, c->stacked);
    }
    if (!c->stacked || pow((double)c->stacked, -(double)c->kinds.count) > copies_stacked_chance)
        c->stacked = 1;
}

static bool is_suspect(const census *c, const site *at) {
    return at->copies > c->stacked;
}

static tally tally_targets(const census *c, bool of_suspects, int64_t stride, fault *f) {
    tally t = {.values = host_alloc(f, ceil_div(c->places.count, stride), sizeof(double))};
    for (int64_t i = 0; t.values && i < c->places.count; i += stride)
        if (!of_suspects || is_suspect(c, &c->sites[i]))
            t.values[t.count++] = c->sites[i].target;
    if (t.values)
        sort_ascending(t.values, t.count);
    return t;
}

static int64_t count_below(tally t, double value) {
    int64_t low = 0;
    for (int64_t high = t.count; low < high;) {
        int64_t middle = (low + high) / 2;
        if (t.values[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The share of the other sites that have this target. */
static double frequency(tally t, double value, bool has_own) {
    int64_t others = count_below(t, nextafter(value, INFINITY)) - count_below(t, value) - has_own;
    return (double)others / (double)max64(1, t.count - has_own);
}

/* The chance that rounding makes two replicates agree: its step times the density of their difference at 0.
 */
static double rounding_chance(const census *c, tally targets) {
    double step = INFINITY, squares = 0, pairs = 0;
    for (int64_t i = 1; i < targets.count; i++)
        if (targets.values[i] > targets.values[i - 1])
            step = fmin(step, targets.values[i] - targets.values[i - 1]);
    for (const site *at = c->sites; at < c->sites + c->places.count; at++) {
        squares += at->squares;
        pairs += at->squares > 0 ? (double)(at->rows - at->copies) : 0;
    }
    return pairs > 0 ? step / sqrt(2 * M_PI * squares / pairs) : 0;
}

/* A site is suspect only if its first row has a twin among the others. */
static void find_chances(census *c, fault *f) {
    int64_t stride = ceil_div(c->places.count, MEASURED_ROWS);
    tally all = tally_targets(c, false, stride, f), suspects = tally_targets(c, true, 1, f);
    double rounding = f->status ? 0 : rounding_chance(c, all);
    for (int64_t i = 0; i < c->places.count && !f->status; i++) {
        site *at = &c->sites[i];
        int64_t others = at->rows / c->stacked - 1;
        at->chance =
            others ? (double)others * fmax(rounding, fmax(frequency(all, at->target, i % stride == 0),
                                                          frequency(suspects, at->target, is_suspect(c, at))))
                   : 1;
    }
    free(all.values);
    free(suspects.values);
}

static int by_chance(const void *left, const void *right) {
    const site *a = left, *b = right;
    return (a->chance > b->chance) - (a->chance < b->chance);
}

/* The greatest chance at which a suspect is still thinned, or -1. */
static double choose_threshold(const census *c, fault *f) {
    site *ranked = host_alloc(f, c->places.count, sizeof *ranked);
    int64_t count = 0;
    for (int64_t i = 0; ranked && i < c->places.count; i++)
        if (c->sites[i].chance < 1)
            ranked[count++] = c->sites[i];
    if (ranked)
        qsort(ranked, count, sizeof *ranked, by_chance);
    double threshold = -1, suspects = 0, control_odds = 0;
    for (int64_t i = 0; i < count; i++) {
        double odds = ranked[i].chance / (1 - ranked[i].chance);
        suspects += is_suspect(c, &ranked[i]);
        control_odds += is_suspect(c, &ranked[i]) ? 0 : odds;
        if ((i + 1 == count || ranked[i + 1].chance > ranked[i].chance) &&
            odds + control_odds <= copies_false_share * suspects)
            threshold = ranked[i].chance;
    }
    free(ranked);
    return threshold;
}

/* Each kind of row keeps its first few. */
static bool mark_copies(census *c, double threshold, bool *dropped) {
    bool any = false;
    for (int64_t row = 0, known = 0; row < c->kinds.rows; row++) {
        const site *at = &c->sites[c->places.of_row[row]];
        int64_t kind = c->kinds.of_row[row];
        if (kind == known)
            c->counts[known++] /= at->chance <= threshold ? at->copies : c->stacked;
        dropped[row] = c->counts[kind]-- <= 0;
        any = any || dropped[row];
    }
    return any;
}

void repeats_drop(sample *s, fault *f) {
    census c = {.places = partition_rows(s->columns, s->data.rows, s->data.inputs, f)};
    c.kinds = partition_refine(c.places, s->data.y.values, 2 + s->data.extra_count, f);
    bool *dropped = c.kinds.of_row ? host_alloc(f, s->data.rows, sizeof *dropped) : NULL;
    c.counts = dropped ? host_alloc(f, c.kinds.count, sizeof *c.counts) : NULL;
    c.sites = c.counts ? host_alloc(f, c.places.count, sizeof *c.sites) : NULL;
    if (c.sites) {
        count_rows(&c, s->data.y.values);
        find_chances(&c, f);
        double threshold = f->status ? -1 : choose_threshold(&c, f);
        if (!f->status && mark_copies(&c, threshold, dropped))
            sample_drop(s, dropped);
    }
    free(c.places.of_row);
    free(c.kinds.of_row);
    free(c.counts);
    free(c.sites);
    free(dropped);
}
