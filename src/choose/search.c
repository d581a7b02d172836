#include "choose/search.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "diagnose/warnings.h"
#include "fit/plan.h"
#include "model/members.h"
#include "prepare/repeats.h"

#include <stdlib.h>

/* That refuses what cannot go together, too. */
static int64_t rows_allowed(const fit_request *r) {
    acgp_model *trial = model_create(r->prior->context, prior_copy(r->prior));
    int64_t rows = trial ? plan_rows(trial, r->data, r->options).rows : 0;
    acgp_model_destroy(trial);
    return rows;
}

static void read_columns(search *s) {
    const acgp_data *data = s->asked.data;
    const acgp_model *earlier = s->asked.earlier;
    s->time_input = earlier ? earlier->info.time_input : data_time_input(data, &s->dated);
    s->dated = earlier ? earlier->dated : s->dated;
    if (earlier && earlier->level_counts)
        s->level_counts = host_copy(s->fault, earlier->level_counts, data->inputs, sizeof(int));
    else if (!earlier && data->level_counts && !data->standardized)
        s->level_counts = data->level_counts(data->schema, data->inputs, 1 + data->more_count, s->fault);
    if (s->time_input >= 0)
        s->steps = cadence_of(s->rows.columns + s->time_input * s->rows.data.rows, s->rows.data.rows,
                              s->dated, s->fault);
}

search search_open(const fit_request *asked) {
    engine *e = &asked->prior->context->engine;
    const acgp_options *options = asked->options;
    search s = {.asked = *asked, .fault = e->fault};
    int64_t count = rows_allowed(asked);
    data_require_targets(asked->data, s.fault);
    sample_fetch(&s.rows, e, asked->data, shuffle_make(asked->data->rows, options->seed, options->shuffle),
                 count);
    if (!s.fault->status && training_drops_copies(asked->prior, options))
        repeats_drop(&s.rows, s.fault);
    if (s.fault->status)
        return s;
    s.scales = scales_measure(&s.rows, s.rows.data.rows, s.fault);
    s.rows.order = shuffle_make(s.rows.data.rows, 0, false);
    s.least_target = members_least_target(&s.rows.data);
    s.target_varies = spread_of(s.rows.data.y.values, s.rows.data.rows).deviation > 0;
    read_columns(&s);
    return s;
}

void search_close(search *s) {
    sample_close(&s->rows);
    sample_close(&s->pilot);
    free(s->scales.mean);
    free(s->level_counts);
}

void search_take_pilot(search *s, bool of_series) {
    int64_t rows = s->rows.data.rows, latest = of_series ? PILOT_ROWS / 2 : 0, positions[PILOT_ROWS];
    sample_close(&s->pilot);
    if (rows <= PILOT_ROWS || s->fault->status)
        return;
    int64_t *order = of_series ? cadence_order(s->rows.columns + s->time_input * rows, rows, s->fault) : NULL;
    for (int64_t i = 0; i < PILOT_ROWS; i++) {
        positions[i] =
            i < latest ? rows - 1 - i
                       : shuffle_at(shuffle_make(rows - latest, s->asked.options->seed, true), i - latest);
        positions[i] = order ? order[positions[i]] : positions[i];
    }
    sample_select(&s->pilot, &s->rows, positions, PILOT_ROWS, s->fault);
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

acgp_prior *search_start_from(const acgp_model *model) {
    acgp_prior *start = model ? prior_copy(model->prior) : NULL;
    if (start)
        prior_give_all(start);
    return start;
}

static double warped_variance(const search *s, const observation *seen) {
    warped_rows w = members_warp(&search_pilot(s)->data, seen, s->fault);
    double deviation = s->fault->status ? 1 : spread_of(w.columns, w.data.rows).deviation;
    free(w.columns);
    return square(deviation);
}

acgp_prior *search_start_under(const search *s, const outcome *from, const observation *seen) {
    double factor = warped_variance(s, seen) / warped_variance(s, from->seen);
    acgp_prior *prior = search_start_from(from->model);
    if (!prior)
        return NULL;
    for (int i = 0; i < prior->kernel.term_count; i++)
        prior->kernel.terms[i].fields[FIELD_VARIANCE].at[0] *=
            prior->term_limits[i][FIELD_VARIANCE].fixed ? 1 : factor;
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
                              .widens = a.widens && options_ask_priors(&o),
                              .is_silent = !a.is_reviewed || on_pilot,
                              .seen = a.seen};
    o.priors = a.believed ? ACGP_PRIORS_NONE : o.priors;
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
    return rows;
}

