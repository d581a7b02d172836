/* Blocks of vectors that are as long as a posterior's rows, and their products with K. Each vector is a row
 * of a block. */
#ifndef ACGP_POSTERIOR_PRODUCT_H
#define ACGP_POSTERIOR_PRODUCT_H

#include "posterior/posterior.h"

/* The columns of a caller's array, checked to be finite, as a block to be given back. */
block product_load(const posterior *p, const char *name, const acgp_array *array, int64_t columns);
/* Writes a block as a caller's dense, row-major array of those columns, and waits. */
void product_output(engine *e, block b, acgp_memory memory, double *out);
/* B K, noise included, to be given back. K is made a tile at a time, and each tile serves both triangles. */
block product_multiply(posterior *p, block b);

#endif
