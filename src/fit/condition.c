#include "fit/condition.h"

#include "base/clock.h"
#include "fit/objective/scaling.h"
#include "fit/plan.h"

#include <stdlib.h>

/* The share of the time that is left in which log p(y) of neighbours is to be summed. The verdict follows. */
static const double summing_share = 0.6;

static optimiser_end review_end(const objective *o, optimiser_end end) {
    fault *f = o->engine->fault;
    if (f->status == ACGP_ERROR_CANCELLED) {
        budget_take_interruption(o->budget);
        return OPTIMISER_UNFINISHED;
    }
    if (o->budget->hurried) {
        if (!o->options->inner.is_part) /* whose limit may be only a share of the user's */
            fault_warn(f, BUDGET_RAN_OUT);
        return OPTIMISER_UNFINISHED;
    }
    if (end == OPTIMISER_STALLED && space_has_widened(o->space))
        return OPTIMISER_CONVERGED; /* bounds are moved until rounding ends the climb */
    if (!f->status && end == OPTIMISER_STALLED)
        fault_warn(
            f,
            "the fit stalled before it converged: the likelihood still slopes, but rounding hides any gain; "
            "raise the noise or its lower bound, or start from other parameters");
    if (!f->status && end == OPTIMISER_UNFINISHED)
        fault_warn(
            f, "the fit used up its evaluations before it converged; start another from these parameters");
    return end;
}

static void condition_in_time(const objective *o, subset *on, posterior *p) {
    const budget *b = o->budget;
    double left = budget_left(b), due = isfinite(left) ? clock_seconds() + summing_share * left : 0;
    if (b->interrupted_at > 0 || b->hurried || (b->limit > 0 && !objective_optimises(o)))
        on->cap = plan_affordable_rows(o, *on, 1);
    on->rows = on->cap;
    o->budget->deadline = 0; /* the evaluations that find a mode are not to be cut off */
    o->budget->expired = false;
    objective_condition(o, p, *on, false, due);
}

/* The likeliest scale is r'K^-1 r over the count of values, so the posterior's own weights give it. */
static void settle_scale(const objective *o, double *x, posterior *p) {
    double values = (double)p->rows.count * p->targets, factor = 0;
    for (int t = 0; t < p->targets; t++) {
        const double *y = data_with_target(&p->source, t).y.values,
                     *weights = posterior_weights(&p->rows, p->inputs, t);
        for (int64_t i = 0; i < p->rows.count; i++)
            factor += (y[i] - p->prior->mean) * weights[i] / values;
    }
    if (!(factor > 0) || !scaling_apply(o, x, factor) || !objective_apply(o, x))
        return;
    p->solver->table->condition(p, &(conditioning){CHANGE_SCALE, .scale = factor});
    p->lml += values * (factor - 1 - log(factor)) / 2;
}

solution condition(const objective *o, solution found, posterior *p, adjustments *made) {
    fault *f = o->engine->fault;
    double *x = found.best.x ? space_copy(o->space, found.best.x) : NULL;
    optimum best = {x, found.best.at, x ? review_end(o, found.best.end) : OPTIMISER_UNFINISHED};
    if (found.modeller) {
        evaluator_release_workspace(found.on.evaluator);
        found.on = evaluator_rows(found.modeller);
    }
    double unraised = x ? space_value(o->space, x, o->space->noise) : 0;
    while (!f->status && objective_apply(o, x)) {
        condition_in_time(o, &found.on, p);
        if (x && f->status == ACGP_ERROR_CANCELLED)
            budget_take_interruption(o->budget);
        else if (x && f->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE && engine_recover(o->engine))
            space_raise_noise(o->space, x);
        else if (!subset_shrink(&found.on))
            break;
    }
    if (x && (o->space->jittered || o->prior->noise > unraised))
        adjustments_record(made, ADJUST_JITTER, o->space->jittered ? o->space->unjittered_noise : unraised,
                           o->prior->noise, o->engine->fault);
    if (!f->status && found.owes_scale && p->solver->table->rescales && !o->budget->hurried)
        settle_scale(o, x, p);
    found.best = best;
    return found;
}
