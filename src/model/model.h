/* A prior conditioned on rows. The host holds all that a model file does; what the back end holds is rebuilt
 * from that when it is first needed. */
#ifndef ACGP_MODEL_MODEL_H
#define ACGP_MODEL_MODEL_H

#include "fit/adjustments.h"
#include "gp/context.h"
#include "gp/output.h"
#include "gp/predictive/predictive.h"
#include "gp/replicates.h"
#include "model/notes.h"
#include "solvers/cholesky/factor.h"
#include "solvers/vecchia/inducing.h"

#include <acgp/model.h>

typedef struct {
    int64_t count;
    /* Of `count` each: the inputs, y, the row's own noise, and for an exact model the weights K^-1 (y -
     * mean). */
    double *columns;
    int64_t *index;
    /* The targets after the first, in its units, and then their weights. */
    int extra_count;
    double *extra_targets;
    double *noise_share; /* of rows that are means of replicates, or NULL */
    /* Under a likelihood that is not Gaussian, y and the noise above are those of the regression at the mode.
     * These are then the targets as they were given, and their exposures. Otherwise NULL. */
    double *raw_targets;
} model_rows;

/* What a kind of model computes with: one row for each distinct point. Without replicates these are the
 * model's own rows, in the same memory. */
typedef struct {
    partition classes;
    model_rows rows;
    acgp_data source, chosen; /* as the model's */
} model_sites;

/* What a model that predicts from neighbours keeps beside its rows. It starts zeroed. */
typedef struct {
    int neighbours;
    inducing_points inducing;
    /* Of an iterative one: y - mean - K b at its sites, a column for each target, which is what its
     * neighbours predict; the sharpening of their variances; and the count of its iterations. */
    double *residuals, sharpening;
    int iterations;
} model_nearby;

/* One row that was left out, in the first target's units. */
typedef struct {
    int64_t row;
    double target, mean, variance; /* warped */
    double observed, predicted;    /* the target and its mean in the selected one's own units */
    double level;                  /* of the quantile that the target is */
    bool sampled;                  /* otherwise it was taken for its extreme target, and is in no average */
} trial;

struct model_verdict {
    struct model_verdict *next;
    int target;
    acgp_verdict summary;
    int64_t trial_count;
    trial trials[];
};

/* A noise that varies. It starts zeroed. */
typedef struct {
    /* Of the logarithm of a level, less the shift. It is owned. Its inputs are the model's, and then the
     * model's predicted mean. */
    acgp_model *model;
    double shift, most; /* the second is the largest logarithm at its rows, past which none is taken */
    double even;        /* the level is mixed with 1, which has this weight */
    /* Each row's level, if that is a noise of its own, and a part of the rows' own. If this is NULL, the
     * level multiplies all of a point's variances. */
    double *of_rows;
} varying_noise;

enum { REASON_SIZE = 320 };

typedef struct batch batch;

/* How a kind of model computes. Prediction, files and the public calls go through this, and never ask which
 * kind they have. */
typedef struct {
    acgp_method method;
    /* Builds what it computes with, unless that is there. Means may need less. */
    void (*prepare)(acgp_model *model, bool with_variances);
    /* Gives that back. Returns whether there was any. */
    bool (*release)(acgp_model *model);
    /* Takes in the sites past those that it has, and brings the weights and info.lml up to date. */
    void (*extend)(acgp_model *model);
    /* Brings what it holds, but for info.lml, up to date with a prior whose whole covariance has been
     * multiplied by the factor. NULL if it cannot. */
    void (*scale)(acgp_model *model, double factor);

    /* How many points, of at most `wanted`, to take at a time. */
    int64_t (*batch_rows)(const acgp_model *model, int64_t wanted, bool with_variances);
    /* Leaves in STORE_VARIANCE the latent variance, and in STORE_RESIDUAL the mean less any target that was
     * loaded. */
    void (*moments)(const batch *b, bool mean, bool variance);
    /* Writes each target's mean, in the first one's units, as columns on the back end. */
    void (*all_means)(const batch *b, double *means);
    /* Writes the gradients of the mean or of the variance to zeroed sums that are laid out BY_INPUTS. */
    void (*gradients)(const batch *b, bool of_variance, double *sums);
    /* The lower triangle of the latent covariance, with the variances as `moments` leaves them. */
    void (*covariance)(const batch *b, block out);
    /* The mean and the observed variance of some sites, each given all the others, on the host. `rows`
     * ascend, or are NULL for all. */
    void (*leave_one_out)(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance);
} model_kind;

