/* Stopping rules: pure functions from sums to an interval and a next move. docs/methods/stopping-rules.md has
 * the formulas. */
#ifndef ACGP_RULE_H
#define ACGP_RULE_H

#include "adaptive/ladder.h"
#include "backend/sums.h"
#include "gp/options.h"

/* With this many rows left, the tiers' samples can be taken as independent. */
enum { ROWS_FOR_TIERS = 1 << 19 };

/* What is known exactly. */
typedef struct {
    int64_t rows, factored;
    double logdet, quad;
    double least_noise;
    int64_t cap;
    double double_surcharge; /* how much more an operation costs in double than in the factor's precision */
    int64_t sketch_rows;     /* that predict for rough probes, if not all the factored ones */
    const ladder *ladder;
    const rule_weights *weights;
    double iteration_cost; /* in operations in double, or 0 if they are not to be had */
} rule_state;

/* The sums over the probes so far, all against the same factored rows. */
typedef struct {
    int64_t rows[TIERS];
    double sums[TIERS][SUM_SLOTS];
} survey;

typedef enum { NEXT_FACTOR, NEXT_PROBE, NEXT_CLIMB, NEXT_ITERATE, NEXT_STOP } rule_move;

typedef struct {
    acgp_check check;
    rule_move next;
    int64_t wanted[TIERS]; /* the size of survey that NEXT_PROBE asks for */
    int64_t blocks[RUNGS]; /* and of the ladder that NEXT_CLIMB does */
    double budget;         /* of NEXT_ITERATE */
    bool far;              /* no stop is in sight */
} verdict;

/* The paper's estimator: (N / M) log p(y of the M factored rows). */
static inline double rule_subset_estimate(const rule_state *state) {
    return log_likelihood(state->logdet, state->quad, state->factored) *
           ((double)state->rows / (double)state->factored);
}

/* The half-width that an estimate may have. */
double rule_tolerance(const accuracy *asked, double value);
/* From an interval at 95% to one at that confidence. */
double rule_widening(double confidence);

/* The bounds of Bartels et al., from the paper's sums over the next block, as the survey's first tier. */
verdict rule_paper(const rule_state *state, const survey *s, const accuracy *asked);
bool rule_paper_stops(const acgp_check *check, const accuracy *asked);
verdict rule_calibrated(const rule_state *state, const survey *s, const accuracy *asked);

#endif
