/* acgp_fit: choose the start, run a strategy, condition on the rows, and say what the user should know. */
#include "base/clock.h"
#include "fit/search.h"
#include "model/exact.h"

#include <inttypes.h>
#include <stdlib.h>

/* After an interruption the model is conditioned on no more than a moment's worth of further rows. */
enum { INTERRUPTED_ROWS = 8192 };

static void warn_of_bounds(const search *s) {
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        int low = 0, high = 0;
        for (int p = g->first; p < g->first + g->count; p++) {
            low += s->lower[p] < s->upper[p] && s->best[p] <= s->lower[p] + 1e-9;
            high += s->lower[p] < s->upper[p] && s->best[p] >= s->upper[p] - 1e-9;
        }
        const char *name = parameter_name(&s->layout, g),
                   *owner = g->term < 0 ? "the model" : term_names[s->prior->kernel.terms[g->term].kind];
        if (low)
            fault_warn(
                s->engine->fault,
                "the %s of %s ended at its lower bound (%d of %d); widen the bounds if that is not meant",
                name, owner, low, g->count);
        if (high)
            fault_warn(s->engine->fault, "the %s of %s ended at its upper bound (%d of %d); %s", name, owner,
                       high, g->count,
                       g->field == FIELD_LENGTHSCALE ? "such inputs have next to no effect"
                                                     : "widen the bounds if that is not meant");
    }
}

static void take_interruption(search *s, int64_t affordable_rows) {
    if (!engine_recover(s->engine))
        return;
    fault_warn(s->engine->fault, "the fit was interrupted; the model has the best parameters so far");
    s->objective->cap = min64(s->objective->cap, max64(affordable_rows, INTERRUPTED_ROWS));
}

static void run_strategy(search *s) {
    if (s->options->strategy == ACGP_STRATEGY_STAGED) {
        search_staged(s);
    } else if (s->options->strategy == ACGP_STRATEGY_PAPER) {
        search_paper(s);
    } else {
        search_set_rows(s, s->objective->cap);
        search_quasi_newton(s, 2e-7, 500);
    }
}

static void optimise(search *s) {
    fault *f = s->engine->fault;
    do
        run_strategy(s);
    while (s->objective->kind->shrink(s->objective));
    if (f->status == ACGP_ERROR_CANCELLED) {
        take_interruption(s, s->rows_factored);
        s->end = SEARCH_UNFINISHED;
    } else if (!f->status && s->end == SEARCH_STALLED) {
        fault_warn(
            f,
            "the fit stalled before it converged: the likelihood still slopes, but rounding hides any gain; "
            "raise the noise or its lower bound, or start from other parameters");
    } else if (!f->status && s->end == SEARCH_UNFINISHED) {
        fault_warn(
            f, "the fit used up its evaluations before it converged; start another from these parameters");
    }
}

static void condition(search *s, acgp_model *model, bool optimised) {
    fault *f = s->engine->fault;
    objective *o = s->objective;
    for (bool first = true; !f->status && (!optimised || search_apply(s, s->best)); first = false) {
        o->kind->condition(o, model, first && s->last_was_best);
        if (optimised && f->status == ACGP_ERROR_CANCELLED) {
            take_interruption(s, 0);
        } else if (optimised && f->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE) {
            engine_recover(s->engine);
            search_raise_noise(s);
        } else if (!o->kind->shrink(o)) {
            break;
        }
    }
    if (!f->status)
        model_describe(model);
}

static void warn(const search *s, const acgp_model *model, bool optimised) {
    fault *f = s->engine->fault;
    double rows = (double)model->info.rows_factored;
    if (model->info.rows_factored < model->info.rows)
        fault_warn(f,
                   "the model is conditioned on %" PRId64 " of the %" PRId64
                   " rows; more need a higher max_points, or more memory",
                   model->info.rows_factored, model->info.rows);
    if (!optimised)
        return;
    if (s->jittered)
        fault_warn(f, "jitter was added to keep the kernel matrix positive definite: the noise is %.3g",
                   model->info.noise);
    warn_of_bounds(s);
    double independent = -rows * (log(s->unit) + (LOG_2PI + 1) / 2);
    if (model->info.lml < independent + 3 + 1e-3 * rows)
        fault_warn(f, "the model explains nothing: it does no better than independent noise; check the "
                      "target column, or try another kernel");
}

/* Returns the cap on rows, which is for double: the guard on single may need that at any time. */
static int64_t fetch(const search *s, acgp_model *model, const acgp_data *data, sample *rows) {
    const acgp_options *options = s->options;
    factor_plan plan = {.prior = model->prior,
                        .data = data,
                        .order = shuffle_make(data->rows, options->seed, options->shuffle),
                        .rows = data->rows,
                        .max_points = options->max_points};
    int64_t cap = exact_capacity(model, &plan);
    bool paper = options->strategy == ACGP_STRATEGY_PAPER; /* whose rule probes a block past the cap */
    sample_fetch(rows, s->engine, data, plan.order,
                 min64(data->rows, cap + (paper ? search_paper_block(options) : 0)));
    rows->data.knows_noise_floor = paper;
    rows->data.noise_floor = paper ? data_least_noise(data) : 0;
    return cap;
}

static void fit(search *s, acgp_model *model, const acgp_data *data) {
    fault *f = s->engine->fault;
    bool optimising = s->options->strategy != ACGP_STRATEGY_NONE;
    sample rows;
    kernel_fits(&model->prior->kernel, data->inputs, f);
    int64_t cap = fetch(s, model, data, &rows);
    data_scales scales = f->status ? (data_scales){0} : start_measure(&rows, cap, f);
    if (!f->status)
        start_complete(model->prior, &scales, optimising, f);
    s->objective = f->status ? NULL : objective_exact(s->engine, model->prior, &rows, cap);
    if (!f->status && optimising)
        search_open(s, model->prior, &scales);
    if (!f->status && optimising)
        optimise(s);
    condition(s, model, optimising);
    if (!f->status)
        warn(s, model, optimising);
    model->info.evaluations = s->evaluations;
    model->info.converged = s->end == SEARCH_CONVERGED;
    model->info.seconds = clock_seconds() - s->start_time;
    if (s->objective)
        s->objective->kind->close(s->objective);
    search_close(s);
    sample_close(&rows);
    free(scales.mean);
}

acgp_status acgp_fit(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                     acgp_model **model) {
    if (model)
        *model = NULL;
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    acgp_context *context = prior->context;
    if (!data || !model)
        return fault_set(context_begin(context), ACGP_ERROR_ARGUMENT,
                         "acgp_fit needs data and a place for its model");
    acgp_options settings = options_or_defaults(options);
    search s = {.start_time = clock_seconds(), .options = &settings};
    s.engine = context_enter(context);
    if (!s.engine)
        return context->fault.status;
    acgp_model *made = model_create(context, prior_copy(prior));
    if (made)
        fit(&s, made, data);
    if (context_leave(context))
        acgp_model_destroy(made);
    else
        *model = made;
    return context->fault.status;
}
