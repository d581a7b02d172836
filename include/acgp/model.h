/** @file
 * libacgp: fitting, prediction and model files. Everything is in the caller's units.
 *
 * The outputs of predictions are dense arrays in `memory`, matrices row-major, and any of them may be NULL.
 * The points' targets are not used. Means alone need no factor; for anything else a loaded model first
 * factors its rows again. */
#ifndef ACGP_MODEL_H
#define ACGP_MODEL_H

#include <acgp/acgp.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A prior that has been conditioned on rows. */
typedef struct acgp_model acgp_model;

typedef enum {
    ACGP_STRATEGY_STAGED, /**< Newton steps on a growing subset; the default */
    ACGP_STRATEGY_PAPER,  /**< L-BFGS-B on the paper's early-stopped estimator */
    ACGP_STRATEGY_EXACT,  /**< L-BFGS-B on all rows */
    ACGP_STRATEGY_NONE /**< keep the parameters that were given; the others come from the data's scales, and
                          are listed as adjustments */
} acgp_strategy;

/** The best parameters so far, after an evaluation. */
typedef struct {
    int64_t evaluations;
    int64_t rows; /**< in the present subset */
    double lml;   /**< of those rows; of several targets, their mean in the first one's units */
    double seconds;
    const char *kernel; /**< lasts until the callback returns */
    double noise, mean;
    double expected_seconds; /**< roughly, for the whole fit; 0 until that is known */
    const char *reason;      /**< for the method, once it is chosen; until then "" */
} acgp_fit_step;

/** Returns 0 to go on, or anything else to end the fit with the best parameters so far. */
typedef int (*acgp_fit_progress_fn)(void *user, const acgp_fit_step *step);

ACGP_API acgp_status acgp_options_set_strategy(acgp_options *options, acgp_strategy strategy);
ACGP_API acgp_status acgp_options_set_fit_progress(acgp_options *options, acgp_fit_progress_fn progress,
                                                   void *user);

typedef enum { ACGP_CHOICE_AUTO, ACGP_CHOICE_ON, ACGP_CHOICE_OFF } acgp_choice;

/** A weak hyperprior keeps a fit of few rows from overfitting, and the model then averages over draws of its
 * parameters. Auto, the default, has it under the staged strategy alone. */
typedef enum { ACGP_PRIORS_AUTO, ACGP_PRIORS_WEAK, ACGP_PRIORS_NONE } acgp_priors;

ACGP_API acgp_status acgp_options_set_priors(acgp_options *options, acgp_priors priors);
/** An exact model conditions on as many rows as its factor has room for. One of neighbours keeps them all,
 * and conditions each point on the nearest. An iterative one solves with the whole kernel matrix without
 * storing it, and measures its own error. Auto, the default, is exact on small data or with max_points, and
 * otherwise measures.
 *
 * For acgp_lml, ITERATIVE forces conjugate gradients, AUTO allows them, and other values forbid them. */
typedef enum {
    ACGP_METHOD_AUTO,
    ACGP_METHOD_EXACT,
    ACGP_METHOD_NEIGHBOURS,
    ACGP_METHOD_ITERATIVE
} acgp_method;

ACGP_API acgp_status acgp_options_set_method(acgp_options *options, acgp_method method);
/** How many neighbours each row is conditioned on. 0, the default, has that measured; under the method auto,
 * any other count chooses neighbours. */
ACGP_API acgp_status acgp_options_set_neighbours(acgp_options *options, int count);
/** Has a fit give the best model that so much time allows. 0, the default, is no limit. */
ACGP_API acgp_status acgp_options_set_max_seconds(acgp_options *options, double seconds);
/** Of several targets, a fit by default brings each to the mean and the deviation of the first, in whose
 * units the parameters then are. Without that they share the parameters as they stand. */
ACGP_API acgp_status acgp_options_set_scale_targets(acgp_options *options, int enabled);
/** Adds random starts, drawn by the options' seed, to those that a fit finds for itself. The default is 0. */
ACGP_API acgp_status acgp_options_set_restarts(acgp_options *options, int count);

