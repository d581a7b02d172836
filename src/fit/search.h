/* The state of a fit, and the evaluation that its strategies share.
 *
 * A point x holds the logarithm of each parameter, and the mean in units of the target's deviation. Values
 * are log p(y), with any weak priors, per site and target, as it would be for a standardised target. */
#ifndef ACGP_SEARCH_H
#define ACGP_SEARCH_H

#include "core/options.h"
#include "fit/objective.h"
#include "optimise/minimise.h"
#include "prepare/defaults.h"
#include "prepare/scatter.h"

typedef struct {
    engine *engine;
    acgp_prior *prior;
    const acgp_options *options;
    objective *objective;
    double start_time;

    const data_scales *scales;
    int64_t population;   /* of rows, or of sites if they are merged */
    double rows_per_site; /* on average */
    scatter scatter;
    double prior_weight;
    bool given[MAX_TERMS][FIELD_OFFSET], noise_given; /* by the user, and so not to be searched for */

    parameter_layout layout;
    double unit;     /* the target's deviation */
    double *initial; /* the parameters as given, so that a fixed one keeps every bit */
    double *lower, *upper;
    double *default_lower, *default_upper; /* or NaN where the user gave the bounds */
    double *travel;                        /* how far those have been moved */
    double *pressure;                      /* the last gradient at a best point, over all the rows */
    double headroom;                       /* of that evaluation */
    double *start, *best, *variant, *scratch;
    double best_value; /* on the present subset; -infinity before its first evaluation */
    double best_lml;
    bool last_was_best;
    /* While another start is tried, the point that it has to beat, and what that was last known to give. */
    const double *champion;
    double reported_lml;
    int64_t reported_rows;
    int64_t evaluations, rows_factored;
    double work; /* the sum of search_work over them */
    climb_end end;
    bool jittered, interrupted;

    double deadline;           /* for the present phase, in seconds from the start; 0 for none */
    bool out_of_time, hurried; /* this phase, and any before it */
    double interrupted_at;
    double expected_seconds;
    char *reason; /* the model's */
} search;

/* Borrows a prior that has all its values. Safe to close after a failure. */
void search_open(search *s, acgp_prior *prior, const data_scales *scales, int64_t rows);
void search_close(search *s);

/* In proportion to the time of an exact evaluation, but the same in every run. */
static inline double search_work(int64_t rows) {
    return (double)rows * (double)rows * (double)(rows + 900);
}

static inline bool search_is_free(const search *s, int p) {
    return s->lower[p] < s->upper[p];
}

/* Puts x into the prior. */
bool search_apply(search *s, const double *x);
/* The value at x, or NaN if the factorisation fails there. Unless the value is below `floor`, this also
 * writes the gradient and the information per row, where they are wanted. An improvement is kept in s->best.
 */
double search_evaluate(search *s, const double *x, double floor, double *gradient, double *information);
/* Of the first rows, at the point x. NULL if their factor fails. */
acgp_model *search_model_at(search *s, const double *x, int64_t rows);
/* Since the start, and the same on every rank. */
double search_seconds(const search *s);
/* Until the model is due, under a limit or after an interruption; otherwise infinity. */
double search_seconds_left(const search *s);
/* Whether work of so many seconds would pass the deadline. If so the phase ends as if it had been cancelled.
 */
bool search_lacks_time(search *s, double seconds);
/* Tells the caller's callback of the best parameters so far. */
void search_report(search *s);
/* Moves on to the first `rows` rows. */
void search_set_rows(search *s, int64_t rows);
/* Raises the noise at s->best after a failed factorisation. Returns false, with a fault, when that cannot
 * help. */
bool search_raise_noise(search *s);

static inline int64_t search_paper_block(const acgp_options *options) {
    return options->block_size ? options->block_size : PAPER_BLOCK_SIZE;
}

/* The strategies. */
void search_quasi_newton(search *s, double ftol, int most_evaluations);
void search_paper(search *s);
/* Goes on from an optimum on the present rows. */
void search_staged(search *s);

#endif
