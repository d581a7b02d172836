/* Stored learning curves, on which a changed calibrated rule can be tried in seconds. */
#ifndef ACGP_BENCH_CURVES_H
#define ACGP_BENCH_CURVES_H

#include "cli/job.h"

typedef struct curves curves;

/* Reads the curves of the job's data, prior and shuffle from `path`, or factors the data and writes them
 * there. NULL after a failure, which has been reported. To be freed with free. */
curves *curves_get(job *j, const char *path);
/* What acgp_lml would give, with `seconds` as the share of an exact run's flops. */
acgp_summary curves_replay(const curves *c, double rtol, double confidence);

#endif
