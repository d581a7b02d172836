#include "solvers/cholesky/precision.h"

#include "gp/kernel/axes.h"
#include "solvers/cholesky/repair.h"

#include <float.h>

/* On fewer rows, the repair costs what single saves. */
enum { LEAST_AUTO_ROWS = 2048 };

static bool within(double value, double range) {
    return value >= 1 / range && value <= range;
}

static bool term_in_range(const term *t) {
    const numbers *scales = &t->fields[FIELD_LENGTHSCALE];
    for (int d = 0; d < scales->count; d++)
        if (!within(scales->at[d], 1e18))
            return false;
    return !axes_need_double(t) && within(term_value(t, FIELD_VARIANCE, 0), 1e15) &&
           within(term_value(t, FIELD_ALPHA, 0), 1e15);
}

bool precision_in_range(const kernel *k) {
    for (int i = 0; i < k->term_count; i++)
        if (!term_in_range(&k->terms[i]))
            return false;
    return true;
}

bool precision_is_auto(const acgp_prior *prior) {
    return prior->context->precision == ACGP_PRECISION_AUTO;
}

bool precision_try_single(const acgp_prior *prior, const acgp_data *data) {
    if (prior->context->precision != ACGP_SINGLE)
        return false;
    if (data->extra_count || prior->likelihood) {
        fault_warn(&prior->context->fault, "%s double precision, so that was used",
                   data->extra_count ? "several targets need" : "that likelihood needs");
        return false;
    }
    if (!precision_in_range(&prior->kernel))
        fault_warn(&prior->context->fault,
                   "the kernel's parameters are beyond the range of single precision, so double was "
                   "used; standardise the data to avoid that");
    return precision_in_range(&prior->kernel);
}

/* A custom kernel need not know of single unless that is asked for. */
bool precision_may_choose_single(const acgp_prior *prior, const acgp_data *data, int64_t rows) {
    return precision_is_auto(prior) && rows > LEAST_AUTO_ROWS && !data->extra_count && !prior->likelihood &&
           precision_in_range(&prior->kernel) && !kernel_is_custom(&prior->kernel);
}

/* Rounding moves pivot j by some epsilon * K_jj, more so the longer its sum is, and so log p by that times (1
 * + a_j^2) / (2 L_jj^2). The sum lets none of these cancel. Rows that were not factored count like the last
 * ones that were. */
static double bound_on_rounding(const factor *f) {
    double condition = f->totals.condition + f->totals.last_condition * (double)(f->rows - f->factored);
    return fmax(2, sqrt((double)f->factored) / 3) * (f->single ? FLT_EPSILON : DBL_EPSILON) * condition;
}

/* Rows that were only probed are not repaired. They are taken to be off by twice what the average factored
 * row was. */
double precision_rounding(const factor *f) {
    if (!factor_is_repaired(f))
        return bound_on_rounding(f);
    double moved = (fabs(f->repair.logdet) + fabs(f->repair.quad)) / 2 + f->repair.error;
    return f->repair.error +
           (f->rows > f->factored ? 2 * moved * (double)(f->rows - f->factored) / (double)f->factored : 0);
}

double precision_bearable(const factor *f) {
    return 1e-3 * fmax(fabs(factor_lml(f)), (double)f->factored) * (double)f->rows /
           fmax(1, (double)f->factored);
}

void precision_warn(const factor *f, double rounding, double bearable) {
    if (rounding > fmax(bearable, 1e-6))
        fault_warn(f->engine->fault,
                   "the kernel matrix is nearly singular, and rounding may have moved the result by %.2g; "
                   "raise the noise",
                   rounding);
}

bool precision_must_redo(factor *f, double bearable) {
    fault *outcome = f->engine->fault;
    if (!f->single)
        return false;
    if (!outcome->status && isinf(bearable))
        return false;
    if (!outcome->status)
        repair_value(f, bearable * (double)f->factored / (double)f->rows);
    bool asked = !precision_is_auto(f->covariance.prior),
         broke = outcome->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE;
    if (broke ? !engine_recover(f->engine) : outcome->status || precision_rounding(f) <= bearable)
        return false;
    if (asked)
        fault_warn(outcome,
                   broke ? "the factorisation broke down in single precision, so it was redone in double"
                         : "single precision could not be trusted to the accuracy needed, so the work was "
                           "redone in double");
    return true;
}

void precision_run(factor *f, engine *e, factor_plan *plan, factor_run_fn run, void *user) {
    for (;; plan->single = false) {
        factor_open(f, e, plan);
        f->most_condition = f->single ? plan->most_condition : (condition_limit){0};
        if (!precision_must_redo(f, run(f, user)))
            return;
        factor_close(f);
    }
}
