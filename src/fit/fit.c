/* acgp_fit: choose the start, run a strategy, condition on the rows, and say what the user should know. */
#include "base/clock.h"
#include "base/statistics.h"
#include "cholesky/more.h"
#include "fit/bounds.h"
#include "fit/method.h"
#include "fit/warnings.h"
#include "kernel/binding.h"
#include "model/exact.h"
#include "prepare/repeats.h"

#include <stdlib.h>

static void take_interruption(search *s) {
    if (!engine_recover(s->engine))
        return;
    s->interrupted = true;
    s->interrupted_at = search_seconds(s);
    fault_warn(s->engine->fault, "the fit was interrupted; the model has the best parameters so far");
}

static void review_end(search *s) {
    fault *f = s->engine->fault;
    if (f->status == ACGP_ERROR_CANCELLED && s->out_of_time)
        engine_recover(s->engine);
    if (f->status == ACGP_ERROR_CANCELLED && s->best) {
        take_interruption(s);
        s->end = CLIMB_UNFINISHED;
    } else if (!f->status && (s->out_of_time || s->hurried)) {
        fault_warn(f, "the time ran out; the model has the best parameters so far");
        s->end = CLIMB_UNFINISHED;
    } else if (!s->best) {
        return;
    } else if (s->end == CLIMB_STALLED && bounds_have_moved(s)) {
        s->end = CLIMB_CONVERGED; /* bounds are moved until rounding ends the climb */
    } else if (!f->status && s->end == CLIMB_STALLED) {
        fault_warn(
            f,
            "the fit stalled before it converged: the likelihood still slopes, but rounding hides any gain; "
            "raise the noise or its lower bound, or start from other parameters");
    } else if (!f->status && s->end == CLIMB_UNFINISHED) {
        fault_warn(
            f, "the fit used up its evaluations before it converged; start another from these parameters");
    }
}

static void condition(fit *t, bool optimised) {
    search *s = &t->search;
    acgp_model *model = t->model;
    fault *f = s->engine->fault;
    objective *o = s->objective;
    for (bool first = true; o && !f->status && (!optimised || search_apply(s, s->best)); first = false) {
        method_close(t);
        o->kind->condition(o, model, o->cap, first && s->last_was_best ? FINAL_AT_LAST : FINAL);
        if (optimised && f->status == ACGP_ERROR_CANCELLED) {
            take_interruption(s);
        } else if (optimised && f->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE) {
            engine_recover(s->engine);
            search_raise_noise(s);
        } else if (!o->kind->shrink(o)) {
            break;
        }
    }
    int *at_bound = optimised && !f->status ? host_alloc(f, s->layout.count, sizeof *at_bound) : NULL;
    for (int p = 0; at_bound && p < s->layout.count; p++)
        at_bound[p] = bounds_side(s, p);
    if (!f->status)
        model_describe(model, at_bound);
    free(at_bound);
}

static void fetch(fit *t, const acgp_data *data, int64_t count) {
    const acgp_options *options = t->search.options;
    sample *rows = &t->rows;
    bool paper = options->strategy == ACGP_STRATEGY_PAPER; /* whose rule probes a block past the cap */
    sample_fetch(rows, t->search.engine, data, shuffle_make(data->rows, options->seed, options->shuffle),
                 min64(data->rows, count + (paper ? search_paper_block(options) : 0)));
    if (!options->unscaled_targets && !t->search.engine->fault->status)
        sample_scale_targets(rows);
    rows->data.knows_noise_floor = paper;
    rows->data.noise_floor = paper ? data_least_noise(data) : 0;
    /* Repeats do their harm through a noise that is learnt. With its start given and no priors, as for a
     * kernel of scikit-learn's, the plain likelihood is what is asked for. */
    const acgp_prior *prior = t->model->prior;
    if (options->strategy != ACGP_STRATEGY_NONE && !prior->noise_limits.fixed &&
        (options_ask_priors(options) || !prior->noise_given))
        repeats_drop(rows, t->search.engine->fault);
    t->model->info.repeats = rows->repeats;
}

/* The paper's estimator is defined on rows. Replicates without noise are left for the factor to refuse, or
 * for jitter. */
static void merge_replicates(fit *t) {
    search *s = &t->search;
    acgp_prior *prior = t->model->prior;
    if (s->options->strategy != ACGP_STRATEGY_PAPER && prior->noise + data_least_noise(&t->rows.data) > 0)
        sample_merge(&t->rows, s->engine->fault);
    s->population = sample_population(&t->rows);
    s->rows_per_site = (double)sample_unmerged(&t->rows)->data.rows / (double)t->rows.data.rows;
    s->scatter = scatter_of(&t->rows, s->engine->fault);
    if (!prior->noise_given && !prior->noise_limits.fixed && s->options->strategy != ACGP_STRATEGY_NONE &&
        s->scatter.noise > 0)
        prior->noise = exp(scatter_temper(&s->scatter, log(prior->noise)));
}

