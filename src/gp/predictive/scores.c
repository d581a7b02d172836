#include "gp/predictive/scores.h"

#include "gp/context.h"

#include <inttypes.h>

void scores_add(score_sums *sums, predictive predicted, double target) {
    const likelihood *l = predicted.likelihood;
    double mean = predictive_mean(predicted), error = target - mean;
    sums->rows++;
    sums->right += l && l->link == LINK_LOGIT ? (double)((mean > 0.5) == (target == 1)) : NAN;
    sums->deviance +=
        likelihood_counts(l) ? 2 * ((target > 0 ? target * log(target / mean) : 0) - error) : NAN;
    sums->squares += error * error;
    sums->sizes += fabs(error);
    sums->loss -= predictive_log_density(predicted, target);
    sums->ranked += predictive_ranked_score(predicted, target);
    sums->covered += predictive_quantile(predicted, -HALF_WIDTH_95, false) <= target &&
                     target <= predictive_quantile(predicted, HALF_WIDTH_95, false);
}

acgp_scores scores_of(score_sums sums) {
    double rows = (double)sums.rows;
    return (acgp_scores){.rows = sums.rows,
                         .rmse = sqrt(sums.squares / rows),
                         .mae = sums.sizes / rows,
                         .nlpd = sums.loss / rows,
                         .crps = sums.ranked / rows,
                         .coverage = sums.covered / rows,
                         .accuracy = sums.right / rows,
                         .deviance = sums.deviance / rows};
}

acgp_status acgp_score_predictions(acgp_context *context, int64_t count, const double *targets,
                                   const double *means, const double *variances, const acgp_scores **scores) {
    if (!context || !scores)
        return ACGP_ERROR_ARGUMENT;
    *scores = NULL;
    fault *f = context_begin(context);
    if (count < 1 || !targets || !means || !variances)
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "scores need the targets, means and variances of at least one row");
    score_sums sums = {0};
    for (int64_t i = 0; i < count; i++) {
        if (!isfinite(targets[i]) || !isfinite(means[i]) || isnan(variances[i]))
            return fault_set(
                f, ACGP_ERROR_DATA,
                "the target or the prediction of row %" PRId64 " is not finite; leave that row out", i + 1);
        scores_add(&sums, PLAIN_PREDICTIVE(means[i], variances[i]), targets[i]);
    }
    context->scores = scores_of(sums);
    *scores = &context->scores;
    return ACGP_OK;
}
