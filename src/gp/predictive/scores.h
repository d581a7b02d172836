/* Every score of predictions against their targets. */
#ifndef ACGP_GP_PREDICTIVE_SCORES_H
#define ACGP_GP_PREDICTIVE_SCORES_H

#include "gp/predictive/predictive.h"

#include <acgp/model.h>

/* It starts as zeros. */
typedef struct {
    int64_t rows;
    double squares, sizes, loss, ranked, covered;
    double right, deviance; /* NaN unless they are of classes, and of counts */
} score_sums;

void scores_add(score_sums *sums, predictive predicted, double target);
acgp_scores scores_of(score_sums sums);

#endif
