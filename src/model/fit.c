/* A fit, step by step. After a fault each step passes over its work. */
#include "model/fit.h"

#include "fit/condition.h"
#include "fit/given_periods.h"
#include "fit/objective/errors.h"
#include "fit/optimise.h"
#include "fit/rows/defaults.h"
#include "fit/trend.h"
#include "model/diagnose/warnings.h"
#include "model/warm_start.h"

static fitted fit(acgp_model *model, const fit_request *r) {
    fitted made = {model};
    model->dated = r->earlier && r->earlier->dated;
    model->info.time_input =
        r->earlier ? r->earlier->info.time_input : data_time_input(r->data, &model->dated);
    allowance allowed = plan_rows(model, r->data, r->options);
    training rows = training_prepare(model->prior, r->data, r->options, allowed.rows);
    objective goal = objective_open(model, r->prior, &rows, r->options, r->start_time);
    if (r->options->strategy == ACGP_STRATEGY_NONE)
        defaults_report(r->prior, model->prior, &model->adjustments);
    trend_check(&goal, model);
    plan solvers = plan_solvers(&goal, allowed);
    if (solvers.first) {
        sample runs = {0};
        solution found = optimise(&goal, solvers, optimise_start(&goal, solvers, &runs));
        found.best = given_periods_restore(&goal, found, &model->adjustments);
        subset_shrink(&found.on);
        sample_close(&runs);
        made.around = hyperposterior_guess(&goal);
        if ((r->is_entrant || !r->options->inner.is_silent) && errors_inform(&goal, found)) {
            bool has_all = found.on.solver == solvers.exact && found.best.at.rows == found.on.cap;
            if (r->is_entrant)
                made.around = hyperposterior_at(&goal, found, r->wants_draws && has_all);
            model->errors = errors_find(&goal, found);
        }
        optimum best = condition(&goal, found, model);
        diagnose(&goal, best, model);
        made.hurried = goal.budget->hurried;
        made.interrupted = goal.budget->interrupted_at > 0;
    }
    plan_close(solvers);
    objective_close(&goal);
    training_close(&rows);
    return made;
}

fitted fit_run(const fit_request *r) {
    acgp_context *context = r->prior->context;
    fitted made = {context->fault.status ? NULL : model_create(context, prior_copy(r->prior))};
    if (made.model && r->earlier)
        warm_start_inherit(r->earlier, made.model);
    if (made.model && !context->fault.status)
        made = fit(made.model, r);
    if (!context->fault.status)
        return made;
    acgp_model_destroy(made.model);
    hyperposterior_free(&made.around);
    return (fitted){0};
}

void fit_find_start(const fit_request *r, acgp_prior *found) {
    acgp_model *model = model_create(r->prior->context, prior_copy(r->prior));
    if (!model)
        return;
    allowance allowed = plan_rows(model, r->data, r->options);
    training rows = training_prepare(model->prior, r->data, r->options, allowed.rows);
    objective goal = objective_open(model, r->prior, &rows, r->options, r->start_time);
    goal.silent = true;
    plan solvers = plan_solvers(&goal, allowed);
    sample runs = {0};
    if (solvers.first && objective_apply(&goal, optimise_start(&goal, solvers, &runs).best.x)) {
        acgp_prior spare = *found;
        *found = *model->prior;
        *model->prior = spare;
    }
    plan_close(solvers);
    sample_close(&runs);
    objective_close(&goal);
    training_close(&rows);
    acgp_model_destroy(model);
}
