/* The loops over matrix elements. vector.c is compiled once for each instruction set. */
#ifndef ACGP_CPU_VECTOR_H
#define ACGP_CPU_VECTOR_H

#include "cpu/tiles.h"

typedef struct {
    const char *name;
    void (*fill)(const fill_job *job);
    void (*contract)(const contract_job *job);
    /* Rows first..end of the job. */
    void (*project)(const project_job *job, int64_t first, int64_t end);
    /* Rows first..end of the job. */
    void (*rotate)(const rotate_job *job, int64_t first, int64_t end);
    /* For matrices in double that fit in cache, and have room for a vector past their last row and column. */
    int (*small_potrf)(block a);           /* the first bad pivot counted from 1, or 0 */
    void (*small_solve)(block l, block b); /* B = B L^-1 */
    /* C = A B, or the lower triangle of A B' */
    void (*small_product)(block a, block b, bool outer, block c);
    void (*sparse_leaf)(const sparse_job *job, int64_t leaf_index);
    tile_fn tile[2]; /* in double and in single */
} vector_path;

extern const vector_path vector_avx512, vector_avx2, vector_portable;

#endif
