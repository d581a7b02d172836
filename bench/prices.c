#include "prices.h"

/* The rates are a little below the rated ones, and have never been checked on a card. */
const card cards[CARDS] = {
    {"titan-rtx", "Titan RTX", 32, {0.45e12, 12e12}, 550e9, 12e9, 5e-6, 1e-4, {1, 1, 1, 1, 1, 1, 1, 1}},
    {"v100", "V100", 2, {6e12, 12e12}, 750e9, 12e9, 5e-6, 1e-4, {1, 1, 1, 1, 1, 1, 1, 1}}};

const char *const cost_names[COSTS] = {"algebra_in_double",
                                       "algebra_in_single",
                                       "entries_in_double",
                                       "entries_in_single",
                                       "groups",
                                       "search",
                                       "vectors",
                                       "copies"};

/* For each column of a factor or a solve; and the share of the card's rate that batched routines reach. */
static const double chain_seconds = 5e-7, batched_share = 0.5;
/* A thread's search is taken to be so many times slower than a core's, with at most so many in flight. */
static const double search_slowness = 100, searches_at_once = 4000;

static double seconds_of(const card *c, bool single, double operations, double bytes) {
    return fmax(operations / c->rate[single], bytes / c->bandwidth);
}

price price_algebra(const card *c, block out, double operations, int64_t chain) {
    /* A thin result has to read as many numbers as it multiplies. */
    double read = operations / 2 / (double)max64(1, min64(out.rows, out.columns)) * (out.single ? 4 : 8);
    double bytes = 2 * block_bytes(out) + read;
    return (price){COST_DOUBLE_ALGEBRA + out.single,
                   seconds_of(c, out.single, operations, bytes) + (double)chain * chain_seconds, 1,
                   operations, bytes};
}

price price_vectors(const card *c, double bytes, int launches) {
    return (price){COST_VECTORS, bytes / c->bandwidth, launches, 0, bytes};
}

/* An instruction counts as two operations. Single has a fifth of an FP64 instruction for each axis, as the
 * ptx tests count. */
static double entry_seconds(const card *c, const device_term *term, bool single, bool derived) {
    double axes = term->axis_count * (term_is_periodic(term->kind) ? 8 : 1) * (1 + derived),
           shape = term->axis_count ? 1 + 0.3 * derived : 0;
    if (!single)
        return 2 * (45 * shape + 3 * axes) / c->rate[0];
    return 2 * (25 * shape + 5 * axes) / c->rate[1] +
           2 * (term_is_radial(term->kind) ? 0.2 * (1 + axes) : axes) / c->rate[0];
}

/* A difference, a product and a sum for each axis; and as many again for the derivatives. */
static double entry_operations(const device_term *term, bool derived) {
    return 3.0 * term->axis_count * (1 + derived);
}

static double kernel_operations(const expansion *k, bool derived) {
    double operations = 0;
    for (int t = 0; t < k->term_count; t++)
        operations += entry_operations(&k->terms[t], derived);
    return operations;
}

static price of_entries(const card *c, bool single, double seconds, int launches, double operations,
                        double bytes) {
    return (price){COST_DOUBLE_ENTRIES + single, fmax(seconds, bytes / c->bandwidth), launches, operations,
                   bytes};
}

static double entries_of(points a, points b, bool lower) {
    return (double)a.count * ((double)b.count - (lower ? (double)min64(a.count, b.count) / 2 : 0));
}

price price_fill(const card *c, const fill_job *job) {
    double entries = entries_of(job->a, job->b, job->lower);
    return of_entries(c, job->out.single, entries * entry_seconds(c, &job->term, job->out.single, false), 1,
                      entries * entry_operations(&job->term, false), block_bytes(job->out));
}

price price_contract(const card *c, const contract_job *job) {
    double entries = entries_of(job->a, job->b, job->lower);
    bool derived = job->by != BY_NOTHING;
    return of_entries(c, job->single, entries * entry_seconds(c, &job->term, job->single, derived), 2,
                      entries * (2 + entry_operations(&job->term, derived)),
                      block_bytes(job->m) + block_bytes(job->factor));
}

static double kernel_seconds(const card *c, const expansion *k, bool single, bool derived) {
    double seconds = 0;
    for (int p = 0; p < k->product_count; p++)
        for (int t = 0; t < k->term_count; t++)
            seconds += k->products[p] >> t & 1 ? entry_seconds(c, &k->terms[t], single, derived) : 0;
    return seconds;
}

/* A card makes every entry of the square, and twice for the derivatives. */
price price_product(const card *c, const product_job *job) {
    double each =
        kernel_seconds(c, &job->kernel, job->single, job->u != NULL) + 2 * BUNDLE / c->rate[job->single];
    double entries = entries_of(job->x, job->x, false) / (double)job->parts;
    return of_entries(c, job->single, entries * each * (job->u ? 2 : 1), 2,
                      entries / 2 * (kernel_operations(&job->kernel, job->u != NULL) + 4 * BUNDLE), 0);
}

price price_groups(const card *c, const group_job *job, int64_t count) {
    const group_layout *g = &job->layout;
    bool solves = g->task != GROUPS_VALUE && g->task != GROUPS_MOMENTS, derives = g->task == GROUPS_GRADIENT;
    double size = g->size, sides = g->own + 2 * g->targets,
           operations = size * size * (size / 3 + (solves + 2 * derives) * sides),
           entries = size * size / 2 *
                     (kernel_seconds(c, &job->kernel, false, false) +
                      derives * (job->information ? 3 : 1) * kernel_seconds(c, &job->kernel, false, true));
    return (price){COST_GROUPS,
                   (double)count *
                           (entries + seconds_of(c, false, operations / batched_share, 4 * 8 * size * size)) +
                       (1 + solves) * size * chain_seconds,
                   3 + job->kernel.term_count * (1 + 2 * derives) + 3 * solves + 7 * derives,
                   (double)count * (operations + size * size / 2 * kernel_operations(&job->kernel, derives))};
}

price price_search(double core_seconds, int64_t queries) {
    return (price){COST_SEARCH, core_seconds * search_slowness / fmin((double)queries, searches_at_once), 1};
}