/** A model may be of the target's logarithm or of its square root. Its parameters are then in those units,
 * and its predictions and scores in the target's own. Auto takes the one that predicts held-out rows best,
 * and keeps to a bound at 0 or 1 that the rows show. The default is auto for the kernel "auto", and otherwise
 * none. */
typedef enum {
    ACGP_TRANSFORM_NONE,
    ACGP_TRANSFORM_LOG,
    ACGP_TRANSFORM_SQRT,
    ACGP_TRANSFORM_AUTO
} acgp_transform;

ACGP_API acgp_status acgp_options_set_transform(acgp_options *options, acgp_transform transform);

/** Learns how the errors of a Gaussian fit grow and shrink with the inputs and with the predicted level, and
 * weighs the rows or scales the variances by that, whichever predicts better. The default, auto, does so
 * under the kernel "auto" where that is measured to help, and otherwise not. */
ACGP_API acgp_status acgp_options_set_varying_noise(acgp_options *options, acgp_choice choice);

/** Universal kriging: adds the term "trend" on those columns, which are listed by name or by number from 1.
 * Their effects are linear, and unknown. Terms that list no columns of their own then leave these out, unless
 * that would leave none. */
ACGP_API acgp_status acgp_prior_set_trend(acgp_prior *prior, const char *columns);

/** A parameter's name is noise, mean, variance, lengthscale, period or alpha. The last four apply to every
 * term of the kernel, or to one if its number comes first, as in "2.period". A fixed parameter keeps its
 * starting value. */
ACGP_API acgp_status acgp_prior_fix(acgp_prior *prior, const char *name);
/** Bounds a parameter, which is named as for acgp_prior_fix. 0 and infinity leave a positive parameter
 * unbounded. */
ACGP_API acgp_status acgp_prior_set_bounds(acgp_prior *prior, const char *name, double lower, double upper);

/** Fits the parameters, starting from the prior's where they are given and from a search of the data
 * elsewhere. With ACGP_PRIORS_NONE it maximises log p(y). By default it adds a weak hyperprior to that, and
 * on few rows averages over draws of the parameters. The model keeps its own copy of its rows. A fit that is
 * cancelled while it optimises still succeeds, with a warning. */
ACGP_API acgp_status acgp_fit(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                              acgp_model **model);
/** Fits a new model to the rows of that one, added ones included, starting from its parameters. That skips
 * the search for a start. `limits` is a prior with the same terms, which says what is fixed or bounded. With
 * NULL it is what the model was fitted with, which is nothing for one that was loaded. The transform stays.
 * Under the kernel "auto" the members are chosen afresh. */
ACGP_API acgp_status acgp_refit(const acgp_model *model, const acgp_prior *limits,
                                const acgp_options *options, acgp_model **refitted);
ACGP_API void acgp_model_destroy(acgp_model *model);

/** Gives back the model's memory on the back end. Its factor is made again when next needed. A context does
 * this to its other models by itself where a fit or a factor would otherwise not have room. */
ACGP_API acgp_status acgp_model_release_memory(acgp_model *model);

