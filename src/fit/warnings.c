#include "fit/warnings.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "base/text.h"
#include "fit/bounds.h"
#include "fit/structure.h"
#include "model/predict.h"
#include "model/verdict.h"
#include "observe/scores.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LOOK_ROWS = 1 << 14, NAMED_ROWS = 5, REVIEWED_TARGETS = 8, LEAST_ROWS = 8 };

typedef struct {
    const search *search;
    acgp_model *model;
    const sample *rows;
    const struct model_verdict *verdict;
    fault *fault;
} review;

static void warn_of_rows(const review *r) {
    const acgp_model_info *info = &r->model->info;
    if (info->repeats)
        fault_warn(r->fault,
                   "%" PRId64 " of %" PRId64
                   " rows repeat others exactly, target included, and were left out so as not to "
                   "hide the noise; to keep them, fix the noise",
                   info->repeats, sample_unmerged(r->rows)->data.rows + info->repeats);
    if (info->rows_factored + info->repeats < info->rows)
        fault_warn(r->fault,
                   "the model is conditioned on %" PRId64 " of the %" PRId64
                   " rows; more need a higher max_points, more memory or more time%s",
                   info->rows_factored, info->rows, info->neighbours ? "" : ", or the method of neighbours");
}

/* To rest on a default bound only means that a parameter no longer matters, unless the data has pressed it as
 * far as it goes. Data without noise always presses on the noise's. */
static void warn_of_bounds(const review *r) {
    const search *s = r->search;
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        bool given = parameter_limits(s->prior, &s->layout, g)->bounded;
        for (int side = g->first == noise_index(&s->layout) ? 1 : -1; side <= 1; side += 2) {
            int count = 0;
            for (int p = g->first; p < g->first + g->count; p++)
                count += bounds_side(s, p) == side &&
                         (given || (bounds_are_spent(s, p) && g->field != FIELD_LENGTHSCALE));
            if (count)
                fault_warn(
                    r->fault, "the %s of %s ended at its %s bound (%d of %d); %s",
                    parameter_name(&s->layout, g),
                    g->term < 0 ? "the model" : term_names[s->prior->kernel.terms[g->term].kind],
                    side > 0 ? "upper" : "lower", count, g->count,
                    given ? "widen the bounds if that is not meant"
                          : "the likelihood still rises there, so give wider bounds or try another kernel");
        }
    }
}

/* A period has been left, and not refined, if the cycles have slipped by a whole one over the rows, or if it
 * has changed by a fifth. */
static void warn_of_periods(const review *r) {
    const search *s = r->search;
    const acgp_data *data = r->rows->source;
    for (const parameter_group *g = s->layout.groups; g->term >= 0; g++) {
        for (int d = 0; g->field == FIELD_PERIOD && s->given[g->term][FIELD_PERIOD] && d < g->count; d++) {
            const term *t = &s->prior->kernel.terms[g->term];
            int input = term_column(t, d);
            double given = s->initial[g->first + d], found = term_value(t, FIELD_PERIOD, d),
                   cycles = sqrt(12) * s->scales->deviation[input] / given;
            if (fabs(given / found - 1) > fmin(0.2, 1 / cycles))
                fault_warn(
                    r->fault,
                    "the period of term %d has moved from %s to %s; if the first is known, fix %d.period",
                    g->term + 1, data_distance_label(data, input, given).text,
                    data_distance_label(data, input, found).text, g->term + 1);
        }
    }
}

/* Without noise a model passes through its rows, which is right only if it then predicts them well. */
static void warn_of_collapse(const review *r) {
    const search *s = r->search;
    const acgp_verdict *v = &r->verdict->summary;
    int p = noise_index(&s->layout);
    if (!search_is_free(s, p) || s->prior->noise > 1e-3 * v->rmse * v->rmse || v->rmse < 0.1 * v->deviation ||
        options_ask_priors(s->options))
        return;
    fault_warn(r->fault,
               "the noise has collapsed to %.2g, so the model passes through every row; if they are noisy "
               "its intervals are "
               "too narrow: fix the noise, give it a higher lower bound, or use weak priors",
               s->prior->noise);
}

static double surprise(const trial *t) {
    return scores_surprise(&plain_observation, (gaussian){t->mean, t->variance}, t->target);
}

static int by_surprise(const void *left, const void *right) {
    return (surprise(left) < surprise(right)) - (surprise(left) > surprise(right));
}

/* A far outlier is one that the others cannot explain, and that alone makes a good part of all the error. It
 * spoils its neighbours' predictions too, so only those near the worst in size are named. */
