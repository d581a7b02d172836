#include "fit/repeats.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    uint64_t site; /* a hash of the inputs, and of any targets after the first */
    double target, noise;
    int64_t row;
} entry;

static int by_site_and_target(const void *left, const void *right) {
    const entry *a = left, *b = right;
    if (a->site != b->site)
        return a->site < b->site ? -1 : 1;
    if (a->target != b->target || a->noise != b->noise)
        return (a->target != b->target ? a->target < b->target : a->noise < b->noise) ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static uint64_t site_of(const sample *s, int64_t row) {
    uint64_t hash = 0;
    for (int d = 0; d < s->data.inputs + s->data.more_count; d++) {
        double value = s->columns[(d < s->data.inputs ? d : d + 2) * s->data.rows + row] +
                       0.0; /* which makes -0 into 0 */
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        hash = mix64(hash ^ bits);
    }
    return hash;
}

/* The rows that may share their site, sorted. Two bits a bucket spare the others the sort. */
static entry *shared_sites(const sample *s, size_t *count, fault *f) {
    int64_t rows = s->data.rows;
    uint64_t buckets = 16 * (uint64_t)rows;
    unsigned char *seen = host_alloc(f, 4, rows);
    entry *entries = NULL;
    size_t capacity = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int64_t row = 0; row < rows && !f->status; row++) {
            uint64_t site = site_of(s, row), bucket = site % buckets;
            unsigned once = 1U << 2 * (bucket % 4), twice = 2 * once;
            const double *target = s->columns + s->data.inputs * rows + row;
            if (pass == 0)
                seen[bucket / 4] |= seen[bucket / 4] & once ? twice : once;
            else if (seen[bucket / 4] & twice &&
                     host_reserve(f, &entries, &capacity, *count + 1, sizeof(entry)))
                entries[(*count)++] =
                    (entry){.site = site, .target = *target, .noise = target[rows], .row = row};
        }
    }
    if (entries)
        qsort(entries, *count, sizeof *entries, by_site_and_target);
    free(seen);
    return entries;
}

static const entry *end_of_run(const entry *first, const entry *end, bool same_target) {
    const entry *at = first;
    while (at < end && at->site == first->site &&
           (!same_target || (at->target == first->target && at->noise == first->noise)))
        at++;
    return at;
}

/* Whether the sites whose rows all agree are no more than rounded targets would give. The sites whose rows
 * differ show the noise, and the least step between their targets shows the rounding. */
static bool agreement_is_chance(const entry *entries, const entry *end) {
    double agreeing = 0, differing = 0, squares = 0, freedom = 0, step = INFINITY;
    for (const entry *first = entries, *next; first < end; first = next) {
        next = end_of_run(first, end, false);
        agreeing += next - first > 1 && first->target == next[-1].target;
        if (first->target == next[-1].target)
            continue;
        double mean = 0;
        for (const entry *at = first; at < next; at++)
            mean += at->target / (double)(next - first);
        for (const entry *at = first; at < next; at++) {
            squares += pow(at->target - mean, 2);
            step = at > first && at->target > at[-1].target ? fmin(step, at->target - at[-1].target) : step;
        }
        freedom += (double)(next - first - 1);
        differing++;
    }
    double chance = differing ? fmin(0.8, 2 * step / sqrt(4 * M_PI * squares / freedom)) : 0;
    return agreeing * (1 - chance) <= differing * chance + sqrt(differing * chance);
}

static int64_t common_divisor(int64_t a, int64_t b) {
    return b ? common_divisor(b, a % b) : a;
}

/* The greatest number of times that these rows could be copies of a smaller table. */
static int64_t copies_of(const entry *first, const entry *end) {
    int64_t copies = 0;
    for (const entry *at = first; at < end; at = end_of_run(at, end, true))
        copies = common_divisor(end_of_run(at, end, true) - at, copies);
    return copies;
}

static bool mark_copies(const entry *first, const entry *end, bool *dropped) {
    int64_t copies = copies_of(first, end);
    for (const entry *at = first; copies > 1 && at < end; at++)
        dropped[at->row] = (at - first) % copies != 0;
    return copies > 1;
}

void repeats_drop(sample *s, fault *f) {
    size_t count = 0;
    entry *entries = f->status ? NULL : shared_sites(s, &count, f);
    bool *dropped = entries ? host_alloc(f, s->data.rows, sizeof *dropped) : NULL, any = false;
    if (dropped && !f->status) {
        const entry *end = entries + count;
        bool chance = copies_of(entries, end) == 1 && agreement_is_chance(entries, end);
        for (const entry *first = entries; first < end && !chance; first = end_of_run(first, end, false))
            any = mark_copies(first, end_of_run(first, end, false), dropped) || any;
    }
    if (any)
        sample_drop(s, dropped);
    free(dropped);
    free(entries);
}
