/* Each member is conditioned on the rows before the first origin, forecasts the next ones, takes them in, and
 * so on. For an exact model all of that costs one factor. */
#include "model/backtest.h"

#include "base/statistics.h"
#include "gp/predictive/scores.h"
#include "model/cadence.h"
#include "model/members.h"
#include "model/varying.h"
#include "posterior/change.h"
#include "posterior/predict.h"
#include "posterior/rows.h"
#include "posterior/sites.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MOST_ORIGINS = 8,
    MOST_DEAR_ORIGINS = 2,   /* where each takes a model of its own */
    MOST_SEASON_STEPS = 400, /* of a season that a horizon is to span: a year of days, or a week of hours */
    USUAL_HORIZON = 12       /* without one */
};

typedef struct {
    acgp_model *model;
    const double *times;
    int64_t *order;
    cadence steps;
    int origins;
    int64_t starts[MOST_ORIGINS + 1]; /* of each origin's rows in that order, and then their end */
} windows;

static bool is_usable(const cadence *steps, double period) {
    return period >= 2 * steps->step && period <= MOST_SEASON_STEPS * steps->step &&
           cadence_holds_twice(steps, period);
}

/* The kernel's longest, or else the calendar's shortest, or 0. */
static double season_of(const acgp_model *model, const cadence *steps) {
    double longest = 0;
    const kernel *k = &model->posterior->prior->kernel;
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        for (int d = 0; term_is_periodic(t->kind) && d < term_axis_count(t, model->info.inputs); d++)
            if (term_column(t, d) == model->info.time_input &&
                is_usable(steps, term_value(t, FIELD_PERIOD, d)))
                longest = fmax(longest, term_value(t, FIELD_PERIOD, d));
    for (int i = 0; model->dated && !longest && i < CALENDAR_SEASONS; i++)
        longest = cadence_resolves(steps, calendar_seasons[i]) && is_usable(steps, calendar_seasons[i])
                      ? calendar_seasons[i]
                      : 0;
    return longest;
}

/* They follow each other to the end, within the later half of the times if they can. */
static void place_windows(windows *w, int horizon) {
    int most =
        w->model->posterior->solver->table->method == ACGP_METHOD_EXACT ? MOST_ORIGINS : MOST_DEAR_ORIGINS;
    w->origins = (int)max64(1, min64(most, w->steps.times / 2 / horizon));
    int64_t at = w->starts[w->origins] = w->model->posterior->rows.count;
    for (int origin = w->origins - 1; origin >= 0; origin--) {
        for (int step = 0; step < horizon; step++)
            for (double time = w->times[w->order[--at]]; w->times[w->order[at - 1]] == time;)
                at--;
        w->starts[origin] = at;
    }
}

static posterior *twin_before(const windows *w, const posterior *of) {
    posterior *twin = posterior_create(of->context, prior_copy(of->prior), of->inputs);
    if (!twin)
        return NULL;
    posterior_set_rows(twin, posterior_rows_select(of, w->order, w->starts[0]));
    sites_merge(twin);
    posterior_condition(twin, of->solver->table,
                        &(conditioning){.neighbours = of->neighbours, .tries_inducing = of->inducing_count});
    return twin;
}

static void forecast(const windows *w, int m, predictive_part *parts) {
    acgp_model *model = w->model;
    posterior *member = model_member(model, m), *twin = twin_before(w, member);
    for (int origin = 0; twin && origin < w->origins && !model_status(model); origin++) {
        int64_t first = w->starts[origin], count = w->starts[origin + 1] - first;
        posterior_rows next = posterior_rows_select(member, w->order + first, count);
        acgp_data points = posterior_rows_view(twin, next);
        double *mean = host_alloc(&model->context->fault, count, 2 * sizeof *mean);
        if (mean && !model_status(model))
            predict_moments(twin, &points, ACGP_HOST, mean, NULL, mean + count);
        double bend = model->bend_ratio ? model->bend_ratio * model_largest(model, w->order, first) : 0;
        for (int64_t i = 0; mean && i < count; i++)
            parts[(first - w->starts[0] + i) * model->info.members + m] =
                model_part_of_row(model, m, w->order[first + i], (gaussian){mean[i], mean[count + i], bend});
        if (origin + 1 < w->origins && !model_status(model))
            change_end(twin, change_add(twin, &points, 0));
        free(mean);
        posterior_rows_free(next);
    }
    posterior_destroy(twin);
}