static bool warn_of_outliers(const review *r) {
    int64_t count = r->verdict->trial_count, named = 0;
    trial *worst = host_copy(r->fault, r->verdict->trials, count, sizeof *worst);
    char list[NAMED_ROWS * 48] = "";
    if (!worst)
        return false;
    qsort(worst, count, sizeof *worst, by_surprise);
    double usual = surprise(&worst[count / 2]) / 0.6745,
           least = fmax(fmax(8 * usual, 0.6 * surprise(worst)),
                        fmax(3, sqrt(0.05 * (double)r->model->rows.count)));
    spread all = spread_of(r->model->source.y.values, r->model->rows.count);
    for (const trial *t = worst; named < NAMED_ROWS && surprise(t) > least; t++) {
        bool spoilt = fabs(t->mean - all.mean) > fabs(t->target - all.mean) + 2 * all.deviation;
        if (spoilt || fabs(t->target - t->mean) < 1.5 * all.deviation)
            continue;
        int64_t row =
            data_row_number(r->rows->source, shuffle_make(1, 0, false), r->model->rows.index[t->row]);
        text_format(list + strlen(list), sizeof list - strlen(list), "%s%" PRId64 " (%.6g)",
                    named++ ? ", " : "", row, t->target);
    }
    if (named)
        fault_warn(
            r->fault,
            named > 1 ? "the targets of rows %s are far outliers, and distort the fit; correct or remove them"
                      : "the target of row %s is a far outlier, and distorts the fit; correct or remove it",
            list);
    free(worst);
    return named;
}

/* Compares the errors as they are with the same errors in logarithms, by their likelihood in nats a row. */
static bool warn_of_skew(const review *r) {
    const acgp_verdict *v = &r->verdict->summary;
    const double *y = r->model->source.y.values;
    int64_t rows = r->model->rows.count;
    double least = INFINITY, skew = 0, mean = spread_of(y, rows).mean, squares = 0, logarithms = 0;
    for (int64_t i = 0; i < rows; i++) {
        least = fmin(least, y[i]);
        skew += pow((y[i] - mean) / v->deviation, 3) / (double)rows;
    }
    if (!(least > 0 && skew > 1 && v->rmse > 0.03 * v->deviation))
        return false;
    for (const trial *t = r->verdict->trials; t < r->verdict->trials + r->verdict->trial_count; t++) {
        squares += t->sampled * pow(log(t->target / fmax(t->mean, least)), 2) / (double)v->rows;
        logarithms += t->sampled * log(t->target) / (double)v->rows;
    }
    if (log(v->rmse) - log(squares) / 2 - logarithms < 0.2)
        return false;
    fault_warn(r->fault,
               "the target is positive and skewed, and its errors grow with it; fit its logarithm instead");
    return true;
}

static bool warn_of_structure(const review *r) {
    const acgp_verdict *v = &r->verdict->summary;
    if (r->search->out_of_time || r->search->hurried || v->rmse <= 0.03 * v->deviation)
        return false;
    sample look;
    structure found;
    sample_select(&look, r->rows, NULL, min64(r->model->sites.rows.count, LOOK_ROWS), r->fault);
    double *residuals = host_alloc(r->fault, look.data.rows, sizeof *residuals);
    engine *e = r->search->engine;
    double left = search_seconds_left(r->search);
    e->due = isfinite(left) && !e->ops->agree_on_most ? clock_seconds() + left : 0;
    if (!r->fault->status)
        predict_residuals(r->model, &look.data, residuals, NULL);
    e->due = 0;

    bool any = !r->fault->status && structure_find(&look, residuals, 1, &found, 1, r->fault) &&
               found.score > 3 && found.share > 0.2;
    if (any)
        fault_warn(r->fault,
                   "the residuals have structure left along %s, on a scale of about %s; start its length "
                   "scale near that, "
                   "or add a term for it to the kernel",
                   data_input_label(r->rows->source, found.inputs[0]).text,
                   data_distance_label(r->rows->source, found.inputs[0], found.distances[0]).text);
    free(residuals);
    sample_close(&look);
    return any;
}

static bool is_narrow(const acgp_verdict *v) {
    return v->coverage < fmin(0.9, 0.95 - 3 * sqrt(0.95 * 0.05 / (double)v->rows));
}

static void warn_of_coverage(const review *r) {
    const acgp_verdict *v = &r->verdict->summary;
    if (is_narrow(v))
        fault_warn(r->fault,
                   "the 95%% intervals are too narrow: they cover %.0f%% of the rows that were left out; %s",
                   100 * v->coverage,
                   r->search->prior->noise_limits.fixed || r->search->prior->noise_limits.bounded
                       ? "let the noise be learnt freely"
                       : "try a rougher kernel, or give each row its own noise");
}