typedef struct {
    const char *kernel; /**< an expression that acgp_prior_create accepts */
    double noise, mean;
    double lml; /**< of the factored rows */
    int64_t rows, rows_factored;
    const int64_t
        *row_index; /**< where each factored row was in the data, from 0; added rows count on from there */
    int inputs;
    int converged;
    int64_t evaluations;
    double seconds;     /**< of the fit; 0 after a load */
    int64_t repeats;    /**< rows that the fit left out as exact copies of others; 0 after a load */
    int neighbours;     /**< how many rows each prediction is conditioned on; 0 for all, in an exact or an
                           iterative model */
    const char *reason; /**< for that choice, in a sentence; "" if there was none to make, and after a load */
    int targets;
    acgp_method method;
    int iterations; /**< that the weights of an iterative model took; otherwise 0 */
    int head_rank;  /**< how many inducing points serve beneath the neighbours, or 0 */
    /** Of a model of several members, the kernel, the noise, the mean and lml above are the heaviest's. */
    int members;
    acgp_transform transform; /**< never auto */
    int time_input;           /**< the first input that is a date, or a lone input; otherwise -1 */
    int series;               /**< whether it is to be judged by its forecasts; see acgp_model_backtest */
    const char *findings;     /**< what the kernel "auto" has found, in words; otherwise "" */
    int gaussian; /**< whether a prediction is one Gaussian: it has one member, no transform, no bound, no
                     other likelihood and no varying noise */
    /** Under any but the Gaussian, the kernel and the mean are those of f, and lml is a lower bound. */
    acgp_likelihood likelihood;
    int exposed; /**< whether its counts came with exposures. Points without one have 1, with a warning */
    int varying_noise;
    int partial; /**< whether its fit was interrupted. Loading such a model draws a warning */
} acgp_model_info;

/** An effect of a trend, by generalised least squares on the rows of the fit. */
typedef struct {
    int input; /**< from 0, or -1 for the intercept. Levels of text are beside their first, which is not
                  listed */
    double estimate, error;
} acgp_effect;

/** Effect `index` of the model's trend. The intercept comes last, and NULL is past that. */
ACGP_API const acgp_effect *acgp_model_effect(const acgp_model *model, int index);

/** The model's description, and its parameter `index` or NULL past the last. Both last until rows are added
 * or the model is destroyed. */
ACGP_API const acgp_model_info *acgp_model_describe(const acgp_model *model);
ACGP_API const acgp_parameter *acgp_model_parameter(const acgp_model *model, int index);

/** A model predicts a weighted mixture of its members' predictions. The kernel "auto" gives several, and so
 * does any kernel on few rows. */
typedef struct {
    const char *kernel;
    double noise, mean;
    double weight;
    int drawn; /**< whether its parameters were drawn from around another member's optimum */
} acgp_member;

/** Member `index`, or NULL past the last. The heaviest comes first. */
ACGP_API const acgp_member *acgp_model_member(const acgp_model *model, int index);

/** Something that has moved a model off the optimum of its fit; or a value that a fit without a search has
 * taken from the data, beside the one that acgp_lml would use. */
typedef struct {
    const char *name;     /**< given_period, jitter or from_data */
    const char *quantity; /**< the name of a parameter */
    const char *reason;
    double before, after;
} acgp_adjustment;

/** Adjustment `index`, or NULL past the last. A loaded model has none. */
ACGP_API const acgp_adjustment *acgp_model_adjustment(const acgp_model *model, int index);

/** Selects the target that predictions, scores and the verdict are of, counted from 0. At first that is 0. */
ACGP_API acgp_status acgp_model_select_target(acgp_model *model, int target);
/** The ratio of this target's scale to target 0's. NaN past the last target. */
ACGP_API double acgp_model_target_scale(const acgp_model *model, int target);

/** Predicts one mean and two variances at each point. The latent function is the target's mean over its
 * noise. The observed variance adds the model's noise and the point's own. */
ACGP_API acgp_status acgp_predict(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                  double *mean, double *latent_variance, double *observed_variance);
/** Predicts the Gaussian process itself, with its noise, before any link or transform: log odds for a class,
 * and the logarithm of the mean for counts. */
ACGP_API acgp_status acgp_predict_link(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                       double *mean, double *variance);
/** As acgp_predict, for every target at once: points x targets. */
ACGP_API acgp_status acgp_predict_targets(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                          double *mean, double *latent_variance, double *observed_variance);
/** The selected target's quantiles at levels between 0 and 1, or with `latent` the latent function's: points
 * x count. */
ACGP_API acgp_status acgp_predict_quantiles(acgp_model *model, const acgp_data *points, int count,
                                            const double *levels, int latent, acgp_memory memory,
                                            double *quantiles);
