#include "model/diagnose/errors.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "base/text.h"
#include "fit/multistart/structure.h"
#include "model/advice.h"
#include "model/cadence.h"
#include "model/verdict.h"
#include "posterior/predict.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { REVIEWED_RESIDUALS = 1 << 14, NAMED_OUTLIERS = 5, LEAST_PEAKS = 4 };
/* As a share of the squared error: a noise that has collapsed. */
static const double collapsed_noise = 1e-3;
/* An outlier is so many robust deviations off, and so many predicted ones and so many of the target's; it
 * makes this share of the squared error; and it is this near to the worst. */
static const double outlier_robust = 8, outlier_predicted = 3, outlier_plain = 1.5, outlier_share = 0.05,
                    outlier_of_worst = 0.6;
/* Structure in the residuals: its score in standard errors, and its share of their variance. */
static const double structure_score = 3, structure_share = 0.2;
/* The share of the rows within their 95% intervals below which there is a warning. */
static const double least_coverage = 0.9;
/* Fitted, on simulated noise and weak signals. What a signal must gain for each factor of e in the scales
 * that were searched, and in its degrees of freedom; its credit for the share of the error that it removes;
 * the least odds; and a row, the error of an estimated log p(y). */
static const double chance_per_scale = 1.5, chance_per_freedom = 3, credit_per_error = 20, least_odds = 1,
                    estimate_error = 1e-3;

typedef struct {
    const objective *objective;
    acgp_model *model;
    const sample *rows;
    const struct model_verdict *verdict;
    fault *fault;
} review;

/* Without noise a model passes through its rows, which is right only if it then predicts them well. */
static void warn_of_collapse(const review *r) {
    const objective *o = r->objective;
    const acgp_verdict *v = &r->verdict->summary;
    if (!space_is_free(o->space, o->space->noise) || o->prior->noise > collapsed_noise * v->rmse * v->rmse ||
        v->rmse < clear_error * v->deviation || options_ask_priors(o->options))
        return;
    fault_warn(r->fault,
               "the noise has collapsed to %.2g, so the model passes through every row; if they are noisy "
               "its intervals are "
               "too narrow: fix the noise, give it a higher lower bound, or use weak priors",
               o->prior->noise);
}

static double surprise(const trial *t) {
    return fabs(t->target - t->mean) / sqrt(t->variance);
}

static int by_surprise(const void *left, const void *right) {
    return (surprise(left) < surprise(right)) - (surprise(left) > surprise(right));
}

/* How far the row at a place of the order in time stands above the two beside it. */
static double height_at(const acgp_model *model, const int64_t *order, int64_t at) {
    const double *y = model->posterior->source.y.values;
    return y[order[at]] -
           (y[order[at ? at - 1 : 1]] + y[order[at + 1 < model->posterior->rows.count ? at + 1 : at - 1]]) /
               2;
}

/* Whether peaks like that row come back at regular times, over most of a series. */
static bool recurs(const review *r, int64_t row) {
    const acgp_model *model = r->model;
    if (model->info.time_input < 0)
        return false;
    int64_t rows = model->posterior->rows.count, count = 0, place = 0;
    const double *times = model->posterior->rows.columns + model->info.time_input * rows;
    int64_t *order = cadence_order(times, rows, r->fault);
    double *found = order ? host_alloc(r->fault, rows, sizeof *found) : NULL;
    while (found && order[place] != row)
        place++;
    for (int64_t at = 0; found && at < rows; at++)
        if (height_at(model, order, at) / height_at(model, order, place) > outlier_of_worst)
            found[count++] = times[order[at]];
    cadence peaks = count >= LEAST_PEAKS ? cadence_of(found, count, model->dated, r->fault) : (cadence){0};
    bool regular = peaks.regular && peaks.times >= LEAST_PEAKS &&
                   2 * (peaks.last - peaks.first) > times[order[rows - 1]] - times[*order];
    free(order);
    free(found);
    return regular;
}

/* A far outlier is one that the others cannot explain, and that alone makes a good part of all the error. It
 * spoils its neighbours' predictions too, so only those near the worst in size are named. */
