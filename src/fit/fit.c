/* acgp_fit: choose the start, run a strategy, condition on the rows, and say what the user should know. */
#include "base/clock.h"
#include "fit/proposals.h"
#include "fit/repeats.h"
#include "fit/starts.h"
#include "fit/warnings.h"
#include "model/exact.h"

#include <stdlib.h>
#include <string.h>

/* After an interruption the model is conditioned on no more than a moment's worth of further rows. */
enum { INTERRUPTED_ROWS = 8192 };

static void take_interruption(search *s, int64_t affordable_rows) {
    if (!engine_recover(s->engine))
        return;
    s->interrupted = true;
    fault_warn(s->engine->fault, "the fit was interrupted; the model has the best parameters so far");
    s->objective->cap = min64(s->objective->cap, max64(affordable_rows, INTERRUPTED_ROWS));
}

/* The other strategies keep their plain start unless the search has a better one. */
static void run_strategy(search *s) {
    objective *o = s->objective;
    const sample *rows = o->sample;
    sample runs = {0};
    if (s->options->strategy == ACGP_STRATEGY_STAGED) {
        starts_search(s, &runs);
        search_staged(s);
    } else if (starts_are_open(s) && !starts_search(s, &runs) && !s->engine->fault->status) {
        memcpy(s->best, s->start, s->layout.count * sizeof(double));
        proposals_part_like_terms(s);
    }
    s->last_was_best = s->last_was_best && !runs.columns;
    o->sample = rows;
    sample_close(&runs);
    if (s->options->strategy == ACGP_STRATEGY_PAPER) {
        search_paper(s);
    } else if (s->options->strategy == ACGP_STRATEGY_EXACT) {
        search_set_rows(s, o->cap);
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
        o->kind->condition(o, model, o->cap, first && s->last_was_best);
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
    /* Repeats do their harm through a noise that is learnt. With its start given and no priors, as for a
     * kernel of scikit-learn's, the plain likelihood is what is asked for. */
    const acgp_prior *prior = model->prior;
    if (options->strategy != ACGP_STRATEGY_NONE && !prior->noise_limits.fixed &&
        (options_ask_priors(options) || !prior->noise_given))
        repeats_drop(rows, s->engine->fault);
    return min64(cap, rows->data.rows);
}

static void note_what_is_given(search *s, const acgp_prior *prior) {
    s->noise_given = prior->noise_given;
    for (int i = 0; i < prior->kernel.term_count; i++)
        for (int which = 0; which < FIELD_OFFSET; which++)
            s->given[i][which] = prior->kernel.terms[i].fields[which].count > 0;
}

static void fit(search *s, acgp_model *model, const acgp_data *data) {
    fault *f = s->engine->fault;
    bool optimising = s->options->strategy != ACGP_STRATEGY_NONE;
    sample rows;
    kernel_fits(&model->prior->kernel, data->inputs, f);
    int64_t cap = fetch(s, model, data, &rows);
    s->repeats = model->info.repeats = rows.repeats;
    note_what_is_given(s, model->prior);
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
        warnings_give(s, model, &rows);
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