acgp_data search_rows(const search *s) {
    return described(s->rows.data, s->asked.data);
}

static double lml_of_targets(acgp_model *model, const observation *seen) {
    double plain = model_lml_shift(model);
    model->observation = seen;
    double lml = model->info.lml + model_lml_shift(model) - plain;
    model->observation = &plain_observation;
    return lml;
}

/* The rows of an earlier model are warped already. */
outcome search_fit(search *s, attempt a) {
    bool on_pilot = a.on_pilot && s->pilot.columns;
    acgp_data rows = described((on_pilot ? &s->pilot : &s->rows)->data, s->asked.data);
    warped_rows w = members_warp(&rows, s->asked.earlier ? &plain_observation : a.seen, s->fault);
    acgp_options options = options_for(s, a, on_pilot);
    fault before = *s->fault;
    s->fault->warning[0] = '\0';
    fitted made =
        a.prior
            ? fit_run(&(fit_request){a.prior, &w.data, &options, s->asked.earlier, s->asked.start_time,
                                     .wants_posterior = a.wants_posterior && s->rows.data.rows < DRAWN_ROWS})
            : (fitted){0};
    if (s->fault->status == ACGP_ERROR_CANCELLED && s->evaluations) /* an earlier fit may still serve */
        made.interrupted = engine_recover(&rows.context->engine);
    outcome o = {made.model, a.seen, made.model ? lml_of_targets(made.model, a.seen) : -INFINITY, made.around,
                 host_string(s->fault, s->fault->warning, strlen(s->fault->warning))};
    memcpy(s->fault->warning, before.warning, sizeof before.warning);
    s->evaluations += made.model ? made.model->info.evaluations : 0;
    s->hurried = s->hurried || made.hurried;
    s->interrupted = s->interrupted || made.interrupted;
    acgp_prior_destroy(a.prior);
    free(w.columns);
    return o;
}

void outcome_free(outcome *o) {
    acgp_model_destroy(o->model);
    posterior_free(&o->around);
    free(o->warnings);
    *o = (outcome){.lml = -INFINITY};
}

bool outcome_keep(outcome *best, outcome other, bool wins) {
    outcome_free(wins ? best : &other);
    *best = wins ? other : *best;
    return wins;
}

void search_warn(const search *s, const outcome *o) {
    for (const char *line = o->warnings; line && *line; line += *line == '\n') {
        int length = (int)strcspn(line, "\n");
        if (strncmp(line, BUDGET_RAN_OUT, length) !=
            0) /* search_finish knows whether the limit was the user's */
            fault_warn(s->fault, "%.*s", length, line);
        line += length;
    }
}

void search_finish(const search *s, acgp_model *model, const observation *seen) {
    if (!model || s->fault->status)
        return;
    for (int m = 0; m < model->info.members; m++) {
        acgp_model *member = model_member(model, m);
        for (int64_t i = 0; i < member->rows.count; i++)
            member->rows.index[i] = s->rows.index[member->rows.index[i]];
        member->info.rows = s->asked.data->rows;
    }
    model->info.repeats = s->rows.repeats;
    model->info.evaluations = s->evaluations;
    model->info.converged = model->info.converged && !s->hurried && !s->interrupted;
    members_observe(model, seen);
    diagnose_rows(model, s->rows.data.rows + s->rows.repeats);
    if (s->hurried || s->interrupted)
        fault_warn(s->fault, s->interrupted ? BUDGET_INTERRUPTED : BUDGET_RAN_OUT);
}
