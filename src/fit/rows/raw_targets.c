#include "fit/rows/raw_targets.h"

#include "base/statistics.h"
#include "gp/options.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void raw_targets_refuse_conflicts(const acgp_prior *prior, const acgp_data *data,
                                  const acgp_options *options) {
    const likelihood *l = prior->likelihood;
    fault *f = &prior->context->fault;
    data_check_exposure(data, likelihood_counts(l), f);
    const char *conflict = data->extra_count      ? "several targets"
                           : prior->mean_function ? "a mean function"
                           : options->transform && options->transform != ACGP_TRANSFORM_AUTO ? "a transform"
                           : options->strategy == ACGP_STRATEGY_PAPER ? "the paper's strategy"
                           : options->varying_noise == ACGP_CHOICE_ON ? "a varying noise"
                                                                      : NULL;
    if (prior->laplace && l != &bernoulli_likelihood)
        fault_set(f, ACGP_ERROR_ARGUMENT, "Laplace's method is for the likelihood bernoulli; leave it out");
    if (l && conflict)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the likelihood %s cannot go with %s; leave out the one or the other", l->name, conflict);
}

static void check_row(const sample *s, const likelihood *l, int64_t i, fault *f) {
    const acgp_data *source = s->source;
    double y = strided_get(s->data.y, i, 0), extra = strided_get(s->data.noise, i, 0);
    const char *wrong = l->refusal(y);
    wrong = !wrong && source->has_exposure && extra == 0 && y > 0 ? "its exposure is 0" : wrong;
    if (wrong)
        fault_set(f, ACGP_ERROR_DATA,
                  "row %" PRId64 ": %s is %.15g, but %s; correct the row, or use another likelihood",
                  s->numbers[i] + 1, data_target_label(source).text, y, wrong);
    else if (!source->has_exposure && extra > 0)
        fault_set(f, ACGP_ERROR_DATA,
                  "row %" PRId64
                  " has a noise of its own, which the likelihood %s has no use for; leave it out",
                  s->numbers[i] + 1, l->name);
}

/* A count is drawn towards the rate of all the rows, by half an event. */
static void guess_rates(raw_targets *o, const likelihood *l, int64_t rows, fault *f) {
    double events = 0, exposure = 0;
    for (int64_t i = 0; i < rows; i++) {
        events += o->y[i];
        exposure += o->exposure[i];
    }
    if (!(exposure > 0 && isfinite(exposure)))
        fault_set(f, ACGP_ERROR_DATA, "the exposures add up to %g; give some that are positive", exposure);
    o->level = l->guess(events) - log(exposure);
    for (int64_t i = 0; i < rows; i++)
        o->guess[i] -= log(o->exposure[i] + exp(l->guess(0) - o->level));
}

/* Tukey's fences, about the deciles, so that wild targets set neither the scales nor the start. */
static void fence(const raw_targets *o, int64_t rows) {
    double *sorted = memcpy(o->mode, o->guess, rows * sizeof *sorted);
    sort_ascending(sorted, rows);
    double low = sorted[rows / 10], high = sorted[rows - 1 - rows / 10];
    for (int64_t i = 0; i < rows && low < high; i++)
        o->guess[i] = fmin(fmax(o->guess[i], 2 * low - high), 2 * high - low);
}

raw_targets raw_targets_take(sample *s, const likelihood *l, fault *f) {
    int64_t rows = s->data.rows;
    for (int64_t i = 0; i < rows && !f->status; i++)
        check_row(s, l, i, f);
    double *all = f->status ? NULL : host_alloc(f, rows, 6 * sizeof *all);
    if (!all)
        return (raw_targets){0};
    raw_targets o = {all, all + rows, all + 2 * rows, all + 3 * rows, all + 4 * rows, all + 5 * rows};
    double *y = sample_column(s, s->data.inputs), *noise = y + rows;
    for (int64_t i = 0; i < rows; i++) {
        o.y[i] = y[i];
        o.exposure[i] = s->source->has_exposure ? noise[i] : 1;
        o.offset[i] = log(o.exposure[i]);
        o.guess[i] = l->guess(y[i]);
        noise[i] = 0;
    }
    o.level = *o.guess;
    if (likelihood_counts(l))
        guess_rates(&o, l, rows, f);
    else if (l->link == LINK_IDENTITY)
        fence(&o, rows);
    memcpy(o.mode, o.guess, rows * sizeof *y);
    memcpy(y, o.guess, rows * sizeof *y);
    return o;
}

bool raw_targets_teach_nothing(const raw_targets *o, const sample *s, const likelihood *l, fault *f) {
    if (spread_of(o->y, s->data.rows).deviation > 0)
        return false;
    if (l->link == LINK_LOGIT)
        fault_set(f, ACGP_ERROR_DATA,
                  "%s has only one class, in row %" PRId64 " and in all the others; a fit needs rows of both",
                  data_target_label(s->source).text, s->numbers[0] + 1);
    return *o->y == 0 || spread_of(o->guess, s->data.rows).deviation == 0;
}
