/* acgp_fit and acgp_refit, step by step. After a fault each step passes over its work. */
#include "base/clock.h"
#include "diagnose/warnings.h"
#include "fit/adjust.h"
#include "fit/condition.h"
#include "fit/heritage.h"
#include "fit/optimise.h"

static void fit(acgp_model *model, const acgp_prior *asked, const acgp_data *data,
                const acgp_options *options, double start_time) {
    allowance allowed = plan_rows(model, data, options);
    training rows = training_prepare(model->prior, data, options, allowed.rows);
    objective goal = objective_open(model, asked, &rows, options, allowed.rows, start_time);
    plan solvers = plan_solvers(&goal, allowed);
    if (solvers.first) {
        sample runs = {0};
        solution start = adjust_floor(&goal, optimise_start(&goal, solvers, &runs));
        solution found = adjust(&goal, solvers, optimise(&goal, solvers, start), &model->adjustments);
        sample_close(&runs);
        optimum best = condition(&goal, found, model);
        diagnose(&goal, best, model);
    }
    plan_close(solvers);
    objective_close(&goal);
    training_close(&rows);
    model->info.seconds = clock_seconds() - start_time;
}

/* `earlier` is the model whose rows these are, or NULL. */
static acgp_status run_call(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                            const acgp_model *earlier, acgp_model **model) {
    acgp_context *context = prior->context;
    double start_time = clock_seconds();
    context_expect(context, prior_expects_device(prior, data) ? INFINITY : plan_operations(data, options));
    if (!context_enter(context))
        return context->fault.status;
    acgp_model *made = model_create(context, prior_copy(prior));
    if (made && earlier)
        heritage_give(earlier, made);
    if (made && !context->fault.status)
        fit(made, prior, data, options, start_time);
    if (made && earlier && !context->fault.status)
        heritage_number_rows(earlier, made);
    if (context_leave(context))
        acgp_model_destroy(made);
    else
        *model = made;
    return context->fault.status;
}

acgp_status acgp_fit(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                     acgp_model **model) {
    if (model)
        *model = NULL;
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    if (!data || !model)
        return fault_set(context_begin(prior->context), ACGP_ERROR_ARGUMENT,
                         "acgp_fit needs data and a place for its model");
    acgp_options settings = options_or_defaults(options);
    return run_call(prior, data, &settings, NULL, model);
}

acgp_status acgp_refit(const acgp_model *model, const acgp_prior *limits, const acgp_options *options,
                       acgp_model **refitted) {
    if (refitted)
        *refitted = NULL;
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (!refitted)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "acgp_refit needs a place for its model");
    acgp_options settings = options_or_defaults(options);
    settings.unscaled_targets = true; /* they are in the first one's units already */
    acgp_prior *start = heritage_start(model, limits);
    acgp_status status = f->status ? f->status : run_call(start, &model->source, &settings, model, refitted);
    acgp_prior_destroy(start);
    return status;
}