/* The first place of the order, up to `end`, whose time is at least that. */
static int64_t place_of(const windows *w, double time, int64_t end) {
    int64_t first = 0;
    while (first < end) {
        int64_t middle = first + (end - first) / 2;
        if (w->times[w->order[middle]] < time)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

/* The known row that is the fewest whole seasons before. Of several at that time, it is the one with the most
 * inputs in common, such as the same shop's. */
static int64_t naive_row(const windows *w, int64_t known, int64_t row, double period) {
    double last = w->times[w->order[known - 1]], half = w->steps.step / 2,
           wanted = period ? w->times[row] - period * ceil((w->times[row] - last - half) / period) : last,
           time = w->times[w->order[place_of(w, wanted - half, known - 1)]];
    int64_t best = 0, most = -1;
    for (int64_t at = place_of(w, time, known); at < known && w->times[w->order[at]] == time; at++) {
        int64_t same = 0;
        for (int d = 0; d < w->model->info.inputs; d++)
            same += strided_get(w->model->posterior->source.x, w->order[at], d) ==
                    strided_get(w->model->posterior->source.x, row, d);
        best = same > most ? w->order[at] : best;
        most = max64(most, same);
    }
    return best;
}

static void score(const windows *w, const predictive_part *parts, acgp_backtest *result) {
    acgp_model *model = w->model;
    score_sums sums = {0};
    for (int origin = 0; origin < w->origins; origin++) {
        for (int64_t at = w->starts[origin]; at < w->starts[origin + 1]; at++, parts += model->info.members) {
            double target = model_target(model, w->order[at]),
                   error = target - model_target(model, naive_row(w, w->starts[origin], w->order[at],
                                                                  result->naive_period));
            scores_add(&sums, model_predictive(model, parts), target);
            result->naive_rmse += square(error);
            result->naive_mae += fabs(error);
        }
    }
    result->naive_rmse = sqrt(result->naive_rmse / (double)sums.rows);
    result->naive_mae /= (double)sums.rows;
    model->backtest_scores = scores_of(sums);
}

static const double *times_of(const acgp_model *model) {
    if (model->info.time_input < 0)
        fault_set(&model->context->fault, ACGP_ERROR_ARGUMENT,
                  "the model is not of a series: it has several inputs, and none is a date");
    return model_status(model)
               ? NULL
               : model->posterior->rows.columns + model->info.time_input * model->posterior->rows.count;
}

int backtest_horizon(const acgp_model *model, const cadence *steps) {
    double period = season_of(model, steps);
    return (int)max64(1, min64(steps->times / 4, period ? llround(period / steps->step) : USUAL_HORIZON));
}

/* Returns the parts of the rows from the first origin on, to be freed with the windows' order. */
static predictive_part *run_windows(windows *w, int *horizon) {
    acgp_model *model = w->model;
    fault *f = &model->context->fault;
    if (!(w->times = times_of(model)))
        return NULL;
    w->steps = cadence_of(w->times, model->posterior->rows.count, model->dated, f);
    *horizon = *horizon ? *horizon : backtest_horizon(model, &w->steps);
    if (*horizon < 0 || *horizon > w->steps.times - 2)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the horizon is %d steps, and the series has %" PRId64
                  " times; give a positive one that leaves two of them to forecast from",
                  *horizon, w->steps.times);
    w->order = f->status ? NULL : cadence_order(w->times, model->posterior->rows.count, f);
    if (!w->order)
        return NULL;
    place_windows(w, *horizon);
    int64_t count = model->posterior->rows.count - w->starts[0];
    predictive_part *parts = host_alloc(f, count, model->info.members * sizeof *parts);
    for (int m = 0; parts && m < model->info.members && !f->status; m++)
        forecast(w, m, parts);
    if (parts && !f->status)
        varying_apply(model, &model->posterior->source, w->order + w->starts[0], count, parts, NULL, NULL);
    if (!f->status)
        return parts;
    free(parts);
    return NULL;
}

forecasts backtest_forecasts(acgp_model *model, int horizon) {
    windows w = {model};
    predictive_part *parts = run_windows(&w, &horizon);
    int64_t count = model->posterior->rows.count - w.starts[0];
    if (parts)
        return (forecasts){count, memmove(w.order, w.order + w.starts[0], count * sizeof *w.order), parts};
    free(w.order);
    return (forecasts){0};
}

static const acgp_backtest *backtest_run(acgp_model *model, int horizon) {
    windows w = {model};
    predictive_part *parts = run_windows(&w, &horizon);
    if (parts) {
        model->backtest =
            (acgp_backtest){horizon, w.origins, &model->backtest_scores, season_of(model, &w.steps)};
        score(&w, parts, &model->backtest);
    }
    free(parts);
    free(w.order);
    return parts ? &model->backtest : NULL;
}

acgp_status acgp_model_backtest(acgp_model *model, int horizon, const acgp_backtest **backtest) {
    if (!model || !backtest)
        return ACGP_ERROR_ARGUMENT;
    *backtest = NULL;
    context_expect(model->context, model->posterior->solver->table->method == ACGP_METHOD_EXACT
                                       ? pow((double)model->posterior->rows.count, 3) / 3
                                       : 0);
    if (!context_enter(model->context))
        return model_status(model);
    *backtest = backtest_run(model, horizon);
    return context_leave(model->context);
}

acgp_status acgp_model_ahead(acgp_model *model, int64_t count, double *times) {
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (count < 1 || !times)
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "give a positive count of steps, and a place for their times");
    const double *known = times_of(model);
    cadence steps = known ? cadence_of(known, model->posterior->rows.count, model->dated, f) : (cadence){0};
    if (!steps.regular)
        return fault_set(f, ACGP_ERROR_DATA, "%s, so there is no next one; give the times to predict at",
                         steps.times > 1 ? "the series has no regular step"
                                         : "the series has only one time, and no step");
    for (int64_t i = 0; i < count; i++)
        times[i] = steps.months || steps.weekdays ? cadence_next(&steps, i ? times[i - 1] : steps.last)
                                                  : steps.last + (double)(i + 1) * steps.step;
    return f->status;
}
