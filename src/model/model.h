/* What a user holds: posteriors of the same rows with their weights, the transform through which they are
 * seen, and a schema of the table's columns. */
#ifndef ACGP_MODEL_MODEL_H
#define ACGP_MODEL_MODEL_H

#include "backend/mixture.h"
#include "fit/adjustments.h"
#include "fit/effects.h"
#include "model/notes.h"
#include "posterior/left_out.h"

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
    posterior *posterior;
    level_law law;
    /* Each row's level, if that is a noise of its own, and a part of the rows' own. If this is NULL, the
     * level multiplies all of a point's variances. */
    double *of_rows;
    char *kernel; /* of its posterior, once it is a model's */
} varying_noise;

typedef struct {
    posterior *posterior; /* of the warped targets; it is owned */
    acgp_member about;
} member;

struct acgp_model {
    acgp_context *context;
    member *members;      /* info.members of them, the heaviest first */
    posterior *posterior; /* the heaviest's */
    const observation *observation;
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
    audience audience;                    /* of its rows */
    blob schema; /* how a table's columns became inputs; only model/file and tools/table looks inside */
    notes notes;
    adjustments adjustments;
    acgp_model_info info;
    char reason[REASON_SIZE];
    acgp_parameter *parameters;
    double
        *extent; /* each input's least value among the rows, and then each one's greatest; made on request */
    double *errors; /* of the parameters, as parameters_lay_out has them; or NULL */
    effects effects;
    struct model_verdict *verdicts; /* a list, of each target whose verdict was asked for */
    acgp_scores scores, backtest_scores;
    acgp_backtest backtest;
    char *component_names; /* one after another, and then an empty one; made on request */
    char *picture;
    void *columns; /* likewise, of model/file and tools/table */
    char **names;  /* one allocation, made on request */
};

static inline posterior *model_member(const acgp_model *model, int index) {
    return model->members[index].posterior;
}

/* Whether all that it predicts at whole points is one Gaussian, which can then stay on the back end. */
static inline bool model_is_gaussian(const acgp_model *model) {
    return model->info.members == 1 && model->observation == &plain_observation &&
           !model->posterior->prior->likelihood && !model->varying.posterior;
}

static inline bool model_is_gaussian_at(const acgp_model *model, const acgp_data *points) {
    return model_is_gaussian(model) && !(model->doubts_gaps && points->filled_cells);
}

/* What leads from its Gaussians to the target's mean. */
static inline const observation *model_link(const acgp_model *model) {
    return model->posterior->prior->likelihood ? distribution_link(model->posterior->prior->likelihood)
                                               : model->observation;
}

/* From a part for each member. */
static inline predictive model_predictive(const acgp_model *model, const predictive_part *parts) {
    return (predictive){model_link(model), model->info.members, parts, model->posterior->prior->likelihood,
                        model->posterior->prior->own};
}

static inline void model_set_observation(acgp_model *model, const observation *transform) {
    model->observation = transform;
    model->largest = 0;
    model->info.transform = transform->kind;
    model->info.gaussian = model_is_gaussian(model);
}

/* Whether that row stands in for a target on the floor, as gp/predictive/censored.h has it. */
static inline bool model_is_censored(const acgp_model *model, int64_t row) {
    return model->observation->floored && !model->posterior->rows.extra_count &&
           strided_get(model->posterior->source.y, row, 0) < 0;
}

/* The selected target of one of its rows, as it was given. */
static inline double model_target(const acgp_model *model, int64_t row) {
    return model->observation->unwarp(left_out_target(model->posterior, row));
}

/* One of its rows, from its mean and observed variance as the member's regression has them, in the first
 * target's units, and from the bend for a unit of exposure. */
predictive_part model_part_of_row(const acgp_model *model, int member, int64_t row, gaussian predicted);

/* The bend of the selected target, for a unit of exposure. */
double model_bend(acgp_model *model);
/* What its bend goes by, among some rows; NULL is all. */
double model_largest(const acgp_model *model, const int64_t *rows, int64_t count);

/* The status of a call that has failed. */
static inline acgp_status model_status(const acgp_model *model) {
    return model ? model->context->fault.status : ACGP_ERROR_ARGUMENT;
}

/* Takes the posterior over as its only member, even if it fails. Accepts NULL. */
acgp_model *model_create(acgp_context *context, posterior *p);
/* A view of such rows, with their raw targets if they have any. */
acgp_data model_given_rows(const acgp_model *model, posterior_rows rows);
/* What turns log p(y) in the first target's warped units into that in each one's own. */
double model_lml_shift(const acgp_model *model);
/* The log p(y) that it would report if its rows were targets after that transform. */
double model_lml_under(const acgp_model *model, const observation *transform);
void model_select(acgp_model *model, int target);
/* Brings the description up to date with the posterior's rows, solver and log p(y). */
void model_refresh(acgp_model *model);
/* The same with its prior, once. `at_bound` may be NULL. */
void model_describe(acgp_model *model, const int *at_bound);
/* Gives a member the kernel, noise and mean of its posterior. */
void member_describe(member *m);
void model_forget_verdicts(acgp_model *model);

/* As posterior_enter. */
static inline engine *model_enter(acgp_model *model, const acgp_data *points, bool with_variances,
                                  acgp_memory output) {
    return posterior_enter(model->posterior, model->info.members, points, with_variances, output);
}

#endif
