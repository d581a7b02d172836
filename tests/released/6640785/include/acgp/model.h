/* The declarations of acgp/model.h as released. They are never edited. */
#ifndef ACGP_MODEL_H
#define ACGP_MODEL_H
#include <acgp/acgp.h>
#ifdef __cplusplus
extern "C" {
#endif
typedef struct acgp_model acgp_model;
typedef enum {
    ACGP_STRATEGY_STAGED,
    ACGP_STRATEGY_PAPER,
    ACGP_STRATEGY_EXACT,
    ACGP_STRATEGY_NONE
} acgp_strategy;
typedef struct {
    int64_t evaluations;
    int64_t rows;
    double lml;
    double seconds;
    const char *kernel;
    double noise, mean;
    double expected_seconds;
    const char *reason;
} acgp_fit_step;
typedef int (*acgp_fit_progress_fn)(void *user, const acgp_fit_step *step);
ACGP_API acgp_status acgp_options_set_strategy(acgp_options *options, acgp_strategy strategy);
ACGP_API acgp_status acgp_options_set_fit_progress(acgp_options *options, acgp_fit_progress_fn progress,
                                                   void *user);
typedef enum { ACGP_PRIORS_AUTO, ACGP_PRIORS_WEAK, ACGP_PRIORS_NONE } acgp_priors;
ACGP_API acgp_status acgp_options_set_priors(acgp_options *options, acgp_priors priors);
typedef enum { ACGP_METHOD_AUTO, ACGP_METHOD_EXACT, ACGP_METHOD_NEIGHBOURS } acgp_method;
ACGP_API acgp_status acgp_options_set_method(acgp_options *options, acgp_method method);
ACGP_API acgp_status acgp_options_set_neighbours(acgp_options *options, int count);
ACGP_API acgp_status acgp_options_set_max_seconds(acgp_options *options, double seconds);
ACGP_API acgp_status acgp_options_set_scale_targets(acgp_options *options, int enabled);
ACGP_API acgp_status acgp_options_set_restarts(acgp_options *options, int count);
ACGP_API acgp_status acgp_prior_fix(acgp_prior *prior, const char *name);
ACGP_API acgp_status acgp_prior_set_bounds(acgp_prior *prior, const char *name, double lower, double upper);
ACGP_API acgp_status acgp_fit(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                              acgp_model **model);
ACGP_API void acgp_model_destroy(acgp_model *model);
ACGP_API acgp_status acgp_model_release_memory(acgp_model *model);
typedef struct {
    const char *kernel;
    double noise, mean;
    double lml;
    int64_t rows, rows_factored;
    const int64_t *row_index;
    int inputs;
    int converged;
    int64_t evaluations;
    double seconds;
    int64_t repeats;
    int neighbours;
    const char *reason;
    int targets;
} acgp_model_info;
ACGP_API const acgp_model_info *acgp_model_describe(const acgp_model *model);
ACGP_API const acgp_parameter *acgp_model_parameter(const acgp_model *model, int index);
ACGP_API acgp_status acgp_model_select_target(acgp_model *model, int target);
ACGP_API double acgp_model_target_scale(const acgp_model *model, int target);
ACGP_API acgp_status acgp_predict(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                  double *mean, double *latent_variance, double *observed_variance);
ACGP_API acgp_status acgp_predict_targets(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                          double *mean, double *latent_variance, double *observed_variance);
ACGP_API acgp_status acgp_predict_gradient(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                           double *mean_gradient, double *variance_gradient);
ACGP_API acgp_status acgp_predict_covariance(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                             double *covariance);
ACGP_API acgp_status acgp_sample(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                                 acgp_memory memory, double *samples);
ACGP_API acgp_status acgp_leave_one_out(acgp_model *model, acgp_memory memory, double *mean,
                                        double *observed_variance);
ACGP_API acgp_status acgp_score(acgp_model *model, const acgp_data *data, double *rmse, double *nlpd);
typedef struct {
    int64_t rows;
    double rmse, mae, nlpd;
    double crps;
    double coverage;
} acgp_scores;
ACGP_API acgp_status acgp_model_scores(acgp_model *model, const acgp_data *data, const acgp_scores **scores);
typedef struct {
    int64_t rows;
    double rmse, nlpd;
    double deviation;
    double coverage;
    int idle_count;
    const int *idle_inputs;
} acgp_verdict;
ACGP_API acgp_status acgp_model_verdict(acgp_model *model, const acgp_verdict **verdict);
ACGP_API acgp_status acgp_model_factor(acgp_model *model, acgp_memory memory, double *cholesky,
                                       double *weights);
ACGP_API acgp_status acgp_model_set_outcome(acgp_model *model, int64_t evaluations, int converged);
ACGP_API acgp_status acgp_model_add_rows(acgp_model *model, const acgp_data *data);
ACGP_API acgp_status acgp_model_set_note(acgp_model *model, const char *name, double value);
ACGP_API double acgp_model_note(const acgp_model *model, const char *name);
ACGP_API acgp_status acgp_model_plot(acgp_model *model, const char **svg);
ACGP_API acgp_status acgp_model_save(const acgp_model *model, const char *path);
ACGP_API acgp_status acgp_model_load(acgp_context *context, const char *path, acgp_model **model);
ACGP_API acgp_status acgp_model_to_bytes(const acgp_model *model, void *bytes, size_t *size);
ACGP_API acgp_status acgp_model_from_bytes(acgp_context *context, const void *bytes, size_t size,
                                           acgp_model **model);
#ifdef __cplusplus
}
#endif
#endif