static bool warn_of_outliers(const review *r) {
    int64_t count = r->verdict->trial_count, named = 0;
    trial *worst = host_copy(r->fault, r->verdict->trials, count, sizeof *worst);
    const observation *transform = r->objective->options->inner.warped_by;
    char list[NAMED_OUTLIERS * 48] = "";
    if (!worst)
        return false;
    qsort(worst, count, sizeof *worst, by_surprise);
    double usual = surprise(&worst[count / 2]) / 0.6745,
           least =
               fmax(fmax(outlier_robust * usual, outlier_of_worst * surprise(worst)),
                    fmax(outlier_predicted, sqrt(outlier_share * (double)r->model->posterior->rows.count)));
    spread all = spread_of(r->model->posterior->source.y.values, r->model->posterior->rows.count);
    for (const trial *t = worst; named < NAMED_OUTLIERS && surprise(t) > least; t++) {
        bool spoilt = fabs(t->mean - all.mean) > fabs(t->target - all.mean) + 2 * all.deviation;
        if (spoilt || fabs(t->target - t->mean) < outlier_plain * all.deviation)
            continue;
        int64_t row = data_row_number(r->rows->source, shuffle_make(1, 0, false),
                                      r->model->posterior->rows.index[t->row]);
        text_format(list + strlen(list), sizeof list - strlen(list), "%s%" PRId64 " (%.6g)",
                    named++ ? ", " : "", row, transform ? transform->unwarp(t->target) : t->target);
    }
    if (named && !recurs(r, worst->row))
        fault_warn(
            r->fault,
            named > 1 ? "the targets of rows %s are far outliers, and distort the fit; correct or remove them"
                      : "the target of row %s is a far outlier, and distorts the fit; correct or remove it",
            list);
    free(worst);
    return named;
}

/* Where a model has weights, a row's residual is its weight times its noise. */
static void find_residuals(const review *r, const sample *scanned, double *residuals) {
    const acgp_model *model = r->model;
    const posterior_sites *sites = &model->posterior->sites;
    if (model->info.method != ACGP_METHOD_NEIGHBOURS && r->rows->whole &&
        sites->rows.count == r->rows->data.rows) {
        for (int64_t i = 0; i < scanned->data.rows; i++) {
            int64_t site = shuffle_at(r->rows->order, i);
            residuals[i] = posterior_weights(&sites->rows, model->info.inputs, 0)[site] *
                           data_noise(&sites->source, site, model->posterior->prior->noise);
        }
        return;
    }
    engine *e = r->objective->engine;
    double left = budget_left(r->objective->budget);
    e->due = isfinite(left) && !e->ops->agree_on_most ? clock_seconds() + left : 0;
    predict_residuals(r->model->posterior, &scanned->data, residuals, NULL);
    e->due = 0;
}

static bool warn_of_structure(const review *r) {
    const acgp_verdict *v = &r->verdict->summary;
    if (r->objective->budget->hurried || r->objective->options->inner.is_chosen ||
        v->rmse <= negligible_error * v->deviation)
        return false;
    sample scanned;
    structure found;
    int64_t affordable =
        REVIEWED_RESIDUALS * FIRST_NEIGHBOURS / (FIRST_NEIGHBOURS + r->model->posterior->inducing_count);
    sample_select(&scanned, r->rows, NULL, min64(r->model->posterior->sites.rows.count, affordable),
                  r->fault);
    double *residuals = host_alloc(r->fault, scanned.data.rows, sizeof *residuals);
    if (!r->fault->status)
        find_residuals(r, &scanned, residuals);
    bool any = !r->fault->status && structure_find(&scanned, residuals, 1, &found, 1, r->fault) &&
               found.score > structure_score && found.share > structure_share;
    if (any)
        fault_warn(r->fault,
                   "the residuals have structure left along %s, on a scale of about %s; start its length "
                   "scale near that, "
                   "or add a term for it to the kernel",
                   data_input_label(r->rows->source, found.inputs[0]).text,
                   data_distance_label(r->rows->source, found.inputs[0], found.distances[0]).text);
    free(residuals);
    sample_close(&scanned);
    return any;
}

static bool is_narrow(const acgp_verdict *v) {
    return v->coverage < fmin(least_coverage, 0.95 - 3 * sqrt(0.95 * 0.05 / (double)v->rows));
}