/** The gradients of the mean and of the latent variance by the input: points x inputs each. */
ACGP_API acgp_status acgp_predict_gradient(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                           double *mean_gradient, double *variance_gradient);
/** The gradient of the observed variance by the input. It differs from the latent variance's only under a
 * transform. */
ACGP_API acgp_status acgp_predict_observed_gradient(acgp_model *model, const acgp_data *points,
                                                    acgp_memory memory, double *variance_gradient);
/** The latent covariance: points x points. */
ACGP_API acgp_status acgp_predict_covariance(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                             double *covariance);
/** Joint draws of the latent function: count x points. Any jitter that this needs is reported as a warning.
 */
ACGP_API acgp_status acgp_sample(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                                 acgp_memory memory, double *samples);
/** As acgp_sample, with the noise added, so that the draws are targets. */
ACGP_API acgp_status acgp_sample_observed(acgp_model *model, const acgp_data *points, int64_t count,
                                          uint64_t seed, acgp_memory memory, double *samples);
/** Conditional simulation: such draws in time and memory that are linear in the points, with their noise
 * unless `latent`. Up to about a thousand points are drawn exactly, and each of the others given its nearest
 * rows and earlier points. The two calls above turn to this where memory would not hold the covariance. */
ACGP_API acgp_status acgp_simulate(acgp_model *model, const acgp_data *points, int64_t count, uint64_t seed,
                                   int latent, acgp_memory memory, double *samples);
/** The nodes of a regular grid over the range of the model's rows, with so many along each input, of which
 * the first changes fastest: nodes x inputs, on the host. Longitudes on the sphere take the shortest way
 * round. */
ACGP_API acgp_status acgp_model_grid(acgp_model *model, const int64_t *counts, double *nodes);
/** The mean and the observed variance of each factored row, given all the others. */
ACGP_API acgp_status acgp_leave_one_out(acgp_model *model, acgp_memory memory, double *mean,
                                        double *observed_variance);
/** The root mean squared error and the mean negative log predictive density on data with targets. */
ACGP_API acgp_status acgp_score(acgp_model *model, const acgp_data *data, double *rmse, double *nlpd);

typedef struct {
    int64_t rows;
    double rmse, mae, nlpd;
    double crps;     /**< the continuous ranked probability score, in the target's units */
    double coverage; /**< the share of the rows within their 95% intervals */
    double accuracy; /**< of a class, whose nlpd is its log loss and whose crps is Brier's score; otherwise
                        NaN */
    double deviance; /**< of counts: the mean Poisson deviance; otherwise NaN */
} acgp_scores;

/** Scores the model on data with targets, or with NULL on all its own rows, each given the others. The scores
 * belong to the model, and last until this is next called. */
ACGP_API acgp_status acgp_model_scores(acgp_model *model, const acgp_data *data, const acgp_scores **scores);
/** Scores Gaussian predictions that the caller holds, on the host. The scores belong to the context, and last
 * until this is next called. */
ACGP_API acgp_status acgp_score_predictions(acgp_context *context, int64_t count, const double *targets,
                                            const double *means, const double *variances,
                                            const acgp_scores **scores);

/** How well the model predicts its own rows, each from all the others. */
typedef struct {
    int64_t rows; /**< that were left out in turn: all, or a random sample of many */
    double rmse, nlpd;
    double deviation; /**< of the targets: the RMSE of a constant */
    double coverage;  /**< the share of the rows within their 95% intervals */
    int idle_count;
    const int *idle_inputs; /**< those that have no effect on the mean, counted from 0 */
    const char *advice;     /**< on what the fit has tried and found to do better, or ""; "" after a load */
    /** The setting that it advises, in the command's words: "transform log", "likelihood poisson" and the
     * like, or "varying-noise". Without advice it is "". */
    const char *setting;
    double accuracy; /**< as in acgp_scores */
} acgp_verdict;

