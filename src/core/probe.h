/* Probe rows: rows past the factored ones, solved against the factor to show what the rest will add. */
#ifndef ACGP_PROBE_H
#define ACGP_PROBE_H

#include "core/factor.h"

/* The paper's sums over the next block, which past the cap goes through scratch. Returns its rows. */
int64_t probe_paper(factor *f, double sums[SUM_SLOTS]);

#endif
