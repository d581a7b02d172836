/* log p(y) from probes: that of the factored rows + n (mean g of the probes + forecast gain). Its variance
 * has a part that more probes reduce (sampling) and a part that only more factoring does (drift). */
#ifndef ACGP_ESTIMATE_H
#define ACGP_ESTIMATE_H

#include "adaptive/rule.h"

/* Below these the rule reports its interval, but does not stop on it. */
enum { LEAST_FACTORED = 1024, LEAST_PROBES = 2048 };

/* All but the value are per remaining row, in nats. */
typedef struct {
    double value;
    double drift_variance;
    double unit_variance[TIERS]; /* the sampling variance is the sum of these over the tiers' rows, plus: */
    double variance_offset;
    double tiered_variance; /* what unit_variance[TIER_FULL] would be with rough probes */
} estimate;

estimate estimate_make(const rule_state *state, const survey *s);
double estimate_sampling_variance(const estimate *e, const survey *s);

/* The next move towards the variance that is `allowed`, if neighbours are left aside. */
rule_move estimate_next_move(const rule_state *state, const survey *s, const estimate *e, double allowed,
                             int64_t wanted[TIERS]);
/* Roughly what the rest of that way will cost, in operations of the factor's precision. */
double estimate_remaining_cost(const rule_state *state, const estimate *e, double allowed);
double estimate_probe_cost(const rule_state *state, int tier);

#endif
