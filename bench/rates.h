/* A back end's plain speeds, from which the price of any operation follows. */
#ifndef ACGP_BENCH_RATES_H
#define ACGP_BENCH_RATES_H

#include "prices.h"

#include "tools/cli/job.h"

/* Measures all of a card but its slowness, which is 1, on problems that grow with `rows`. *wait_seconds is
 * what it costs to launch an operation on an idle card and wait for it, beyond its price. It reports a
 * failure. */
bool rates_measure(job *j, const acgp_info *info, int64_t rows, card *c, double *wait_seconds);

#endif