struct acgp_model {
    acgp_context *context;
    acgp_model *older; /* in the context's list */
    const model_kind *kind;
    acgp_prior *prior;
    const observation *observation; /* its rows hold the warped targets */
    /* It is its own heaviest member. The others are plain models of the same rows, which it owns. */
    acgp_member member;
    acgp_model **others;
    varying_noise varying;
    /* Its bend is so many times its largest target, or its largest count for a unit of exposure. 0 is none.
     */
    double bend_ratio;
    double largest; /* that, of the selected target; made on request */
    /* Whether a filled cell of a point makes it less certain; and one whose column has a mark too, because
     * the rows that had such cells have more noise of their own. */
    bool doubts_gaps, doubts_marked_gaps;
    const char *advice, *advised_setting; /* that the fit has tried, as acgp_verdict has them; or NULL */
    bool dated;                           /* whether info.time_input is a date */
    model_rows rows;
    model_sites sites;
    model_nearby nearby;
    audience audience; /* of its rows */
    blob schema;       /* how a table's columns became inputs; only src/io looks inside */
    int *level_counts; /* from it: for each input, how many levels of text start there; or NULL if none do */
    notes notes;
    adjustments adjustments;
    acgp_model_info info;
    char reason[REASON_SIZE];
    acgp_parameter *parameters;
    double
        *extent; /* each input's least value among the rows, and then each one's greatest; made on request */
    double *errors; /* of the parameters, as parameters_lay_out has them; or NULL */
    acgp_effect *effects;
    int effect_count;
    struct model_verdict *verdicts; /* a list, of each target whose verdict was asked for */
    acgp_scores scores, backtest_scores;
    acgp_backtest backtest;
    char *component_names; /* one after another, and then an empty one; made on request */
    char *picture;
    void *columns; /* likewise, of src/io */
    char **names;  /* one allocation, made on request */

    affine *units; /* of each target after the first, from the first one's */
    int target;    /* that is selected */

    acgp_data source; /* the rows, for the back end to read */
    acgp_data chosen; /* the same with the selected target first */
    covariance covariance;
    double *anchors; /* the sites' columns on the back end, if the kind wants them there */
    void *prepared;  /* the kind's own, or NULL */
    bool single;     /* whether that is in single precision */
};

static inline acgp_model *model_member(const acgp_model *model, int index) {
    return index ? model->others[index - 1] : (acgp_model *)model;
}

/* Whether all that it predicts at whole points is one Gaussian, which can then stay on the back end. */
static inline bool model_is_gaussian(const acgp_model *model) {
    return model->info.members == 1 && model->observation == &plain_observation &&
           !model->prior->likelihood && !model->varying.model;
}

static inline bool model_is_gaussian_at(const acgp_model *model, const acgp_data *points) {
    return model_is_gaussian(model) && !(model->doubts_gaps && points->filled_cells);
}

/* What leads from its Gaussians to the target's mean. */
static inline const observation *model_link(const acgp_model *model) {
    return model->prior->likelihood ? distribution_link(model->prior->likelihood) : model->observation;
}

/* From a part for each member. */
static inline predictive model_predictive(const acgp_model *model, const predictive_part *parts) {
    return (predictive){model_link(model), model->info.members, parts, model->prior->likelihood,
                        model->prior->own};
}

static inline void model_set_observation(acgp_model *model, const observation *transform) {
    model->observation = transform;
    model->largest = 0;
    model->info.transform = transform->kind;
    model->info.gaussian = model_is_gaussian(model);
}

static inline const double *model_own_noise(const acgp_model *model) {
    return model->rows.columns + (model->info.inputs + 1) * model->rows.count;
}

