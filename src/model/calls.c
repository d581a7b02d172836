/* The public calls that predict by a model. */
#include "backend/pool.h"
#include "model/extent.h"
#include "model/mixed.h"
#include "model/mixed_joint.h"
#include "model/mixed_moments.h"
#include "model/simulate.h"
#include "posterior/joint.h"
#include "posterior/predict.h"

static bool enter(acgp_model *model, const acgp_data *points, bool with_variances, acgp_memory memory) {
    if (!model || !model_enter(model, points, with_variances, memory))
        return false;
    extent_warn(model, points);
    exposure_warn(model, points);
    return true;
}

static acgp_status moments(acgp_model *model, const acgp_data *points, bool all_targets, acgp_memory memory,
                           double *mean, double *latent_variance, double *observed_variance) {
    if (!enter(model, points, latent_variance || observed_variance, memory))
        return model_status(model);
    if (!model_is_gaussian_at(model, points))
        mixed_moments(model, points,
                      (moments_request){memory, mean, latent_variance, observed_variance, all_targets});
    else if (all_targets && model->info.targets > 1)
        predict_targets(model->posterior, points, memory, mean, latent_variance, observed_variance);
    else
        predict_moments(model->posterior, points, memory, mean, latent_variance, observed_variance);
    return context_leave(model->context);
}

acgp_status acgp_predict(acgp_model *model, const acgp_data *points, acgp_memory memory, double *mean,
                         double *latent_variance, double *observed_variance) {
    return moments(model, points, false, memory, mean, latent_variance, observed_variance);
}

acgp_status acgp_predict_link(acgp_model *model, const acgp_data *points, acgp_memory memory, double *mean,
                              double *variance) {
    if (!enter(model, points, variance, memory))
        return model_status(model);
    mixed_moments(model, points, (moments_request){memory, mean, NULL, variance, .before_link = true});
    return context_leave(model->context);
}

acgp_status acgp_predict_targets(acgp_model *model, const acgp_data *points, acgp_memory memory, double *mean,
                                 double *latent_variance, double *observed_variance) {
    return moments(model, points, true, memory, mean, latent_variance, observed_variance);
}

acgp_status acgp_predict_quantiles(acgp_model *model, const acgp_data *points, int count,
                                   const double *levels, int latent, acgp_memory memory, double *quantiles) {
    if (!enter(model, points, true, memory))
        return model_status(model);
    fault *f = &model->context->fault;
    if (count < 1 || !levels)
        fault_set(f, ACGP_ERROR_ARGUMENT, "quantiles need at least one level");
    for (int k = 0; levels && k < count; k++)
        if (!(levels[k] >= 1e-300 && levels[k] < 1))
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "a quantile's level is %g; give one between 0 and 1, such as 0.975", levels[k]);
    if (!f->status)
        mixed_quantiles(model, points, count, levels, latent, memory, quantiles);
    return context_leave(model->context);
}

static acgp_status gradients(acgp_model *model, const acgp_data *points, bool latent, acgp_memory memory,
                             double *mean_gradient, double *variance_gradient) {
    if (!enter(model, points, variance_gradient != NULL, memory))
        return model_status(model);
    if (kernel_is_custom(&model->posterior->prior->kernel) ||
        (model->posterior->prior->mean_function &&
         (mean_gradient || model->observation != &plain_observation)))
        fault_set(
            &model->context->fault, ACGP_ERROR_ARGUMENT,
            "a custom kernel or a mean function has no known gradient by the input; use finite differences");
    else if (model_is_gaussian_at(model, points))
        predict_gradients(model->posterior, points, memory, mean_gradient, variance_gradient);
    else
        mixed_gradients(model, points, latent, memory, mean_gradient, variance_gradient);
    return context_leave(model->context);
}

acgp_status acgp_predict_gradient(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                  double *mean_gradient, double *variance_gradient) {
    return gradients(model, points, true, memory, mean_gradient, variance_gradient);
}

acgp_status acgp_predict_observed_gradient(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                           double *variance_gradient) {
    return gradients(model, points, false, memory, NULL, variance_gradient);
}

acgp_status acgp_leave_one_out(acgp_model *model, acgp_memory memory, double *mean,
                               double *observed_variance) {
    if (!model || !enter(model, &model->posterior->source, true, memory))
        return model_status(model);
    mixed_leave_one_out(model, memory, mean, observed_variance);
    return context_leave(model->context);
}

acgp_status acgp_predict_covariance(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                    double *covariance) {
    if (!enter(model, points, true, memory))
        return model_status(model);
    if (!joint_accepts(points, covariance, true, &model->context->fault))
        return context_leave(model->context);
    if (model_is_gaussian_at(model, points))
        joint_covariance(model->posterior, points, memory, covariance);
    else
        mixed_covariance(model, points, memory, covariance);
    return context_leave(model->context);
}

/* The covariance, its root, and the points' products with the rows. */
static bool holds_covariance(acgp_model *model, int64_t points) {
    double bytes = 8 * (double)points *
                   (2 * (double)points +
                    (model->posterior->neighbours ? 0 : (double)model->posterior->sites.rows.count));
    return bytes < -engine_agree(&model->context->engine, -(double)pool_budget(&model->context->engine));
}

static acgp_status sample(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                          bool latent, bool exactly, acgp_memory memory, double *samples) {
    if (!enter(model, points, true, memory))
        return model_status(model);
    if (count < 1)
        fault_set(&model->context->fault, ACGP_ERROR_ARGUMENT, "the count of samples is not positive");
    if (!joint_accepts(points, samples, false, &model->context->fault))
        return context_leave(model->context);
    sampler *of_member = exactly && holds_covariance(model, points->rows) ? joint_sample : simulate_member;
    if (latent && model_is_gaussian_at(model, points))
        of_member(model->posterior, points, count, seed, memory, samples);
    else
        mixed_sample(of_member, model, points, count, seed, latent, memory, samples);
    return context_leave(model->context);
}

acgp_status acgp_simulate(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                          int latent, acgp_memory memory, double *samples) {
    return sample(model, points, count, seed, latent, false, memory, samples);
}

acgp_status acgp_sample(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                        acgp_memory memory, double *samples) {
    return sample(model, points, count, seed, true, true, memory, samples);
}

acgp_status acgp_sample_observed(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                                 acgp_memory memory, double *samples) {
    return sample(model, points, count, seed, false, true, memory, samples);
}