/* The trace of the map from the targets to their fitted values. */
static double freedom_of(const review *r) {
    const acgp_model *model = r->model;
    double freedom = 0;
    for (const trial *t = r->verdict->trials; t < r->verdict->trials + r->verdict->trial_count; t++)
        freedom += t->sampled * (1 - data_noise(&model->source, t->row, model->prior->noise) / t->variance);
    return freedom * (double)model->rows.count / (double)r->verdict->summary.rows;
}

/* A search among many scales finds something even in noise. So a signal has to gain more than chance does:
 * so many nats for each factor of e in the scales that were searched, and in the degrees of freedom that it
 * takes. It earns credit by the share of the error that it removes from rows that are left out. The constants
 * were fitted to simulated noise and weak signals, and the last allows for an estimated log p(y). */
static void warn_of_no_signal(const review *r) {
    static const double per_scale = 1.5, per_freedom = 3, per_error = 20, least_odds = 1, per_row = 1e-3;
    const acgp_verdict *v = &r->verdict->summary;
    const acgp_model_info *info = &r->model->info;
    double rows = (double)r->model->rows.count, removed = 1 - v->rmse / v->deviation,
           gain = info->lml - model_lml_shift(r->model) -
                  info->targets * verdict_lml_of_noise(rows, v->deviation),
           odds = gain + per_error * removed - per_scale * log(fmax(1, r->search->layout.count - 3)) -
                  per_freedom * log(fmax(1, freedom_of(r)));
    /* A fixed noise can spoil the likelihood of a model that predicts well. */
    if ((odds < least_odds + (info->neighbours ? per_row * rows : 0) && removed < 0.5) ||
        (removed < 0 && v->rows == r->model->rows.count))
        fault_warn(r->fault,
                   "the model explains nothing that chance could not, so the target may be pure noise; "
                   "check the target column, or try another kernel or more rows");
}

/* One kernel and one noise may suit some targets and not others. */
static void warn_of_more_targets(const review *r) {
    for (int t = (int)min64(REVIEWED_TARGETS, r->model->info.targets) - 1; t > 0; t--) {
        model_select(r->model, t);
        const struct model_verdict *found = verdict_of(r->model);
        const acgp_verdict *v = found ? &found->summary : NULL;
        if (v && v->rows >= LEAST_ROWS && is_narrow(v))
            fault_warn(
                r->fault,
                "the 95%% intervals of target %d cover %.0f%% of the rows that were left out; fit it alone",
                t + 1, 100 * v->coverage);
        else if (v && v->rows >= LEAST_ROWS && v->deviation > 0 && v->rmse > 1.05 * v->deviation)
            fault_warn(r->fault, "target %d is predicted worse than by a constant; fit it alone", t + 1);
    }
    model_select(r->model, 0);
}

void warnings_give(const search *s, acgp_model *model, const sample *rows) {
    review r = {.search = s, .model = model, .rows = rows, .fault = s->engine->fault};
    warn_of_rows(&r);
    if (s->options->strategy == ACGP_STRATEGY_NONE)
        return;
    if (s->jittered)
        fault_warn(r.fault, "jitter was added to keep the kernel matrix positive definite: the noise is %.3g",
                   model->info.noise);
    warn_of_bounds(&r);
    warn_of_periods(&r);
    if (!s->interrupted)
        warn_of_more_targets(&r);
    r.verdict = s->interrupted ? NULL : verdict_of(model);
    if (r.verdict && model->rows.count >= LEAST_ROWS && r.verdict->summary.deviation > 0) {
        warn_of_collapse(&r);
        warn_of_coverage(&r);
        /* Each of these would set off the later ones, which would then mislead. */
        if (!warn_of_skew(&r) && !warn_of_outliers(&r) && !warn_of_structure(&r))
            warn_of_no_signal(&r);
    }
    if (r.fault->status == ACGP_ERROR_CANCELLED) /* the model is whole without its review */
        engine_recover(s->engine);
}

void warnings_of_start(const acgp_prior *prior, const data_scales *scales, const acgp_data *data) {
    for (const term *t = prior->kernel.terms; t < prior->kernel.terms + prior->kernel.term_count; t++) {
        for (int d = 0; t->fields[FIELD_PERIOD].count && d < term_axis_count(t, data->inputs); d++) {
            int input = term_column(t, d);
            double period = term_value(t, FIELD_PERIOD, d);
            if (period < scales->spacing[input])
                fault_warn(&prior->context->fault,
                           "the period of %s is below the rows' spacing of %s in %s%s",
                           data_distance_label(data, input, period).text,
                           data_distance_label(data, input, scales->spacing[input]).text,
                           data_input_label(data, input).text,
                           data->is_date && data->is_date(data, input)
                               ? "; dates are in seconds, so give it a unit, as in period=1y"
                               : "; check its unit");
        }
    }
}
