/* The Cholesky factor L of K = k(X, X) + diag(noise), grown a panel at a time, and a = L^-1 (y - mean). */
#ifndef ACGP_SOLVERS_CHOLESKY_FACTOR_H
#define ACGP_SOLVERS_CHOLESKY_FACTOR_H

#include "solvers/cholesky/triangular.h"

typedef struct {
    const acgp_prior *prior;
    const acgp_data *data;
    shuffle order;
    int64_t rows, max_points, block_size;
    bool single;
    condition_limit most_condition;
    uint64_t budget; /* in bytes; 0 for what the back end reports */
} factor_plan;

/* The most rows that the plan lets a factor have. */
int64_t factor_capacity(engine *e, const factor_plan *plan);
/* Borrows the prior and the data. Safe to close after a failure. */
void factor_open(factor *f, engine *e, const factor_plan *plan);
void factor_close(factor *f);

/* The height of the next panel to be factored, before any cap. */
int64_t factor_next_rows(const factor *f);
/* The height of the scratch block for probes that have no panel. */
int64_t factor_scratch_rows(const factor *f, int64_t factored);
/* Panel `index`, which is at most one past the last, with its rows loaded. NULL at the cap. If memory has run
 * out, the cap comes down to the rows that have panels. */
panel *factor_panel(factor *f, size_t index);
/* Scratch blocks to solve these rows in, against all that are factored. The rows stay the caller's. */
solved_rows factor_take_solved(const factor *f, store rows);
void factor_give_solved(const factor *f, solved_rows s);
/* Makes the columns of s.t from `from` on those of k(rows, X) L^-T, given that the ones before are. */
void factor_solve_rows(const factor *f, solved_rows s, int64_t from);
/* Brings a probe panel up to the factored rows. */
solved_rows factor_solve_panel(const factor *f, panel *p);
/* Takes columns from..to off the job's variances and residuals. It sets the job's `t` and `a` itself. */
void factor_project_columns(const factor *f, solved_rows s, int64_t from, int64_t to, project_job job);
/* Sets the rows' variances and residuals given the factor's first s.t.columns rows. */
void factor_project(const factor *f, solved_rows s, double *neighbour);
/* Queues the factorisation of the next panel. Returns false at the cap. */
bool factor_extend(factor *f);
/* Queues the sums over factored rows, for factor_collect. */
void factor_sum(const factor *f, store rows);
/* Waits for queued work, adds a new panel's sums to the totals, and the probes' sums to `probed` if that is
 * given. */
bool factor_collect(factor *f, double probed[TIERS][SUM_SLOTS]);

/* Factors every remaining row, or fails. */
void factor_finish(factor *f);
/* Lets a finished factor go on to `rows` rows of its data. */
void factor_grow(factor *f, int64_t rows);
/* log p(y of the factored rows) */
double factor_lml(const factor *f);

#endif
