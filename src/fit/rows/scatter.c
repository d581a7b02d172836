#include "fit/rows/scatter.h"

#include "base/statistics.h"

#include <stdlib.h>

static int by_own_noise(const void *left, const void *right) {
    const scatter_pool *a = left, *b = right;
    return (a->own_noise > b->own_noise) - (a->own_noise < b->own_noise);
}

/* From a pool for each site to one for each own noise that replicates have. */
static void join_pools(scatter *s, int64_t sites) {
    size_t replicated = 0;
    for (int64_t site = 0; site < sites; site++)
        if (s->pools[site].freedom > 0)
            s->pools[replicated++] = s->pools[site];
    qsort(s->pools, replicated, sizeof *s->pools, by_own_noise);
    for (size_t i = 0; i < replicated; i++) {
        scatter_pool pool = s->pools[i];
        if (!s->count || s->pools[s->count - 1].own_noise != pool.own_noise)
            s->pools[s->count++] = (scatter_pool){.own_noise = pool.own_noise};
        s->pools[s->count - 1].freedom += pool.freedom / (double)sites;
        s->pools[s->count - 1].squares += pool.squares / (double)sites;
    }
}

scatter scatter_of(const sample *merged, fault *f) {
    int64_t sites = merged->data.rows;
    scatter s = {.pools = merged->unmerged && !f->status ? host_alloc(f, sites, sizeof(scatter_pool)) : NULL};
    if (!s.pools)
        return s;
    const acgp_data *rows = &merged->unmerged->data;
    double logarithms = 0, excess = 0;
    for (int t = 0; t < sample_targets(merged); t++) {
        strided y = data_with_target(rows, t).y, means = data_with_target(&merged->data, t).y;
        for (int64_t row = 0; row < rows->rows; row++) {
            int64_t site = merged->sites.of_row[row];
            s.pools[site].own_noise = strided_get(rows->noise, row, 0);
            s.pools[site].squares += square(strided_get(y, row, 0) - strided_get(means, site, 0));
            s.pools[site].freedom++;
        }
        for (int64_t site = 0; site < sites; site++) {
            s.pools[site].freedom--;
            logarithms += log(merged->noise_share[site]) / (double)sites;
        }
    }
    join_pools(&s, sites);
    for (const scatter_pool *pool = s.pools; pool < s.pools + s.count; pool++) {
        s.freedom += pool->freedom;
        excess += pool->squares - pool->freedom * pool->own_noise;
    }
    s.noise = fmax(0, excess / s.freedom);
    double best = scatter_at(&s, s.noise).value;
    s.offset = isfinite(best) ? best : 0;
    s.constant = s.offset + logarithms / 2;
    return s;
}

scatter_term scatter_at(const scatter *s, double noise) {
    scatter_term term = {.value = -s->offset};
    for (const scatter_pool *pool = s->pools; pool < s->pools + s->count; pool++) {
        double whole = noise + pool->own_noise, share = noise / whole, misfit = pool->squares / whole;
        term.value -= (pool->freedom * (LOG_2PI + log(whole)) + misfit) / 2;
        term.slope += share * (misfit - pool->freedom) / 2;
        term.information += square(share) * (misfit + pool->freedom) / 4;
    }
    return term;
}

double scatter_temper(const scatter *s, double guess) {
    return s->noise > 0 ? (guess + s->freedom * log(s->noise)) / (1 + s->freedom) : guess;
}
