#include "fit/hidden_noise.h"

#include "base/statistics.h"
#include "fit/structure.h"
#include "model/verdict.h"

#include <stdlib.h>

enum { SCANNED_SCALES = 5, TWIN_EVALUATIONS = 20, PROBED_ROWS = 400 };
/* In more, a new point is as far from the rows as they are from each other, and leave-one-out speaks for it.
 */
enum { MOST_ACTIVE_INPUTS = 3 };

/* Noise that makes this share of the squared error is not hidden. */
static const double evident_share = 0.25;
/* In nats: a twin may be this much less likely. */
static const double bearable_loss = 2;
/* In nats a row: what more noise may cost the kernel itself. Rows that are left out lose about twice that. */
static const double most_cost = 0.03;
/* As a logarithm. */
static const double least_rise = 0.4;

/* One step towards `se`, or the same kind if there is none. */
static term_kind smoother(term_kind kind) {
    return term_roughness[kind].smoother;
}

static bool is_rough(const kernel *k) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        if (smoother(t->kind) != t->kind)
            return true;
    return false;
}

/* The logarithm of the most noise that leave-one-out has room for, or NaN if none can be hidden. */
static double room_for_noise(search *s) {
    acgp_model *model = search_model_at(s, s->best, s->objective->rows);
    const struct model_verdict *v = model ? verdict_of(model) : NULL;
    double room = NAN;
    if (v && model->info.inputs - v->summary.idle_count <= MOST_ACTIVE_INPUTS) {
        double own = spread_of(model_own_noise(model), model->rows.count).mean,
               error = pow(v->summary.rmse, 2);
        room = model->prior->noise + own < evident_share * error ? log(error - own) : NAN;
    }
    acgp_model_destroy(model);
    return room;
}

/* A smoother kernel needs shorter scales for the same structure. */
static void climb_twin(search *twin, double noise) {
    double *x = memcpy(twin->variant, twin->best, twin->layout.count * sizeof *x);
    x[noise_index(&twin->layout)] = noise;
    twin->best_value = -INFINITY;
    for (int step = 0; step < SCANNED_SCALES; step++) {
        search_evaluate(twin, x, INFINITY, NULL, NULL);
        if (step && !twin->last_was_best)
            break;
        for (const parameter_group *g = twin->layout.groups; g->term >= 0; g++)
            for (int p = g->first; g->field == FIELD_LENGTHSCALE && p < g->first + g->count; p++)
                x[p] = fmax(twin->lower[p], x[p] - log(1.5));
    }
    if (!isinf(twin->best_value))
        search_quasi_newton(twin, 1e-4, TWIN_EVALUATIONS);
}

/* Climbs with the logarithm of the noise held. */
static void climb_at(search *s, double noise, double ftol, int most_evaluations) {
    int p = noise_index(&s->layout);
    double lower = s->lower[p], upper = s->upper[p];
    s->lower[p] = noise - 1e-6; /* equal bounds would mean the noise that was given */
    s->upper[p] = s->best[p] = noise;
    s->best_value = -INFINITY;
    search_quasi_newton(s, ftol, most_evaluations);
    s->lower[p] = lower;
    s->upper[p] = upper;
}

/* The logarithm of the most noise that a smoother twin has, or -infinity if that is no news. The twin starts
 * as an optimum of the kernel itself, with that log p(y). */
static double ask_twin(search *twin, double lml) {
    int p = noise_index(&twin->layout);
    double own = twin->best[p], noise = own, upper = twin->upper[p], room = room_for_noise(twin);
    if (isnan(room))
        return -INFINITY;
    twin->upper[p] = fmin(upper, room);
    kernel *k = &twin->prior->kernel;
    while (!twin->engine->fault->status && is_rough(k)) {
        for (term *t = k->terms; t < k->terms + k->term_count; t++)
            t->kind = smoother(t->kind);
        climb_twin(twin, fmax(own, twin->upper[p] + log(evident_share)));
        double loss = (lml - twin->best_lml) * sample_targets(twin->objective->sample);
        if (isinf(twin->best_value) || loss > bearable_loss)
            break;
        noise = fmax(noise, twin->best[p]);
    }
    twin->upper[p] = upper;
    return !twin->engine->fault->status && noise > own + least_rise ? noise : -INFINITY;
}

/* As much of that noise as the kernel itself can afford. The cost is about linear in it. */
static double temper(search *twin, const kernel *own, double lml) {
    fault *f = twin->engine->fault;
    int p = noise_index(&twin->layout);
    double *optimum = host_copy(f, twin->best, twin->layout.count, sizeof *optimum),
           noise = optimum ? ask_twin(twin, lml) : -INFINITY;
    if (optimum && !isinf(noise)) {
        for (int i = 0; i < own->term_count; i++)
            twin->prior->kernel.terms[i].kind = own->terms[i].kind;
        memcpy(twin->best, optimum, twin->layout.count * sizeof *optimum);
        climb_at(twin, noise, 1e-4, TWIN_EVALUATIONS);
        double share = most_cost / fmax(most_cost, (lml - twin->best_lml) / (double)twin->objective->rows);
        noise = isinf(twin->best_value) || f->status
                    ? -INFINITY
                    : log(share * exp(noise) + (1 - share) * exp(optimum[p]));
    }
    free(optimum);
    return noise;
}

/* The same, on the first of these rows. The twin is a search of its own, of which the caller hears nothing.
 */
static double find_noise(search *s, const sample *rows, int64_t count) {
    objective *o = s->objective, before = *o;
    acgp_options unreported = *s->options;
    unreported.fit_progress = NULL;
    search twin = *s;
    twin.options = &unreported;
    twin.champion = s->best;
    twin.best = host_copy(s->engine->fault, s->best, s->layout.count, sizeof(double));
    o->prior = twin.prior = prior_copy(s->prior);
    o->sample = rows;
    search_set_rows(&twin, count);
    double noise = -INFINITY;
    if (!s->engine->fault->status && count < o->cap)
        search_quasi_newton(&twin, 1e-4, TWIN_EVALUATIONS);
    if (!s->engine->fault->status && (count == o->cap || !isinf(twin.best_value)))
        noise = temper(&twin, &s->prior->kernel, count == o->cap ? s->reported_lml : twin.best_lml);
    o->kind->rest(o);
    *o = before;
    s->last_was_best = false;
    s->evaluations = twin.evaluations;
    s->out_of_time = twin.out_of_time;
    acgp_prior_destroy(twin.prior);
    free(twin.best);
    return noise;
}

void hidden_noise_restore(search *s) {
    if (!is_rough(&s->prior->kernel))
        return;
    double noise = find_noise(s, s->objective->sample, s->objective->cap);
    if (!isinf(noise))
        climb_at(s, noise, 1e-7, 100);
}

void hidden_noise_bound(search *s, const sample *runs) {
    objective *o = s->objective;
    fault *f = s->engine->fault;
    if (o->room < PROBED_ROWS || !is_rough(&s->prior->kernel))
        return;
    sample own = {0};
    if (!runs->columns && s->scales->inputs == 1) {
        int64_t *positions = structure_runs(o->sample, o->cap, &(structure){.count = 1}, f);
        sample_select(&own, o->sample, positions, PROBED_ROWS, f);
        free(positions);
        runs = &own;
    }
    int p = noise_index(&s->layout);
    if (runs->columns && !f->status) {
        s->lower[p] = fmax(s->lower[p], fmin(find_noise(s, runs, PROBED_ROWS), s->upper[p] - 1e-6));
        s->best[p] = fmax(s->best[p], s->lower[p]);
    }
    sample_close(&own);
}