static void note_what_is_given(search *s, const acgp_prior *prior) {
    s->noise_given = prior->noise_given;
    for (int i = 0; i < prior->kernel.term_count; i++)
        for (int which = 0; which < FIELD_OFFSET; which++)
            s->given[i][which] = prior->kernel.terms[i].fields[which].count > 0;
}

static void check_options(const acgp_options *options, const acgp_prior *prior, bool neighbours, fault *f) {
    if (options->neighbours && options->method == ACGP_METHOD_EXACT)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the exact method has no neighbours; leave out the one or the other");
    if (neighbours && options->strategy == ACGP_STRATEGY_PAPER)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the paper's strategy is for the exact method; with neighbours use staged or exact");
    if (neighbours && neighbourhood_refusal(prior))
        fault_set(f, ACGP_ERROR_ARGUMENT, "%s, so it cannot have neighbours; use the exact method",
                  neighbourhood_refusal(prior));
}

/* About a free mean, such rows would draw the variance and the noise down to nothing. */
static bool teach_nothing(const sample *rows, const acgp_prior *prior) {
    for (int t = 0; t < sample_targets(rows); t++)
        if (spread_of(data_with_target(&rows->data, t).y.values, rows->data.rows).deviation > 0)
            return false;
    return !prior->mean_limits.fixed && !prior->mean_limits.bounded && !prior->mean_function;
}

static void run(fit *t, const acgp_data *data, acgp_options *settings) {
    search *s = &t->search;
    acgp_model *model = t->model;
    fault *f = s->engine->fault;
    bool optimising = s->options->strategy != ACGP_STRATEGY_NONE;
    binding_apply(model->prior, data);
    kernel_fits(&model->prior->kernel, data->inputs, f);
    /* The room is for double, which the guard on single may need at any time. */
    int64_t room = exact_capacity(
        model, &(factor_plan){.data = data, .rows = data->rows, .max_points = s->options->max_points});
    bool neighbours = method_considers_neighbours(s->options, model->prior, data->rows, room);
    check_options(s->options, model->prior, neighbours, f);
    more_check_prior(model->prior, data, f);
    if (data->more_count && s->options->strategy == ACGP_STRATEGY_PAPER)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the paper's strategy is for one target; with several use staged or exact");
    fetch(t, data, neighbours ? method_neighbour_rows(s->engine, s->options, data) : room);
    room = min64(room, t->rows.data.rows);
    note_what_is_given(s, model->prior);
    data_scales scales =
        f->status ? (data_scales){0} : scales_measure(&t->rows, neighbours ? t->rows.data.rows : room, f);
    if (!f->status)
        warnings_of_start(model->prior, &scales, data);
    if (!f->status)
        defaults_complete(model->prior, &scales, optimising, f);
    if (!f->status && optimising && teach_nothing(&t->rows, model->prior)) {
        fault_warn(
            f,
            "%s, so nothing can be learnt of the variance, the scales or the noise; they keep their "
            "starting values, and the intervals mean little until the model is fitted again on more rows",
            data->rows == 1 ? "there is only one row" : "the target is constant");
        model->prior->mean = scales.mean[data->inputs];
        settings->strategy = ACGP_STRATEGY_NONE;
        optimising = false;
    }
    int64_t rows = neighbours ? t->rows.data.rows : room;
    if (!f->status)
        merge_replicates(t);
    room = min64(room, t->rows.data.rows);
    neighbours = neighbours && method_considers_neighbours(s->options, model->prior, s->population, room);
    s->objective = t->exact = f->status ? NULL : objective_exact(s->engine, model->prior, &t->rows, room);
    if (!f->status && optimising)
        search_open(s, model->prior, &scales, rows);
    if (!f->status) {
        (method_lacks_time_for_exact(t) || neighbours ? method_neighbours : method_exact)(t);
        review_end(s);
    }
    condition(t, optimising);
    model->info.evaluations = s->evaluations;
    model->info.converged = s->end == CLIMB_CONVERGED;
    if (!f->status)
        warnings_give(s, model, &t->rows);
    model->info.seconds = clock_seconds() - s->start_time;
    free(scales.mean);
}

static void close_fit(fit *t) {
    if (t->exact)
        t->exact->kind->close(t->exact);
    if (t->nearest)
        t->nearest->base.kind->close(&t->nearest->base);
    search_close(&t->search);
    sample_close(&t->rows);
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
    fit t = {.search = {.start_time = clock_seconds(), .options = &settings}};
    t.search.engine = context_enter(context);
    if (!t.search.engine)
        return context->fault.status;
    acgp_model *made = t.model = model_create(context, prior_copy(prior));
    if (made) {
        t.search.reason = made->reason;
        run(&t, data, &settings);
    }
    close_fit(&t);
    if (context_leave(context))
        acgp_model_destroy(made);
    else
        *model = made;
    return context->fault.status;
}
