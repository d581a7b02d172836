/* A few vectors as long as the factor, between the host and a block. Entry j of vector p is at j * count + p.
 */
#ifndef ACGP_POSTERIOR_VECTORS_H
#define ACGP_POSTERIOR_VECTORS_H

#include "backend/engine.h"

void vectors_put(engine *e, block to, const double *from);
/* Waits, and returns whether all is well. */
bool vectors_get(engine *e, block from, double *to);
/* The same, but each vector is whole, and follows the one before. */
bool vectors_get_apart(engine *e, block from, double *to);

/* Entry j of a vector of random signs. */
static inline double vectors_sign(uint64_t seed, int64_t vector, int64_t j) {
    return mix64(mix64(mix64(seed) + (uint64_t)vector) + (uint64_t)j) >> 63 ? 1 : -1;
}

/* Vectors first..first+to.rows of those signs. */
void vectors_put_signs(engine *e, block to, uint64_t seed, int64_t first);

/* The side of a square of scratch that is small beside a factor of so many rows. */
static inline int64_t vectors_tile(const engine *e, int64_t rows) {
    return min64(rows, max64(128, min64(e->traits.tile_rows, rows / 512 * 128)));
}

#endif
