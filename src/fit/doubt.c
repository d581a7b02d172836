#include "fit/doubt.h"

#include "base/statistics.h"
#include "fit/amend.h"
#include "fit/proposals.h"
#include "model/verdict.h"

enum { LEAST_ROWS = 30 }; /* fewer cannot tell that there is no signal */

/* In nats. Chance gains more with each factor of e in the scales that are searched, and in the degrees of
 * freedom that the signal takes. A signal earns credit by the share of the error that it removes from rows
 * that are left out, since that is what dropping it would cost. */
static const double per_scale = 1.5, per_freedom = 3, per_error = 20;
/* The odds past which there is no doubt, as a logarithm. */
static const double certain = 4;

static bool may_doubt(const search *s) {
    for (int i = 0; i < s->prior->kernel.term_count; i++)
        if (!proposals_may_choose(s, i, FIELD_VARIANCE))
            return false;
    return s->prior_weight > 0 && !s->engine->fault->status && s->objective->cap >= LEAST_ROWS;
}

/* The trace of the map from the targets to their fitted values. */
static double freedom_of(const acgp_model *model, const struct model_verdict *v, const double *own_noise) {
    double freedom = 0;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++)
        freedom += t->sampled * (1 - (model->prior->noise + own_noise[t->row]) / t->variance);
    return freedom * (double)model->rows.count / (double)v->summary.rows;
}

/* A prior that has the signal with some probability, and otherwise none, has this blend as its covariance.
 * Bounds, or a mean that is not free, may put the blend out of reach; the likelihood then shows it. */
static void blend(search *s, double probability, double noise, double least_lml) {
    double *x = amend_kernel(s, probability), mean = s->scales->mean[s->scales->inputs] / s->unit;
    int p = noise_index(&s->layout), m = mean_index(&s->layout);
    if (!x)
        return;
    x[p] = log(probability * exp(x[p]) + (1 - probability) * noise);
    x[m] = probability * x[m] + (1 - probability) * mean;
    amend_to(s, x, least_lml);
}

void doubt_signal(search *s) {
    if (!may_doubt(s))
        return;
    int64_t count = s->objective->cap;
    double rows = (double)count, independent = verdict_lml_of_noise(rows, s->unit);
    double odds = (s->reported_lml - independent) * sample_targets(s->objective->sample) -
                  per_scale * log(fmax(1, s->layout.count - 3));
    if (odds > certain + per_freedom * log(rows))
        return;
    acgp_model *model = search_model_at(s, s->best, count);
    const struct model_verdict *v = model ? verdict_of(model) : NULL;
    if (v) {
        const double *own_noise = model_own_noise(model);
        odds += per_error * (1 - v->summary.rmse / s->unit) -
                per_freedom * log(fmax(1, freedom_of(model, v, own_noise)));
        /* A constant's error includes that of its mean. */
        double variance = s->unit * s->unit * (rows + 1) / (rows - 1);
        if (odds < certain)
            blend(s, 1 / (1 + exp(-odds)), fmax(0, variance - spread_of(own_noise, count).mean),
                  fmin(s->reported_lml, independent) - 1);
    }
    acgp_model_destroy(model);
}
