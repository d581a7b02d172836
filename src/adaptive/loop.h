/* The block loop: factor a block, bound the rest, and stop when the bounds are close enough. */
#ifndef ACGP_LOOP_H
#define ACGP_LOOP_H

#include "adaptive/result.h"
#include "cholesky/factor.h"
#include "core/options.h"

/* Runs on a newly opened factor, and fills in the result's trace and the numbers in its summary. */
void loop_run(factor *f, const acgp_options *options, acgp_result *result);

#endif
