/* The rule's last move before the exact value: log p(y) by iterations on all the rows. It reads none of them
 * until it is run. */
#ifndef ACGP_ITERATOR_H
#define ACGP_ITERATOR_H

#include "adaptive/result.h"
#include "solvers/cg/sizes.h"

typedef struct {
    engine *engine;
    const acgp_prior *prior;
    const acgp_data *source;
    const acgp_options *options;
    iteration_sizes sizes;
    double cost; /* that is expected, or 0 if it cannot be run, or has been */

    /* What it has found. */
    bool within;
    acgp_check check;
    double rounding;
    bool single;
} iterator;

/* Borrows them all. */
iterator iterator_of(engine *e, const acgp_prior *prior, const acgp_data *data, const acgp_options *options);
/* Adds its checks to the result's trace, and any gradient. It gives up, without a fault, when it would cost
 * more than the budget, or when memory or a block's factor fails. Returns whether it is within the tolerance.
 */
bool iterator_run(iterator *it, double budget, int64_t factored, acgp_result *result);

#endif
