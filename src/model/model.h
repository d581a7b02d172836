/* A prior conditioned on rows. The host holds all that a model file does; what the back end holds is rebuilt
 * from that when it is first needed. */
#ifndef ACGP_CORE_MODEL_H
#define ACGP_CORE_MODEL_H

#include "cholesky/factor.h"
#include "core/context.h"
#include "model/notes.h"

#include <acgp/model.h>

typedef struct {
    int64_t count;
    double
        *columns; /* of `count` each: the inputs, y, the row's own noise, and the weights K^-1 (y - mean) */
    int64_t *index;
} model_rows;

struct acgp_model {
    acgp_context *context;
    acgp_model *older; /* in the context's list */
    acgp_prior *prior;
    model_rows rows;
    blob schema; /* how a table's columns became inputs; the core does not look inside */
    notes notes;
    acgp_model_info info;
    acgp_parameter *parameters;
    char **names; /* one allocation, made on request */

    acgp_data source; /* the rows, for the factor to read */
    covariance covariance;
    double *anchors; /* the rows' columns on the back end, or NULL */
    factor factor;   /* open if it has an engine */
};

static inline double *model_weights(const model_rows *rows, int inputs) {
    return rows->columns + (inputs + 2) * rows->count;
}

/* The status of a call that has failed. */
static inline acgp_status model_status(const acgp_model *model) {
    return model ? model->context->fault.status : ACGP_ERROR_ARGUMENT;
}

/* Takes the prior over, even if it fails. */
acgp_model *model_create(acgp_context *context, acgp_prior *prior);
model_rows model_rows_create(int64_t count, int inputs, fault *f);
/* Brings the description up to date with the prior and the rows. */
void model_describe(acgp_model *model);
/* The most rows that the plan lets the model's factor have. The context's other models give up their factors
 * if that makes it more. */
int64_t model_capacity(acgp_model *model, const factor_plan *plan);
/* Makes the plan's rows the model's. If the model's factor is open, it has to be theirs already. */
void model_condition(acgp_model *model, const factor_plan *plan);

/* Starts a public call on a model: checks `points` if they are needed, and readies the back end. NULL on
 * failure. */
engine *model_enter(acgp_model *model, const acgp_data *points, bool needs_factor);

#endif
