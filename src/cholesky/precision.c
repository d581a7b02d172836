#include "cholesky/precision.h"

#include <float.h>

static bool within(double value, double range) {
    return value >= 1 / range && value <= range;
}

static bool term_in_range(const term *t) {
    const numbers *scales = &t->fields[FIELD_LENGTHSCALE];
    for (int d = 0; d < scales->count; d++)
        if (!within(scales->at[d], 1e18))
            return false;
    return within(term_value(t, FIELD_VARIANCE, 0), 1e15) && within(term_value(t, FIELD_ALPHA, 0), 1e15);
}

bool precision_try_single(const acgp_prior *prior) {
    if (prior->context->precision != ACGP_SINGLE)
        return false;
    for (int i = 0; i < prior->kernel.term_count; i++) {
        if (!term_in_range(&prior->kernel.terms[i])) {
            fault_warn(&prior->context->fault,
                       "the kernel's parameters are beyond the range of single precision, so double was "
                       "used; standardise the data to avoid that");
            return false;
        }
    }
    return true;
}

/* Rounding moves pivot j by some epsilon * K_jj, more so the longer its sum is, and so log p by that times (1
 * + a_j^2) / (2 L_jj^2). The sum lets none of these cancel. Rows that were not factored count like the last
 * ones that were. */
double precision_rounding(const factor *f) {
    double condition = f->totals.condition + f->totals.last_condition * (double)(f->rows - f->factored);
    return fmax(2, sqrt((double)f->factored) / 3) * (f->single ? FLT_EPSILON : DBL_EPSILON) * condition;
}

double precision_bearable(const factor *f) {
    return 1e-3 * fmax(fabs(factor_lml(f)), (double)f->factored) * (double)f->rows /
           fmax(1, (double)f->factored);
}

bool precision_must_redo(const factor *f, double bearable) {
    fault *outcome = f->engine->fault;
    if (!f->single)
        return false;
    if (outcome->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE && engine_recover(f->engine)) {
        fault_warn(outcome, "the factorisation broke down in single precision, so it was redone in double");
        return true;
    }
    if (outcome->status || precision_rounding(f) <= bearable)
        return false;
    fault_warn(
        outcome,
        "single precision could not be trusted to the accuracy needed, so the work was redone in double");
    return true;
}

void precision_run(factor *f, engine *e, factor_plan *plan, factor_run_fn run, void *user) {
    for (;; plan->single = false) {
        factor_open(f, e, plan);
        if (!precision_must_redo(f, run(f, user)))
            return;
        factor_close(f);
    }
}
