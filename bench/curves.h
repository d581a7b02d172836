/* Stored learning curves and neighbours' terms, on which a changed calibrated rule can be tried in seconds.
 */
#ifndef ACGP_BENCH_CURVES_H
#define ACGP_BENCH_CURVES_H

#include "adaptive/rule.h"
#include "tools/cli/job.h"

/* Every edge of the panel schedule is a multiple of STEP. */
enum { STEP = 256, MOST_STEPS = 160, MOST_BLOCKS = MOST_STEPS * STEP / BLOCK_ROWS };

typedef struct {
    double logdet, quad;
    double sums[MOST_STEPS][SUM_SLOTS]; /* of each later step's rows, as probes */
} depth;

typedef struct {
    int64_t rows, axes;
    double lml;
    depth at[MOST_STEPS];  /* with so many steps factored */
    int64_t blocks[RUNGS]; /* the dear rungs have only the first few */
    block_term terms[RUNGS][MOST_BLOCKS];
} curves;

/* These are to be freed with free. NULL if the file is absent, or is not of this build's layout. */
curves *curves_read(const char *path);
/* Reads the curves of the job's data, prior and shuffle from `path`, or factors the data and writes them
 * there. NULL after a failure, which has been reported. */
curves *curves_get(job *j, const char *path);

/* With nothing on it yet, but able to count up to the stored blocks. */
ladder curves_ladder(curves *c);
rule_state curves_state(const curves *c, int64_t factored, const ladder *l, const rule_weights *w);
/* Grows a survey against so many factored rows, up to the row `end`. */
void curves_survey(const curves *c, int64_t factored, int64_t end, survey *s);

/* What acgp_lml would give, with `seconds` as the share of an exact run's operations. In single they count
 * half. */
acgp_summary curves_replay(curves *c, const rule_weights *w, accuracy asked, bool single);

#endif
