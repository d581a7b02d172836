#include "model/auto/search.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "fit/plan.h"
#include "fit/rows/defaults.h"
#include "fit/rows/repeats.h"
#include "model/diagnose/warnings.h"
#include "model/members.h"
#include "model/varying.h"
#include "model/warm_start.h"

#include <stdlib.h>

static void read_columns(search *s) {
    const acgp_data *data = s->asked.data;
    const acgp_model *earlier = s->asked.earlier;
    s->time_input = earlier ? earlier->info.time_input : data_time_input(data, &s->dated);
    s->dated = earlier ? earlier->dated : s->dated;
    if (earlier && earlier->posterior->level_counts)
        s->level_counts = host_copy(s->fault, earlier->posterior->level_counts, data->inputs, sizeof(int));
    else if (!earlier && data->level_counts && !data->standardized)
        s->level_counts = data->level_counts(data->schema, data->inputs, 1 + data->extra_count, s->fault);
    if (s->time_input >= 0)
        s->steps = cadence_of(s->rows.columns + s->time_input * s->rows.data.rows, s->rows.data.rows,
                              s->dated, s->fault);
}

bool search_speaks_of_target(const search *s) {
    const acgp_prior *prior = s->prior;
    bool any = prior->noise_given || prior->mean_given || prior->mean_function ||
               prior->noise_limits.bounded || prior->mean_limits.bounded;
    for (int i = 0; i < prior->kernel.term_count; i++)
        any = any || prior->kernel.terms[i].fields[FIELD_VARIANCE].count ||
              prior->term_limits[i][FIELD_VARIANCE].bounded;
    return any;
}

bool search_allows_likelihood(const search *s) {
    const acgp_options *o = s->asked.options;
    return !s->prior->likelihood && !s->asked.earlier && s->target_varies && !s->rows_have_noise &&
           !s->rows.data.extra_count && !search_speaks_of_target(s) &&
           (!o->transform_given || o->transform == ACGP_TRANSFORM_AUTO) &&
           o->varying_noise != ACGP_CHOICE_ON && o->strategy != ACGP_STRATEGY_PAPER;
}

/* An earlier model's rows have what it learnt of a noise that varies, and stand-ins for censored targets.
 * Both are to be learnt afresh. */
static void read_targets(search *s) {
    const acgp_model *earlier = s->asked.earlier;
    double *y = sample_column(&s->rows, s->rows.data.inputs), *noise = y + s->rows.data.rows,
           deviation = spread_of(s->rows.data.y.values, s->rows.data.rows).deviation;
    s->targets = members_target_range(&s->rows.data);
    s->target_varies = deviation > 0;
    for (int64_t i = 0; i < s->rows.data.rows; i++) {
        if (earlier && earlier->varying.of_rows)
            noise[i] = fmax(0, noise[i] - earlier->varying.of_rows[s->rows.index[i]]);
        if (earlier && earlier->observation->floored && y[i] < 0)
            y[i] = noise[i] = 0;
        s->rows_have_noise = s->rows_have_noise || noise[i] > default_noise_range[0] * square(deviation);
    }
    bool are_classes = s->targets.whole && s->targets.least == 0 && s->targets.most == 1;
    if (are_classes && s->prior->automatic && !s->prior->likelihood_given && search_allows_likelihood(s)) {
        prior_set_likelihood(s->prior, &bernoulli_likelihood);
        memset(noise, 0, s->rows.data.rows * sizeof *noise);
    }
}

search search_open(const fit_request *asked) {
    engine *e = &asked->prior->context->engine;
    const acgp_options *options = asked->options;
    search s = {*asked, prior_copy(asked->prior), e->fault};
    s.asked.prior = s.prior;
    acgp_prior *bound = prior_copy(asked->prior);
    int64_t count = bound ? plan_rows(bound, asked->data, options).rows : 0;
    acgp_prior_destroy(bound);
    data_require_targets(asked->data, s.fault);
    sample_fetch(&s.rows, e, asked->data, shuffle_make(asked->data->rows, options->seed, options->shuffle),
                 count);
    if (!s.fault->status)
        read_targets(&s);
    if (!s.fault->status && training_drops_copies(s.prior, options))
        repeats_drop(&s.rows, s.fault);
    if (s.fault->status)
        return s;
    s.scales = scales_measure(&s.rows, s.rows.data.rows, s.fault);
    s.rows.order = shuffle_make(s.rows.data.rows, 0, false);
    read_columns(&s);
    return s;
}

void search_close(search *s) {
    sample_close(&s->rows);
    sample_close(&s->pilot);
    free(s->scales.mean);
    free(s->level_counts);
    free(s->gap_noise);
    free(s->stand_ins);
    free(s->varying.of_rows);
    posterior_destroy(s->varying.posterior);
    acgp_prior_destroy(s->prior);
}

