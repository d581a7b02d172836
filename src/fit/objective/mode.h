/* Variational inference for a likelihood that is not Gaussian (Opper and Archambeau, 2009; Khan and Lin,
 * 2017).
 *
 * The posterior of f is taken to be a Gaussian, with the mean m and the variance s at each row. Let g and h
 * be the slope and the curvature of log p(y | f), averaged over that. The best such Gaussian is the posterior
 * of a regression on the targets t = m + g / h with the noises 1 / h, so any solver can compute it. The
 * evidence is at least
 *
 *     log p(t) + sum of [ E log p(y | f) - E log N(t | f, 1 / h) ].
 *
 * With s held, m is the mode of a posterior whose likelihood has been smoothed. Laplace's method is the same
 * with s = 0 throughout. */
#ifndef ACGP_FIT_OBJECTIVE_MODE_H
#define ACGP_FIT_OBJECTIVE_MODE_H

#include "fit/objective/evaluator.h"
#include "fit/rows/raw_targets.h"
#include "gp/predictive/observation.h"

typedef struct {
    evaluation at; /* its total is NaN if no mode was found */
    double lack;   /* what the regression's own log p(y) lacks of that */
} mode;

/* As the table's `evaluate`, from the last mode. It leaves the regression's targets and noises in the sample.
 */
mode mode_find(const raw_targets *o, const request *q);

/* As the table's `derive`, straight after that. */
void mode_derive(const raw_targets *o, const request *q, const parameter_layout *layout, double *gradient,
                 double *information);

/* As the table's `condition`. A mode that is not found is a fault, unless the posterior is for a trial, which
 * then has no solver. */
void mode_condition(const raw_targets *o, posterior *p, subset on, bool for_trial, double due);

/* The negative log density of a row's raw target, where f is so. That of its regression has so much noise
 * that it would hide a poor f. */
double mode_loss(const raw_targets *o, const acgp_prior *prior, int64_t row, gaussian f);

/* Fails for want of a mode, unless the call has failed already. */
void mode_fail(const acgp_prior *prior);

#endif
