/* Extends a learning curve from the s factored rows to all N: the model behind the calibrated rule.
 *
 * A row's log density given s others is g = -(log(2 pi noise) + log_variance_ratio + quad) / 2, with
 * log_variance_ratio = log(v / noise) and quad = r^2 / v. Both are measured on the same probe rows at s, s/2
 * and s/4, and followed along u = log2(i / s). */
#ifndef ACGP_FORECAST_H
#define ACGP_FORECAST_H

#include "adaptive/weights.h"

/* Means over the probes. Index k is at s / 2^k rows. */
typedef struct {
    double log_variance_ratio[3], quad[3];
    double prior_ratio; /* with no rows factored */
    double quad_noise;  /* the sampling variance of quad[0] - quad[1] */
} curve;

/* Means over the rows s..N-1, in nats per row. */
typedef struct {
    double gain;  /* of g over its value at s */
    double drift; /* the standard error that the curve's unknown shape gives the gain */
    double reach; /* the gain as a multiple of the last doubling's */
    double trust; /* the share of that doubling's slope that is taken for real */
} forecast;

forecast forecast_curve(const curve *c, const rule_weights *w, double factored, double rows);

#endif
