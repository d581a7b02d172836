/* One tile of a product with the kernel matrix. tiles.c is compiled for each instruction set and each
 * precision. */
#ifndef ACGP_CPU_TILES_H
#define ACGP_CPU_TILES_H

#include "backend/bundles.h"

/* A tile is SIDE square, and is made STRIP columns at a time, so that its entries never leave the first
 * cache. Columns of SIDE numbers are PITCH apart. */
enum { SIDE = 256, STRIP = 16, PITCH = SIDE + 16 };

/* The rows as plain coordinates, so that no sine is taken for each entry. A Euclidean or a dot axis is one
 * feature. A periodic one at the angle t is three: sin 2t and cos 2t, both over twice the length scale, whose
 * squared differences add up to its contribution, and 2t. */
static inline int features_of(const device_term *term) {
    return term->axis_count * (term_is_periodic(term->kind) ? 3 : 1);
}

typedef struct {
    const product_job *job;
    const double *features; /* columns of the job's rows, term by term */
    int feature_count;
    int64_t top, left; /* of the tile, on or below the diagonal */
    void *scratch;
} tile_job;

/* In columns of PITCH doubles. */
static inline int64_t tile_scratch_columns(const product_job *job, int feature_count) {
    return 2 * feature_count + 4 * BUNDLE + (job->u ? job->outputs : BUNDLE) + 5 * STRIP;
}

/* Adds the tile's part of the product, and that of its mirror image. */
typedef void (*tile_fn)(const tile_job *tile);

void tile_avx512_double(const tile_job *tile), tile_avx512_single(const tile_job *tile);
void tile_avx2_double(const tile_job *tile), tile_avx2_single(const tile_job *tile);
void tile_portable_double(const tile_job *tile), tile_portable_single(const tile_job *tile);

#endif
