/* acgp-bench forecast: fits each series of a file on its training rows, and scores the forecast of the rest
 * beside the seasonal naive one. Errors are scaled by the naive one's within the training rows. */
#include "commands.h"
#include "results.h"

#include "base/statistics.h"
#include "gp/context.h"
#include "model/cadence.h"
#include "tools/cli/progress.h"

#include <stdlib.h>
#include <string.h>

enum { KEPT_SERIES, KEPT_SPLIT, MOST_GROUPS = 16 };

/* The series whose season has so many steps. */
typedef struct {
    int lag, series, seasonal;
    double mase, naive_mase, crps, coverage, *seconds;
} group;

typedef struct {
    job job;
    double *times, *targets, *medians;
    int group_count;
    group groups[MOST_GROUPS];
} tournament;

static const char *kept(const tournament *t, int64_t row, int column) {
    const char *text = acgp_data_kept(t->job.data, acgp_data_file_row(t->job.data, row), column);
    return text ? text : "";
}

/* The calendar's shortest season, or 1. */
static int lag_of(const double *times, int64_t rows, fault *f) {
    cadence steps = cadence_of(times, rows, true, f);
    for (int i = 0; i < CALENDAR_SEASONS; i++)
        if (cadence_resolves(&steps, calendar_seasons[i]))
            return (int)lround(calendar_seasons[i] / steps.step);
    return 1;
}

static group *group_of(tournament *t, int lag) {
    for (group *g = t->groups; g < t->groups + t->group_count; g++)
        if (g->lag == lag)
            return g;
    double *seconds =
        t->group_count < MOST_GROUPS ? calloc(acgp_data_rows(t->job.data), sizeof *seconds) : NULL;
    if (!seconds) {
        job_fail(&t->job, "the series have too many kinds of step");
        return NULL;
    }
    t->groups[t->group_count] = (group){lag, .seconds = seconds};
    return &t->groups[t->group_count++];
}

static void record(const tournament *t, group *g, const double *y, int64_t known, int64_t ahead,
                   const acgp_scores *scores) {
    const acgp_model_info *info = acgp_model_describe(t->job.model);
    double scale = 0;
    for (int64_t i = g->lag; i < known; i++)
        scale += fabs(y[i] - y[i - g->lag]) / (double)(known - g->lag);
    if (!(scale > 0)) /* it has no MASE */
        return;
    for (int64_t i = 0; i < ahead; i++) {
        g->mase += fabs(y[known + i] - t->medians[i]) / scale / (double)ahead;
        g->naive_mase += fabs(y[known + i] - y[known - g->lag + i % g->lag]) / scale / (double)ahead;
    }
    g->crps += scores->crps / scale;
    g->coverage += scores->coverage;
    g->seasonal += strstr(info->kernel, "periodic") != NULL;
    g->seconds[g->series++] = info->seconds;
}

/* A fit's warnings are not shown, since there would be hundreds. */
static bool forecast(tournament *t, int64_t first, int64_t known, int64_t ahead) {
    job *j = &t->job;
    const double *x = t->times + first, *y = t->targets + first;
    group *g = group_of(t, lag_of(x, known, context_begin(j->context)));
    acgp_data *train = NULL, *test = NULL;
    const acgp_scores *scores = NULL;
    bool failed = !g || acgp_data_create(j->context, known, 1, x, y, &train) ||
                  acgp_data_set_date(train, 0) ||
                  acgp_data_create(j->context, ahead, 1, x + known, y + known, &test) ||
                  acgp_fit(j->prior, train, j->options, &j->model) ||
                  acgp_predict_quantiles(j->model, test, 1, (double[]){0.5}, false, ACGP_HOST, t->medians) ||
                  acgp_model_scores(j->model, test, &scores);
    if (!failed)
        record(t, g, y, known, ahead, scores);
    else if (g)
        job_fail(j, "series %s: %s", kept(t, first, KEPT_SERIES), acgp_context_message(j->context));
    acgp_model_destroy(j->model);
    j->model = NULL;
    acgp_data_destroy(train);
    acgp_data_destroy(test);
    return !failed;
}

static bool forecast_all(tournament *t) {
    for (int64_t first = 0, end = 0, rows = acgp_data_rows(t->job.data); first < rows; first = end) {
        const char *name = kept(t, first, KEPT_SERIES);
        int64_t known = 0;
        bool in_order = true;
        for (; end < rows && strcmp(kept(t, end, KEPT_SERIES), name) == 0; end++) {
            bool trains = strcmp(kept(t, end, KEPT_SPLIT), "train") == 0;
            in_order = in_order && (end == first || t->times[end] > t->times[end - 1]) &&
                       (!trains || known == end - first);
            known += trains;
        }
        if (!in_order || !known || known == end - first)
            return job_fail(&t->job,
                            "series %s needs its rows together and in order of time: those whose split is "
                            "\"train\", and then others",
                            name);
        progress_show("series %s", name);
        if (!forecast(t, first, known, end - first - known))
            return false;
    }
    return true;
}

static void report(tournament *t) {
    progress_clear();
    results out = results_open(&t->job, "lag,series,mase,naive_mase,crps,coverage,seasonal,median_seconds");
    for (group *g = t->groups; g < t->groups + t->group_count; g++)
        if (g->series)
            RESULTS_NUMBERS(&out, g->lag, g->series, g->mase / g->series, g->naive_mase / g->series,
                            g->crps / g->series, g->coverage / g->series, g->seasonal,
                            median_of(g->seconds, g->series));
    results_close(&out);
}

int command_forecast(arguments *args) {
    tournament t = {.group_count = 0};
    job *j = &t.job;
    args->values[FLAG_KERNEL] = args->values[FLAG_KERNEL] ? args->values[FLAG_KERNEL] : "auto";
    args->values[FLAG_INPUTS] = args->values[FLAG_DATES] = "date";
    args->values[FLAG_TARGET] = "y";
    args->values[FLAG_KEEP] = "series,split";
    if (job_open(j, args) && job_read(j, args->operands[0])) {
        int64_t rows = acgp_data_rows(j->data);
        t.times = calloc(3 * rows, sizeof(double));
        t.targets = t.times ? t.times + rows : NULL;
        t.medians = t.times ? t.targets + rows : NULL;
        if (!t.times)
            job_fail(j, "out of memory");
        else if (job_check(j, acgp_data_copy(j->data, t.times, t.targets, NULL)) && forecast_all(&t))
            report(&t);
    }
    while (t.group_count)
        free(t.groups[--t.group_count].seconds);
    free(t.times);
    return job_close(j);
}