void search_take_pilot(search *s, int64_t count, bool of_series) {
    int64_t rows = s->rows.data.rows, latest = of_series ? count / 2 : 0, positions[PILOT_ROWS];
    sample_close(&s->pilot);
    if (rows <= count || s->fault->status)
        return;
    int64_t *order = of_series ? cadence_order(s->rows.columns + s->time_input * rows, rows, s->fault) : NULL;
    for (int64_t i = 0; i < count; i++)
        positions[i] = cadence_sample(order, rows, rows, latest, s->asked.options->seed, i);
    sample_select(&s->pilot, &s->rows, positions, count, s->fault);
    free(order);
}

acgp_prior *search_prior(const search *s, const char *expression) {
    acgp_prior *prior = s->fault->status || !expression ? NULL : prior_copy(s->asked.prior);
    if (!prior)
        return NULL;
    kernel_free(&prior->kernel);
    prior->automatic = false;
    if (kernel_parse(&prior->kernel, expression, s->fault))
        return prior;
    acgp_prior_destroy(prior);
    return NULL;
}

static double warped_variance(const search *s, double (*warp)(double)) {
    const acgp_data *rows = &search_pilot(s)->data;
    double *warped = host_alloc(s->fault, rows->rows, sizeof *warped);
    for (int64_t i = 0; warped && i < rows->rows; i++)
        warped[i] = warp(strided_get(rows->y, i, 0));
    double deviation = warped ? spread_of(warped, rows->rows).deviation : 1;
    free(warped);
    return square(deviation);
}

/* Both parts of a sum, and of a product the first that will. Returns whether any has. */
static bool scale_node(acgp_prior *prior, const node *n, double factor) {
    if (n->kind != NODE_TERM) {
        bool left = scale_node(prior, &prior->kernel.nodes[n->left], factor);
        return (left && n->kind == NODE_PRODUCT) ||
               scale_node(prior, &prior->kernel.nodes[n->right], factor) || left;
    }
    bool is_free = !prior->term_limits[n->first_term][FIELD_VARIANCE].fixed;
    prior->kernel.terms[n->first_term].fields[FIELD_VARIANCE].at[0] *= is_free ? factor : 1;
    return is_free;
}

void search_scale_kernel(acgp_prior *prior, double factor) {
    scale_node(prior, &prior->kernel.nodes[prior->kernel.node_count - 1], factor);
}

acgp_prior *search_start_under(const search *s, const candidate_fit *from, double (*warp)(double)) {
    double factor = warped_variance(s, warp) / warped_variance(s, from->transform->warp);
    acgp_prior *prior = warm_start_of(from->model);
    if (!prior)
        return NULL;
    search_scale_kernel(prior, factor);
    prior->noise *= factor;
    prior->mean_given = false;
    return prior;
}

static double spent(const search *s) {
    return engine_agree(&s->asked.prior->context->engine, clock_seconds() - s->asked.start_time);
}

bool search_is_over(search *s) {
    double limit = s->asked.options->max_seconds;
    if (!s->fault->status && limit > 0 && spent(s) > (s->pilot.columns ? choosing_share : 1) * limit)
        s->hurried = true;
    return s->fault->status || s->hurried || s->interrupted;
}

static acgp_options options_for(const search *s, attempt a, bool on_pilot) {
    acgp_options o = *s->asked.options;
    o.inner = (inner_options){.is_part = true,
                              .keeps_copies = true,
                              .is_chosen = s->asked.prior->automatic,
                              .has_start = a.has_start,
                              .is_silent = !a.is_reviewed || on_pilot,
                              .warped_by = a.transform};
    o.strategy = a.as_it_is                                     ? ACGP_STRATEGY_NONE
                 : on_pilot && o.strategy != ACGP_STRATEGY_NONE ? ACGP_STRATEGY_STAGED
                                                                : o.strategy;
    if (a.by_neighbours && o.method == ACGP_METHOD_AUTO)
        o.method = ACGP_METHOD_NEIGHBOURS;
    if (on_pilot) {
        o.method = ACGP_METHOD_EXACT;
        o.neighbours = 0;
        o.max_seconds *= choosing_share;
    }
    if (s->interrupted) /* only the model is still to be made */
        o.max_seconds = spent(s) + overrun_seconds;
    return o;
}

/* With the names of the caller's columns. */
static acgp_data described(acgp_data rows, const acgp_data *source) {
    rows.schema = source->schema;
    rows.standardized = source->standardized;
    rows.label = source->label;
    rows.find = source->find;
    rows.level_counts = source->level_counts;
    rows.is_date = source->is_date;
    rows.first_date = source->first_date;
    rows.has_exposure = source->has_exposure;
    return rows;
}

acgp_data search_rows(const search *s) {
    return described(s->rows.data, s->asked.data);
}

