#include "gp/replicates.h"

#include "base/statistics.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const int64_t *coarse; /* or NULL */
    const double *columns;
    int64_t rows;
    int width;
} keys;

static uint64_t hash_of(const keys *k, int64_t row) {
    uint64_t hash = k->coarse ? mix64(k->coarse[row]) : 0;
    for (int d = 0; d < k->width; d++) {
        double value = k->columns[d * k->rows + row] + 0.0; /* which makes -0 into 0 */
        uint64_t bits;
        memcpy(&bits, &value, sizeof bits);
        hash = mix64(hash ^ bits);
    }
    return hash;
}

static bool are_equal(const keys *k, int64_t a, int64_t b) {
    for (int d = 0; d < k->width; d++)
        if (k->columns[d * k->rows + a] != k->columns[d * k->rows + b])
            return false;
    return !k->coarse || k->coarse[a] == k->coarse[b];
}

/* An open hash table holds each class's first row, counted from 1, under the top bits of its hash. */
static partition classify(const keys *k, fault *f) {
    enum { ROW_BITS = 40, AHEAD = 16 };
    const uint64_t row_mask = ((uint64_t)1 << ROW_BITS) - 1, size = k->rows + k->rows / 2 + 1;
    uint64_t *table = f->status ? NULL : host_alloc(f, size, sizeof *table);
    partition p = {.rows = k->rows, .of_row = table ? host_alloc(f, k->rows, sizeof(int64_t)) : NULL};
    uint64_t coming[AHEAD] = {0}; /* the next rows' hashes, whose slots are on their way to the cache */
    for (int64_t row = -AHEAD; p.of_row && row < k->rows; row++) {
        uint64_t *next = coming + (row + AHEAD) % AHEAD, hash = *next, slot = hash % size;
        *next = hash_of(k, min64(row + AHEAD, k->rows - 1));
        __builtin_prefetch(table + *next % size);
        if (row < 0)
            continue;
        while (table[slot] &&
               ((table[slot] ^ hash) > row_mask || !are_equal(k, (int64_t)(table[slot] & row_mask) - 1, row)))
            slot = slot + 1 < size ? slot + 1 : 0;
        p.of_row[row] = table[slot] ? p.of_row[(table[slot] & row_mask) - 1] : p.count++;
        table[slot] = table[slot] ? table[slot] : (hash & ~row_mask) | (uint64_t)(row + 1);
    }
    free(table);
    if (p.count < k->rows && !f->status)
        return p;
    free(p.of_row);
    return (partition){.rows = k->rows, .count = k->rows};
}

partition partition_rows(const double *columns, int64_t rows, int width, fault *f) {
    return classify(&(keys){.columns = columns, .rows = rows, .width = width}, f);
}

partition partition_refine(partition coarse, const double *columns, int width, fault *f) {
    return coarse.of_row ? classify(&(keys){coarse.of_row, columns, coarse.rows, width}, f) : coarse;
}

/* Beside that of the site's first row. */
static double weight_of(const acgp_data *rows, int64_t row, int64_t first, double prior_noise) {
    double noise = data_noise(rows, row, prior_noise), first_noise = data_noise(rows, first, prior_noise);
    return noise == first_noise ? 1 : first_noise / noise;
}

/* About each site's first target, so that an offset costs no accuracy. */
static void average(const acgp_data *rows, partition sites, double prior_noise, site_table out,
                    double *means) {
    for (int64_t site = 0; site < sites.count; site++)
        means[site] = 0;
    for (int64_t row = 0; row < rows->rows; row++) {
        int64_t first = out.first_row[sites.of_row[row]];
        means[sites.of_row[row]] += weight_of(rows, row, first, prior_noise) *
                                    (strided_get(rows->y, row, 0) - strided_get(rows->y, first, 0));
    }
    for (int64_t site = 0; site < sites.count; site++)
        means[site] = strided_get(rows->y, out.first_row[site], 0) + means[site] * out.noise_share[site];
}

void replicates_merge(const acgp_data *rows, partition sites, double prior_noise, site_table out) {
    int64_t count = sites.count;
    for (int64_t row = 0, known = 0; row < rows->rows; row++) {
        int64_t site = sites.of_row[row];
        if (site == known) {
            out.first_row[known++] = row;
            out.noise_share[site] = 0;
        }
        out.noise_share[site] += weight_of(rows, row, out.first_row[site], prior_noise);
    }
    for (int64_t site = 0; site < count; site++) {
        out.noise_share[site] = 1 / out.noise_share[site];
        for (int d = 0; d < rows->inputs; d++)
            out.columns[d * count + site] = strided_get(rows->x, out.first_row[site], d);
        out.columns[(rows->inputs + 1) * count + site] =
            strided_get(rows->noise, out.first_row[site], 0) * out.noise_share[site];
    }
    for (int t = 0; t <= rows->extra_count; t++) {
        acgp_data one = data_with_target(rows, t);
        average(&one, sites, prior_noise, out,
                t ? out.extra_targets + (t - 1) * count : out.columns + rows->inputs * count);
    }
}

double replicates_lml(const acgp_data *rows, partition sites, const acgp_data *means, double prior_noise) {
    if (!sites.of_row)
        return 0;
    double logarithms = (double)(rows->rows - sites.count) * LOG_2PI, squares = 0;
    for (int64_t row = 0; row < rows->rows; row++)
        logarithms += log(data_noise(rows, row, prior_noise));
    for (int64_t site = 0; site < sites.count; site++)
        logarithms -= log(data_noise(means, site, prior_noise));
    for (int t = 0; t <= rows->extra_count; t++) {
        strided y = data_with_target(rows, t).y, mean = data_with_target(means, t).y;
        for (int64_t row = 0; row < rows->rows; row++)
            squares += square(strided_get(y, row, 0) - strided_get(mean, sites.of_row[row], 0)) /
                       data_noise(rows, row, prior_noise);
    }
    return -((1 + rows->extra_count) * logarithms + squares) / 2;
}
