/* A model's whole predictive distributions, on the host, at a few thousand points at a time. */
#ifndef ACGP_SWEEP_H
#define ACGP_SWEEP_H

#include "model/model.h"

typedef struct {
    acgp_model *model;
    const acgp_data *data;
    int64_t capacity, first;
    acgp_data rows; /* the present points */
    double *columns, *moments;
    double *factors;        /* by which a noise that varies has multiplied each point's variances */
    double *offsets;        /* what an exposure and filled cells have added to its means */
    double *noises;         /* and what filled cells and a noise that varies have added to its variances */
    predictive_part *parts; /* point by point */
} sweep;

/* Within a call that has entered the back end. With `whole`, all the points come at once. */
sweep sweep_open(acgp_model *model, const acgp_data *data, bool whole);
void sweep_close(sweep *s);
/* Fetches the next points. Of several targets, they get the selected one. Returns false after the last, or
 * after a fault. */
bool sweep_next(sweep *s, bool with_targets);
/* For the selected target. Variances that a mean needs are made anyway. Returns whether all is well. */
bool sweep_predict(sweep *s, bool with_variances);

static inline predictive sweep_at(const sweep *s, int64_t point) {
    return model_predictive(s->model, s->parts + point * s->model->info.members);
}

/* The same for some of the model's own rows, each given all the others, with no latent variances. `rows`
 * ascend, or are NULL for all. It has only its parts, which are NULL after a fault. */
sweep sweep_leave_out(acgp_model *model, const int64_t *rows, int64_t count);

#endif
