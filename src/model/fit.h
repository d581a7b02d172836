/* The fit of one kernel. */
#ifndef ACGP_MODEL_FIT_H
#define ACGP_MODEL_FIT_H

#include "fit/objective/laplace.h"

typedef struct {
    const acgp_prior *prior;
    const acgp_data *data;
    const acgp_options *options;
    const acgp_model *earlier; /* whose rows these are, or NULL */
    double start_time;         /* from which a limit counts */
    bool is_entrant;           /* it is to be weighed against others, by its parameters' posterior */
    bool wants_draws;
} fit_request;

typedef struct {
    acgp_model *model;     /* NULL with a fault */
    hyperposterior around; /* to be freed */
    bool hurried, interrupted;
} fitted;

/* Within a call that has entered the back end. */
fitted fit_run(const fit_request *r);

/* Only its search for a start, whose values go to `found`. That may be the request's own prior. */
void fit_find_start(const fit_request *r, acgp_prior *found);

#endif
