/* log p(y) as the sum over the blocks of each one's density given its neighbours. */
#ifndef ACGP_SOLVERS_VECCHIA_LIKELIHOOD_H
#define ACGP_SOLVERS_VECCHIA_LIKELIHOOD_H

#include "gp/kernel/parameters.h"
#include "solvers/vecchia/neighbourhood.h"

enum { MOST_SUMMED_BLOCKS = 8192 };

/* The first of a random order of the blocks. Their neighbours are sought when first needed, and then kept. */
typedef struct {
    const neighbourhood *neighbourhood;
    int neighbours;
    int32_t *conditioning_set;
    bool *sought;
    size_t conditioning_room, sought_room;
    double due;
} block_sample;

/* Forgets what was sought, as is due after the rows are arranged anew. */
void blocks_reset(block_sample *s, const neighbourhood *n, int neighbours);
void blocks_close(block_sample *s);

typedef struct {
    double lml;
    int64_t rows;
} block_sum;

/* Over the first `count` blocks, or all if there are fewer. With a layout it also writes the gradient, by the
 * logarithm of each parameter and by the mean itself, and the information unless that is NULL. */
block_sum blocks_evaluate(block_sample *s, const acgp_prior *prior, int64_t count,
                          const parameter_layout *layout, double *gradient, double *information);
/* The conditioning rows of all the blocks, in that order. NULL with a fault. */
const int32_t *blocks_conditioning_sets(block_sample *s);

/* Of all the rows, estimated from at most MOST_SUMMED_BLOCKS. Unless `due` is 0, it takes only those that are
 * summed by that time on the clock. */
double blocks_lml(const neighbourhood *n, const acgp_prior *prior, int neighbours, double due);

/* A block's log density is -(logdet + quad + its rows log 2 pi) / 2. */
typedef struct {
    double logdet, quad;
} block_term;

/* Of `count` blocks of the same random order, from the place `first` on. No neighbours are kept. */
void blocks_terms(const neighbourhood *n, const acgp_prior *prior, int neighbours, int64_t first,
                  int64_t count, block_term *terms);

#endif