/* Whether that row stands in for a target on the floor, as gp/predictive/censored.h has it. */
static inline bool model_is_censored(const acgp_model *model, int64_t row) {
    return model->observation->floored && !model->rows.extra_count &&
           strided_get(model->source.y, row, 0) < 0;
}

static inline double *model_weights(const model_rows *rows, int inputs, int target) {
    return target ? rows->extra_targets + (rows->extra_count + target - 1) * rows->count
                  : rows->columns + (inputs + 2) * rows->count;
}

static inline affine model_units(const acgp_model *model, int target) {
    return target ? model->units[target - 1] : unchanged;
}

/* For the selected target's variances, or with a power of 1 for its slopes. */
static inline affine model_spread_units(const acgp_model *model, int power) {
    return (affine){.scale = pow(model_units(model, model->target).scale, power)};
}

/* A prediction of the selected target, from the first one's units to its own. */
static inline gaussian model_in_own_units(const acgp_model *model, double mean, double variance) {
    affine units = model_units(model, model->target);
    return (gaussian){units.scale * mean + units.offset, units.scale * units.scale * variance};
}

/* The selected target of one of its rows, as it was given. */
static inline double model_target(const acgp_model *model, int64_t row) {
    if (model->rows.raw_targets)
        return model->rows.raw_targets[row];
    return model->observation->unwarp(
        model_in_own_units(model, strided_get(model->chosen.y, row, 0), 0).mean);
}

/* One of its rows, from its mean and observed variance as the member's regression has them, in the first
 * target's units, and from the bend for a unit of exposure. */
predictive_part model_part_of_row(const acgp_model *model, int member, int64_t row, gaussian predicted);

/* The bend of the selected target, for a unit of exposure. */
double model_bend(acgp_model *model);
/* What its bend goes by, among some rows; NULL is all. */
double model_largest(const acgp_model *model, const int64_t *rows, int64_t count);

static inline double model_exposure(const acgp_model *model, int64_t row) {
    return model->rows.raw_targets ? model->rows.raw_targets[model->rows.count + row] : 1;
}

/* The status of a call that has failed. */
static inline acgp_status model_status(const acgp_model *model) {
    return model ? model->context->fault.status : ACGP_ERROR_ARGUMENT;
}

/* Takes the prior over, even if it fails. The model has no kind yet. */
acgp_model *model_create(acgp_context *context, acgp_prior *prior);
model_rows model_rows_create(int64_t count, int inputs, int extra_count, fault *f);
void model_rows_free(model_rows rows);
void model_sites_free(model_sites sites);
acgp_data model_rows_view(const acgp_model *model, model_rows rows);
/* The same with their outcomes, if they have any. */
acgp_data model_given_rows(const acgp_model *model, model_rows rows);
/* What turns log p(y) in the first target's warped units into that in each one's own. */
double model_lml_shift(const acgp_model *model);
void model_select(acgp_model *model, int target);
/* Makes these its rows and its sites, and frees nothing. */
void model_point_at(acgp_model *model, model_rows rows);
/* Takes the rows over, in place of any that it had. Each is a site of its own until sites_merge. */
void model_set_rows(acgp_model *model, model_rows rows);
/* Brings the description up to date with the prior. `at_bound` may be NULL. */
void model_describe(acgp_model *model, const int *at_bound);
/* Keeps what the model has now, or else goes back to what it had before, and frees the other. */
void model_settle_nearby(acgp_model *model, model_nearby before, bool keep);
void model_forget_verdicts(acgp_model *model);
void model_drop_anchors(acgp_model *model);
/* Gives back all that can be made again. Returns whether that was any back-end memory to speak of. */
bool model_release(acgp_model *model);
/* Has the context's other models give back their memory, and returns whether they had any to speak of. */
bool model_release_others(const acgp_model *model);

/* Readies the back end, within a call that has entered it. */
void model_ready(acgp_model *model, bool with_variances);
/* Starts a public call on a model: checks `points`, and readies the back end. NULL on failure. */
engine *model_enter(acgp_model *model, const acgp_data *points, bool with_variances);
/* The same, for a call whose results go to that memory. */
engine *model_enter_for(acgp_model *model, const acgp_data *points, bool with_variances, acgp_memory output);

#endif
