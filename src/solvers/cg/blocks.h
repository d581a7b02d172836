/* The rows in the order that the iterations take them. They are halved along their principal axes into blocks
 * of nearby rows, and each block gets the nearest rows of the earlier ones as its neighbours. */
#ifndef ACGP_SOLVERS_CG_BLOCKS_H
#define ACGP_SOLVERS_CG_BLOCKS_H

#include "posterior/store.h"
#include "solvers/vecchia/neighbourhood.h"

enum {
    PRECONDITIONER_NEIGHBOURS = 2 /* for each of a block's own rows */
};

/* It may not be moved once it is open. */
typedef struct {
    int64_t rows, count;
    int own, neighbours;
    double
        *columns; /* as data_read writes them, less any mean function; further targets; shares of the noise */
    int64_t *position; /* of each row among those that were given, and then its place in their file */
    acgp_data data;
    neighbourhood neighbourhood;
    int32_t *conditioning_set; /* neighbours + own for each block */
} preconditioner_blocks;

/* For a prior that can have neighbours. `own` is a multiple of 16. Safe to close after a failure. */
void preconditioner_blocks_open(preconditioner_blocks *l, engine *e, const acgp_prior *prior, row_range from,
                                int64_t rows, int own);

/* Takes the targets and the noises afresh from the same rows, which are on the host. */
void preconditioner_blocks_refresh(preconditioner_blocks *l, row_range from);

void preconditioner_blocks_close(preconditioner_blocks *l);

#endif
