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

#include <stdlib.h>

static void inherit_schema(const acgp_data *source, acgp_model *model) {
    fault *f = &model->context->fault;
    posterior *p = model->posterior;
    if (!model->schema.bytes && !source->standardized)
        model->schema =
            (blob){host_copy(f, source->schema.bytes, source->schema.size, 1), source->schema.size};
    if (model->schema.bytes && !p->level_counts && source->level_counts && !f->status)
        p->level_counts = source->level_counts(model->schema, p->inputs, p->targets, f);
}

static void describe(const objective *o, optimum best, acgp_model *model) {
    const acgp_data *source = o->training->rows.source;
    const space *s = o->space;
    int *at_bound = best.x ? host_alloc(s->fault, s->count, sizeof *at_bound) : NULL;
    for (int p = 0; at_bound && p < s->count; p++)
        at_bound[p] = space_side(s, best.x, p);
    inherit_schema(source, model);
    if (!s->fault->status)
        model_describe(model, at_bound);
    free(at_bound);
    memcpy(model->reason, o->progress->reason, sizeof model->reason);
    model->info.rows = source->rows;
    model->info.exposed = o->prior->likelihood && source->has_exposure;
    model->info.evaluations = o->progress->evaluations;
    model->info.converged = best.end == OPTIMISER_CONVERGED;
    model->info.repeats = o->training->rows.repeats;
}

static fitted fit(acgp_model *model, const fit_request *r) {
    fitted made = {model};
    posterior *p = model->posterior;
    model->dated = r->earlier && r->earlier->dated;
    model->info.time_input =
        r->earlier ? r->earlier->info.time_input : data_time_input(r->data, &model->dated);
    allowance allowed = plan_rows(p->prior, r->data, r->options);
    training rows = training_prepare(p->prior, r->data, r->options, allowed.rows);
    objective goal = objective_open(p->prior, r->prior, &rows, r->options, r->start_time);
    if (r->options->strategy == ACGP_STRATEGY_NONE)
        defaults_report(r->prior, p->prior, &model->adjustments);
    trend_check(&goal, p);
    plan solvers = plan_solvers(&goal, allowed);
    if (solvers.first) {
        sample runs = {0};
        solution found = optimise(&goal, solvers, optimise_start(&goal, solvers, &runs));
        found.best = given_periods_restore(&goal, found, &model->adjustments);
        subset_shrink(&found.on);
        sample_close(&runs);
        made.around = hyperposterior_guess(&goal);
        if ((r->is_entrant || !r->options->inner.is_silent) && errors_inform(&goal, found)) {
            bool has_all = found.on.evaluator == solvers.exact && found.best.at.rows == found.on.cap;
            if (r->is_entrant)
                made.around = hyperposterior_at(&goal, found, r->wants_draws && has_all);
            model->errors = errors_find(&goal, found);
        }
        found = condition(&goal, found, p, &model->adjustments);
        model->effects = trend_estimate(&goal, found.on, p);
        if (!posterior_status(p))
            describe(&goal, found.best, model);
        diagnose(&goal, found.best, model);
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
    fitted made = {
        context->fault.status
            ? NULL
            : model_create(context, posterior_create(context, prior_copy(r->prior), r->data->inputs))};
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
    acgp_prior *prior = prior_copy(r->prior);
    if (!prior)
        return;
    allowance allowed = plan_rows(prior, r->data, r->options);
    training rows = training_prepare(prior, r->data, r->options, allowed.rows);
    objective goal = objective_open(prior, r->prior, &rows, r->options, r->start_time);
    goal.silent = true;
    plan solvers = plan_solvers(&goal, allowed);
    sample runs = {0};
    if (solvers.first && objective_apply(&goal, optimise_start(&goal, solvers, &runs).best.x)) {
        acgp_prior spare = *found;
        *found = *prior;
        *prior = spare;
    }
    plan_close(solvers);
    sample_close(&runs);
    objective_close(&goal);
    training_close(&rows);
    acgp_prior_destroy(prior);
}
