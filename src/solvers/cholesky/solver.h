/* The solver that takes the Cholesky factor of all its rows. */
#ifndef ACGP_SOLVERS_CHOLESKY_SOLVER_H
#define ACGP_SOLVERS_CHOLESKY_SOLVER_H

#include "posterior/posterior.h"
#include "solvers/cholesky/factor.h"

extern const solver_table cholesky_solver;

typedef struct {
    solver base;
    factor factor;      /* of the last evaluation, or of the posterior's sites */
    bool single_failed; /* so that it is not tried again */
    bool takes_probes;  /* the last evaluation's gradient is to be estimated */
    bool is_reusable;   /* the last evaluation's factor would serve a posterior */
    bool owes_weights;  /* a bare posterior gets them only when it has points to predict at */
} cholesky;

static inline factor *cholesky_factor(const posterior *p) {
    return &((cholesky *)p->solver)->factor;
}

/* The most rows that the plan lets a factor have. The context's posteriors, but for one that may be NULL,
 * give up their memory if that makes it more. */
int64_t cholesky_capacity(acgp_context *context, const posterior *kept, const factor_plan *plan);
/* For a factor of the problem's rows; `to_keep` has it laid out as a posterior's. */
factor_plan cholesky_plan(const cholesky *c, const solver_problem *q, bool to_keep);
/* A factor of those rows under the posterior's prior, which is to be closed. */
void cholesky_factor_rows(factor *f, const posterior *p, const acgp_data *rows);

/* The slots that conditioned.c fills. */
bool cholesky_condition(posterior *p, const conditioning *c);
int64_t cholesky_prepare(posterior *p, bool with_variances, int64_t points);
void cholesky_predict(posterior *p, const prediction *job);

#endif
