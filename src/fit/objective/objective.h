/* What a fit maximises: log p(y) with any hyperprior, for each site and target, as it would be for a
 * standardised target. */
#ifndef ACGP_FIT_OBJECTIVE_OBJECTIVE_H
#define ACGP_FIT_OBJECTIVE_OBJECTIVE_H

#include "fit/adjustments.h"
#include "fit/objective/budget.h"
#include "fit/objective/evaluator.h"
#include "fit/objective/space.h"
#include "fit/rows/training.h"

enum {
    FIRST_STAGE_ROWS = 1300 /* L-BFGS-B on so many takes about a second */
};
enum { MOST_INVERTED_PARAMETERS = 1024 };
/* What an evaluation usually costs, in Gaussian ones. */
static const double mode_evaluations = 3;

/* What the user's callback is told. */
typedef struct {
    int64_t evaluations;
    double work; /* the sum of objective_work over them */
    double *x;   /* the fit's best point so far */
    evaluation at;
    double expected_seconds;
    char reason[REASON_SIZE]; /* for the choice of solver */
    /* The last information that was computed, for all the values of so many rows, and then its point. */
    double *information;
    int64_t informed_rows;
} progress;

/* A copy of it shares the space, the budget and the progress. */
typedef struct {
    engine *engine;
    const acgp_options *options;
    const training *training;
    acgp_prior *prior; /* which each evaluation overwrites */

    bool tentative; /* its climbs are not the fit's best so far, and may not raise the noise */
    bool silent;    /* the callback does not hear of its evaluations */
    space *space;
    budget *budget;
    progress *progress;
} objective;

/* It borrows the prior, which has its start. Its space is NULL after
 * a failure. */
objective objective_open(acgp_prior *prior, const acgp_prior *asked, const training *t,
                         const acgp_options *options, double start_time);
void objective_close(objective *o);

static inline bool objective_optimises(const objective *o) {
    return o->training->strategy != ACGP_STRATEGY_NONE;
}

static inline objective objective_tentative(const objective *o) {
    objective copy = *o;
    copy.tentative = true;
    return copy;
}

/* In proportion to the time of an exact evaluation, but the same in every run. */
static inline double objective_work(int64_t rows) {
    return (double)rows * (double)rows * (double)(rows + 900);
}

/* How many of the solver's evaluations one of its own usually costs. */
static inline double objective_passes(const objective *o) {
    return o->prior->likelihood ? mode_evaluations : 1;
}

/* For evaluators, which then borrow the objective. */
evaluator_client objective_client(const objective *o);

/* Whether the call has failed, or the phase has run out of time. */
bool objective_is_over(const objective *o);
/* As budget_lacks, but a fit always has time for its first evaluation. */
bool objective_lacks_time(const objective *o, double seconds);
/* Gives the prior the values of a point. NULL leaves it as it is. */
bool objective_apply(const objective *o, const double *x);
/* As a climb's. The value is NaN if the factorisation fails, or if there is no time. */
evaluation objective_evaluate(const objective *o, subset on, bool rough, const double *x, double floor,
                              double *gradient, double *information);
/* As the solver's `condition`, under any likelihood. */
void objective_condition(const objective *o, posterior *p, subset on, bool for_trial, double due);

/* A posterior of those rows at x, to try out. NULL if it cannot be had. */
posterior *objective_posterior(const objective *o, subset on, const double *x);

/* Makes this the fit's best point so far. */
void objective_stand(const objective *o, optimum best);
/* Tells the callback of that point. */
void objective_report(const objective *o);
/* And of how long the rest is expected to take. */
void objective_announce(const objective *o, double seconds);

#endif
