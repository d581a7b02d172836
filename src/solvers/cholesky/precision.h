/* The guard on single precision. */
#ifndef ACGP_SOLVERS_CHOLESKY_PRECISION_H
#define ACGP_SOLVERS_CHOLESKY_PRECISION_H

#include "gp/context.h"
#include "solvers/cholesky/factor.h"

/* Whether to start in single: it is asked for, and the prior's scales are within its range. Only a first
 * target is repaired, so data with more stays in double. */
bool precision_try_single(const acgp_prior *prior, const acgp_data *data);
/* Whether single precision can hold the kernel's parameters and their products. */
bool precision_in_range(const kernel *k);
bool precision_is_auto(const acgp_prior *prior);
/* Whether auto may try single, for a result that need not be exact. */
bool precision_may_choose_single(const acgp_prior *prior, const acgp_data *data, int64_t rows);
/* The rounding error in log p(y) of all the factor's rows: measured after a repair, and else an estimate on
 * the high side. */
double precision_rounding(const factor *f);
/* The rounding error that a model can bear: 1e-3 of its log p(y), or of a nat per row. */
double precision_bearable(const factor *f);
/* Warns if that rounding error in log p(y) is more than is bearable. */
void precision_warn(const factor *f, double rounding, double bearable);
/* Repairs a run in single, and returns whether it has to be redone in double, given the error that can be
 * borne. If so, this clears the run's fault and leaves a notice if single was asked for. */
bool precision_must_redo(factor *f, double bearable);

/* Works on a factor that has just been opened, and returns the rounding error that its result can bear. */
typedef double (*factor_run_fn)(factor *f, void *user);

/* Opens f and runs it. If single precision will not do, the plan turns to double and it is run afresh. */
void precision_run(factor *f, engine *e, factor_plan *plan, factor_run_fn run, void *user);

#endif
