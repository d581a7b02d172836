/* Stopping rules: pure functions from sums to an interval. docs/stopping-rules.md has the formulas. */
#ifndef ACGP_RULE_H
#define ACGP_RULE_H

#include "core/sums.h"

#include <acgp/acgp.h>

/* What is known exactly. */
typedef struct {
    int64_t rows, factored;
    double logdet, quad;
    double least_noise;
} rule_state;

static inline double log_likelihood(double logdet, double quad, int64_t rows) {
    return -0.5 * (logdet + quad + (double)rows * LOG_2PI);
}

/* The paper's estimator: (N / M) log p(y of the M factored rows). */
static inline double rule_subset_estimate(const rule_state *state) {
    return log_likelihood(state->logdet, state->quad, state->factored) *
           ((double)state->rows / (double)state->factored);
}

/* The bounds of Bartels et al., from the sums over the next `probed` rows. */
acgp_check rule_paper(const rule_state *state, const double sums[SUM_SLOTS], int64_t probed);
bool rule_paper_stops(const acgp_check *check, double rtol, double atol);

#endif
