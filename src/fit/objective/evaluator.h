/* A solver at work for a fit. The evaluator times it, watches the fit's deadline for it, and hands its work
 * to a fallback where that is cheaper or it has stalled. */
#ifndef ACGP_FIT_OBJECTIVE_EVALUATOR_H
#define ACGP_FIT_OBJECTIVE_EVALUATOR_H

#include "fit/optimiser/optimiser.h"
#include "fit/rows/sample.h"
#include "gp/options.h"

enum {
    ALWAYS_EXACT_ROWS = 2048 /* a fit of so few takes the factor, whatever the memory or the time */
};

typedef struct evaluator evaluator;

/* What a fit's evaluators borrow from it. */
typedef struct {
    const acgp_prior *prior;
    const sample *sample;
    const acgp_options *options;
    /* Unless it is NULL: whether the fit has the time, and the will, for so many more seconds of iterations.
     */
    bool (*goes_on)(const void *user, double seconds);
    const void *user;
} evaluator_client;

/* The rows that an evaluation is of, and what computes it. */
typedef struct {
    evaluator *evaluator;
    const sample *sample;
    int64_t rows; /* the sample's first so many */
    int64_t cap;  /* how many the posterior is to have */
    /* Above 0, the rows are all the source's, and the paper's rule stops early, in blocks of that size. */
    double rtol;
    int64_t block_size;
} subset;

static inline subset subset_first(subset on, int64_t rows) {
    on.rows = rows;
    return on;
}

/* An optimum, and the rows that it was found on. */
typedef struct {
    subset on;
    optimum best;
    bool owes_scale; /* it is of fewer rows than the posterior's, which are to set the covariance's scale */
    evaluator *modeller; /* that is to make the posterior, of all its rows, if that is not the subset's */
    /* Unless it is 0, the gain of the doubling, to so many neighbours, at which they were given up. */
    double hopeless_gain;
    int hopeless_neighbours;
} solution;

/* The last two are as a solver_problem has them. */
typedef struct {
    const acgp_prior *prior;
    subset on;
    bool derivatives, rough;
} request;

struct evaluator {
    solver *solver;
    evaluator_client client;
    int64_t capacity; /* the most rows that it has the memory for */

    evaluator *fallback;     /* borrowed, or NULL */
    int64_t direct_rows;     /* up to which the fallback takes the Newton steps, since it costs less */
    int64_t factored_rows;   /* up to which the fallback makes the posterior */
    bool stalled, handed_on; /* the second is of the last evaluation */

    /* Operations a second, as measured on its largest evaluation, of so many. Until then it goes by the rate
     * of `yardstick`, unless that is NULL. */
    double rate, timed_operations;
    const evaluator *yardstick;

    /* For a solver that adapts: what its posterior is to have, and the last time that arranging the rows
     * took. */
    int neighbours;
    bool tries_inducing;
    double arranging_seconds;

    request last;
    parameter_memory last_parameters;
};

/* For the client's rows, of which a factor has the memory for `capacity`. NULL with a fault. */
evaluator *evaluator_open(acgp_method method, evaluator_client client, int64_t capacity);
/* The same beside the evaluator of that factor, which is its fallback if it needs one. */
evaluator *evaluator_open_beside(acgp_method method, evaluator *exact, int64_t factored_rows);
/* Accepts NULL. */
void evaluator_close(evaluator *e);
/* Frees the memory that it and its fallback keep between evaluations. */
void evaluator_release_workspace(evaluator *e);

/* All the rows that it can take. */
subset evaluator_rows(evaluator *e);
solver_problem evaluator_problem(const request *q);

/* The total is log p(y), summed over the targets, or NaN. The value is not set. */
evaluation evaluator_lml(const request *q);
/* These are the solver's slots of the same names, at the last evaluation. Their vectors are on the host, with
 * a place for every row of the sample, and only the places of the rows that were evaluated count. */
void evaluator_gradient(evaluator *e, const parameter_layout *layout, const target_shift *shift,
                        double *gradient, double *information);
void evaluator_solve(evaluator *e, const double *v, double *out);
void evaluator_inverse_diagonal(evaluator *e, double *out);
/* Gives the posterior the subset's rows, and conditions it under its own prior, by the time `due` on the
 * clock unless that is 0. */
void evaluator_condition(subset on, posterior *p, bool for_trial, double due);

/* Roughly how long an evaluation would take, by those so far. */
double evaluator_seconds(const request *q);
/* The same for one value of those rows. */
double subset_seconds(subset on);
/* After memory has run out where it was reported free, lowers the capacity to what there was, and brings the
 * subset within it. Returns false, with the fault standing, if the fault is another or that cannot help. */
bool subset_shrink(subset *on);

#endif