/** The selected target's verdict, which a fit that optimises has ready. It belongs to the model, and lasts
 * until rows are added, whichever target is selected later. */
ACGP_API acgp_status acgp_model_verdict(acgp_model *model, const acgp_verdict **verdict);

/** How well a series is forecast from earlier origins, with the parameters as they are. */
typedef struct {
    int horizon, origins; /**< each origin forecasts so many distinct times */
    const acgp_scores *scores;
    /** The seasonal naive forecast repeats the last season, or with a period of 0 the last value. */
    double naive_period, naive_rmse, naive_mae;
} acgp_backtest;

/** Backtests the selected target along the model's time input. A horizon of 0 asks for about one season. The
 * result belongs to the model, and lasts until this is next called. */
ACGP_API acgp_status acgp_model_backtest(acgp_model *model, int horizon, const acgp_backtest **backtest);
/** The next times of a series that has regular steps. Steps of months and years follow the calendar. */
ACGP_API acgp_status acgp_model_ahead(acgp_model *model, int64_t count, double *times);

/** The name of a part of the kernel's sum. It belongs to the model, and is NULL past the last. */
ACGP_API acgp_status acgp_model_component(acgp_model *model, int index, const char **name);
/** The components' means and variances, as points x components. With the constant mean, the means add up to
 * the selected target before any transform is undone. A large model that is not exact has them from a few
 * thousand of its rows, brought to its own mean, with a warning. */
ACGP_API acgp_status acgp_predict_components(acgp_model *model, const acgp_data *points, acgp_memory memory,
                                             double *mean, double *variance);

/** Writes the lower-triangular L with L L' = K, noise included, as rows x rows; and the selected target's
 * weights K^-1 (y - mean). Both are the heaviest member's, in the order of row_index and in the first
 * target's units after any transform. The model must be exact, or else iterative, and then each call factors
 * its rows. */
ACGP_API acgp_status acgp_model_factor(acgp_model *model, acgp_memory memory, double *cholesky,
                                       double *weights);
/** Sets what the model and its file say of the fit, for a caller that optimises the parameters itself. */
ACGP_API acgp_status acgp_model_set_outcome(acgp_model *model, int64_t evaluations, int converged);

/** Conditions on more rows; an exact model extends its factor. The parameters stay as they are. */
ACGP_API acgp_status acgp_model_add_rows(acgp_model *model, const acgp_data *data);

/** Named numbers of the caller's own, which travel in the model's file. The library does not use them. A name
 * is up to 63 bytes of printable ASCII. A note that is absent is NaN, and setting NaN removes it. */
ACGP_API acgp_status acgp_model_set_note(acgp_model *model, const char *name, double value);
ACGP_API double acgp_model_note(const acgp_model *model, const char *name);

/** A picture of the model and of how well it predicts, as self-contained SVG. The text belongs to the model,
 * and lasts until this is next called. The two calls that draw are not in acgp::core. */
ACGP_API acgp_status acgp_model_plot(acgp_model *model, const char **svg);
/** As acgp_model_plot, for a stretch of the time input. An end that is not finite keeps its default. */
ACGP_API acgp_status acgp_model_plot_range(acgp_model *model, double lower, double upper, const char **svg);

/** A model with a mean function or a custom kernel cannot be saved. Saving replaces the file atomically. The
 * file holds the model's rows, so it is no more readable than the files that they were read from. */
ACGP_API acgp_status acgp_model_save(const acgp_model *model, const char *path);
ACGP_API acgp_status acgp_model_load(acgp_context *context, const char *path, acgp_model **model);
/** Writes the format of a model file to memory. *size is the room in `bytes`, and becomes the room needed;
 * with NULL bytes, only the size is written. */
ACGP_API acgp_status acgp_model_to_bytes(const acgp_model *model, void *bytes, size_t *size);
ACGP_API acgp_status acgp_model_from_bytes(acgp_context *context, const void *bytes, size_t size,
                                           acgp_model **model);

#ifdef __cplusplus
}
#endif

#endif
