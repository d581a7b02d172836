/* acgp_fit and acgp_refit. With nothing to choose or to average, they are one fit. */
#include "base/clock.h"
#include "fit/plan.h"
#include "model/auto/average.h"
#include "model/auto/family.h"
#include "model/auto/noise.h"
#include "model/auto/series.h"
#include "model/auto/table.h"
#include "model/warm_start.h"

/* Roughly what choosing costs, in fits. */
enum { FITS_OF_A_CHOICE = 5 };

static void refuse_conflicts(const acgp_prior *prior, const acgp_options *options, fault *f) {
    if (options->strategy == ACGP_STRATEGY_NONE)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the kernel auto has no parameters until it is fitted; let it optimise, or give a kernel");
    for (int which = 0; which < FIELD_OFFSET; which++)
        if (prior->kernel.terms->fields[which].count || prior->term_limits[0][which].fixed ||
            prior->term_limits[0][which].bounded)
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "the kernel auto has no %s to set, fix or bound; leave that out, or give a kernel",
                      field_names[which]);
}

/* The user's own kernel. */
static acgp_model *fit_given(search *s) {
    candidate_fit best = family_fit(s, prior_copy(s->prior));
    noise_learn(s, &best);
    return average_of(s, &best, 1, advice_find(s, &best));
}

static acgp_model *choose(const fit_request *r) {
    if (r->prior->automatic)
        refuse_conflicts(r->prior, r->options, &r->prior->context->fault);
    search s = search_open(r);
    acgp_model *model = NULL;
    if (!s.fault->status)
        model = !r->prior->automatic ? fit_given(&s) : s.target_varies ? series_fit(&s) : NULL;
    if (!s.fault->status && !model && r->prior->automatic)
        model = table_fit(&s);
    if (!model)
        fault_set(s.fault, ACGP_ERROR_CANCELLED, "interrupted before there was a model");
    search_close(&s);
    return model;
}

static bool has_choice(const fit_request *r) {
    const acgp_options *o = r->options;
    return r->prior->automatic || r->prior->likelihood || o->varying_noise == ACGP_CHOICE_ON ||
           (o->strategy != ACGP_STRATEGY_NONE && (options_ask_priors(o) || r->data->filled_cells)) ||
           (r->earlier ? r->earlier->observation != &plain_observation || r->earlier->varying.posterior
                       : o->transform);
}

static void finish(const fit_request *r, acgp_model *model) {
    if (r->earlier)
        members_renumber(model, r->earlier->posterior->rows.index, r->earlier->info.rows);
    model->info.series = model->info.series || (model->dated && model->info.inputs == 1);
    model->doubts_gaps = r->earlier ? r->earlier->doubts_gaps : r->data->fills;
    model->doubts_marked_gaps = r->earlier ? r->earlier->doubts_marked_gaps : model->doubts_marked_gaps;
    model->audience = r->earlier ? r->earlier->audience : r->data->audience;
    model->info.partial |= model->context->engine.was_interrupted;
    model->info.seconds = clock_seconds() - r->start_time;
}

static acgp_status run_call(fit_request r, acgp_model **model) {
    acgp_context *context = r.prior->context;
    r.start_time = clock_seconds();
    context_expect(context,
                   prior_expects_device(r.prior, r.data)
                       ? INFINITY
                       : (r.prior->automatic ? FITS_OF_A_CHOICE : 1) * plan_operations(r.data, r.options));
    if (!context_enter(context))
        return context->fault.status;
    context->engine.was_interrupted = false;
    acgp_model *made = has_choice(&r) ? choose(&r) : fit_run(&r).model;
    if (made && !context->fault.status)
        finish(&r, made);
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
    return run_call((fit_request){prior, data, &settings}, model);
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
    acgp_prior *start = warm_start_prior(model, limits);
    acgp_data rows = model_given_rows(model, model->posterior->rows);
    acgp_status status =
        f->status ? f->status : run_call((fit_request){start, &rows, &settings, model}, refitted);
    acgp_prior_destroy(start);
    return status;
}