/* A likelihood that is only tried is spared the trace of noise that a caller may give every row. */
static void set_noises(const search *s, const acgp_prior *prior, bool on_pilot, warped_rows w) {
    for (int64_t i = 0; w.columns && prior && i < w.data.rows; i++) {
        if (s->stand_ins && s->stand_ins[i].mean < 0) {
            w.columns[i] = s->stand_ins[i].mean;
            w.noises[i] = s->stand_ins[i].variance;
        }
        if (prior->likelihood != s->prior->likelihood)
            w.noises[i] = 0;
        else if (!on_pilot)
            w.noises[i] +=
                (s->gap_noise ? s->gap_noise[i] : 0) + (s->varying.of_rows ? s->varying.of_rows[i] : 0);
    }
}

/* The rows of an earlier model are warped already. */
candidate_fit search_fit(search *s, attempt a) {
    bool on_pilot = a.on_pilot && s->pilot.columns;
    acgp_data rows = described((on_pilot ? &s->pilot : &s->rows)->data, s->asked.data);
    warped_rows w = members_warp(&rows, s->asked.earlier ? &plain_observation : a.transform, s->fault);
    set_noises(s, a.prior, on_pilot, w);
    acgp_options options = options_for(s, a, on_pilot);
    bool sound = !s->fault->status;
    fault before = *s->fault;
    s->fault->warning[0] = '\0';
    fitted made = a.prior ? fit_run(&(fit_request){a.prior, &w.data, &options, s->asked.earlier,
                                                   s->asked.start_time, a.is_entrant || a.wants_draws,
                                                   a.wants_draws && !on_pilot && !a.prior->likelihood &&
                                                       options_ask_priors(&options)})
                          : (fitted){0};
    if (s->fault->status == ACGP_ERROR_CANCELLED && s->evaluations) /* an earlier fit may still serve */
        made.interrupted = engine_recover(&rows.context->engine);
    if (sound && a.may_fail &&
        (s->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE || s->fault->status == ACGP_ERROR_DATA))
        engine_recover(&rows.context->engine);
    candidate_fit o = {made.model, a.transform,
                       made.model ? model_lml_under(made.model, a.transform) + s->lack : -INFINITY,
                       made.around, host_string(s->fault, s->fault->warning, strlen(s->fault->warning))};
    memcpy(s->fault->warning, before.warning, sizeof before.warning);
    s->evaluations += made.model ? made.model->info.evaluations : 0;
    s->hurried = s->hurried || made.hurried;
    s->interrupted = s->interrupted || made.interrupted;
    acgp_prior_destroy(a.prior);
    free(w.columns);
    return o;
}

void held_out_free(held_out *h) {
    free(h->rows);
    free(h->parts);
    free(h->targets);
    *h = (held_out){0};
}

void candidate_free(candidate_fit *o) {
    held_out_free(&o->held);
    acgp_model_destroy(o->model);
    hyperposterior_free(&o->around);
    free(o->warnings);
    *o = (candidate_fit){.lml = -INFINITY};
}

bool candidate_keep(candidate_fit *best, candidate_fit other, bool wins) {
    candidate_free(wins ? best : &other);
    *best = wins ? other : *best;
    return wins;
}

void search_warn(const search *s, const candidate_fit *o) {
    for (const char *line = o->warnings; line && *line; line += *line == '\n') {
        int length = (int)strcspn(line, "\n");
        fault_warn(s->fault, "%.*s", length, line);
        line += length;
    }
}

/* Its rows' levels go from the search's order to the model's. */
static void hand_over_noise(search *s, acgp_model *model) {
    double *of_rows =
        s->varying.of_rows ? host_alloc(s->fault, model->posterior->rows.count, sizeof *of_rows) : NULL;
    for (int64_t i = 0; of_rows && i < model->posterior->rows.count; i++)
        of_rows[i] = s->varying.of_rows[model->posterior->rows.index[i]];
    free(s->varying.of_rows);
    s->varying.of_rows = of_rows;
    s->varying.kernel = kernel_format(&s->varying.posterior->prior->kernel, s->fault);
    varying_attach(model, s->varying);
    s->varying = (varying_noise){0};
}

void search_finish(search *s, acgp_model *model, const observation *transform, double bend_ratio) {
    if (!model || s->fault->status)
        return;
    if (s->varying.posterior)
        hand_over_noise(s, model);
    model->doubts_marked_gaps = s->gap_noise;
    members_renumber(model, s->rows.index, s->asked.data->rows);
    model->info.repeats = s->rows.repeats;
    model->info.evaluations = s->evaluations;
    model->info.converged = model->info.converged && !s->hurried && !s->interrupted;
    members_observe(model, transform);
    model->info.lml += s->lack;
    model->bend_ratio = model_link(model) == &log_observation ? fmax(1, bend_ratio) : 0;
    if (model->bend_ratio)
        model_forget_verdicts(model);
    diagnose_rows(model, s->rows.data.rows + s->rows.repeats);
    model->info.partial = s->interrupted;
    if (s->hurried || s->interrupted)
        fault_warn(s->fault, s->interrupted ? BUDGET_INTERRUPTED : BUDGET_RAN_OUT);
}