static void warn_of_coverage(const review *r) {
    const acgp_verdict *v = &r->verdict->summary;
    if (is_narrow(v))
        fault_warn(r->fault,
                   "the 95%% intervals are too narrow: they cover %.0f%% of the rows that were left out; %s",
                   100 * v->coverage,
                   r->model->posterior->prior->likelihood == &poisson_likelihood
                       ? "try the likelihood negative-binomial"
                   : r->model->posterior->prior->likelihood ? "try a rougher kernel"
                   : r->model->posterior->prior->noise_limits.fixed ||
                           r->model->posterior->prior->noise_limits.bounded
                       ? "let the noise be learnt freely"
                       : "try a rougher kernel, or give each row its own noise");
}

/* The trace of the map from the targets to their fitted values. */
static double freedom_of(const review *r) {
    const acgp_model *model = r->model;
    double freedom = 0;
    for (const trial *t = r->verdict->trials; t < r->verdict->trials + r->verdict->trial_count; t++)
        freedom +=
            t->sampled *
            (1 - data_noise(&model->posterior->source, t->row, model->posterior->prior->noise) / t->variance);
    return freedom * (double)model->posterior->rows.count / (double)r->verdict->summary.rows;
}

/* A search among many scales finds something even in noise. So a signal has to gain more than chance does:
 * so many nats for each factor of e in the scales that were searched, and in the degrees of freedom that it
 * takes. It earns credit by the share of the error that it removes from rows that are left out. */
static void warn_of_no_signal(const review *r) {
    const acgp_verdict *v = &r->verdict->summary;
    const acgp_model_info *info = &r->model->info;
    double rows = (double)r->model->posterior->rows.count, removed = 1 - v->rmse / v->deviation,
           gain = info->lml - model_lml_shift(r->model) -
                  info->targets * verdict_lml_of_noise(rows, v->deviation),
           odds = gain + credit_per_error * removed -
                  chance_per_scale * log(fmax(1, r->objective->space->count - 3)) -
                  chance_per_freedom * log(fmax(1, freedom_of(r)));
    /* A fixed noise can spoil the likelihood of a model that predicts well. */
    if ((odds < least_odds + (info->method != ACGP_METHOD_EXACT ? estimate_error * rows : 0) &&
         removed < 0.5) ||
        (removed < 0 && v->rows == r->model->posterior->rows.count))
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
        if (v && v->rows >= LEAST_REVIEWED_ROWS && is_narrow(v))
            fault_warn(
                r->fault,
                "the 95%% intervals of target %d cover %.0f%% of the rows that were left out; fit it alone",
                t + 1, 100 * v->coverage);
        else if (v && v->rows >= LEAST_REVIEWED_ROWS && v->deviation > 0 && v->rmse > 1.05 * v->deviation)
            fault_warn(r->fault, "target %d is predicted worse than by a constant; fit it alone", t + 1);
    }
    model_select(r->model, 0);
}

void diagnose_errors(const objective *o, acgp_model *model) {
    review r = {.objective = o, .model = model, .rows = &o->training->rows, .fault = o->engine->fault};
    warn_of_more_targets(&r);
    r.verdict = verdict_of(model);
    if (!r.verdict || model->posterior->rows.count < LEAST_REVIEWED_ROWS ||
        !(r.verdict->summary.deviation > 0))
        return;
    if (o->prior->likelihood) { /* the others read the residuals as Gaussian ones */
        warn_of_coverage(&r);
        return;
    }
    if (!o->options->inner.is_chosen) {
        warn_of_collapse(&r);
        warn_of_coverage(&r);
    }
    /* Each of these would set off the later ones, which would then mislead. The kernel "auto" has a constant
     * among its entrants. */
    const observation *transform = o->options->inner.warped_by;
    bool is_skewed = !o->options->inner.is_chosen && transform == &plain_observation &&
                     advice_looks_logarithmic(model, r.verdict);
    if (!is_skewed && !warn_of_outliers(&r) && !warn_of_structure(&r) && !o->options->inner.is_chosen)
        warn_of_no_signal(&r);
}
