#include "fit/hidden_noise.h"

#include "base/statistics.h"
#include "model/verdict.h"

bool hidden_noise_is_possible(const kernel *k) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        if (term_roughness[t->kind].smoother != t->kind)
            return true;
    return false;
}

/* The logarithm of the most noise that leave-one-out has room for, or NaN if none can be hidden. */
static double most_noise(const objective *o, subset on, const double *x) {
    acgp_model *model = objective_model(o, on, x);
    const struct model_verdict *v = model ? verdict_of(model) : NULL;
    double most = NAN;
    if (v && model->info.inputs - v->summary.idle_count <= MOST_ACTIVE_INPUTS) {
        double own = spread_of(model_own_noise(model), model->rows.count).mean,
               error = pow(v->summary.rmse, 2);
        most = model->prior->noise + own < evident_noise_share * error ? log(error - own) : NAN;
    }
    acgp_model_destroy(model);
    return most;
}

/* A smoother kernel needs shorter scales for the same structure. */
static optimum climb_smoother(const objective *o, subset on, const double *from, double noise, double most) {
    space *s = o->space;
    ascent a = ascent_from(o, on, optimum_unknown(from));
    double *x = space_copy(s, from);
    a.climb.upper[s->noise] = most;
    x[s->noise] = noise;
    for (int step = 0; step < SMOOTHER_SCALES; step++) {
        ascent_try(&a, x);
        if (step && !a.climb.improved)
            break;
        for (int p = 0; p < s->count; p++)
            if (s->at[p].role == FIELD_LENGTHSCALE)
                x[p] = fmax(s->lower[p], x[p] - log(smoother_scale_step));
    }
    return isinf(a.climb.best.value) ? climb_result(&a.climb) : ascent_run(&a, short_climb);
}

/* The logarithm of the most noise that a smoother kernel has while it is about as likely, or -infinity if
 * that is no news. It leaves the objective's kernel smoother. */
static double ask_smoother(const objective *o, subset on, optimum own) {
    int p = o->space->noise;
    double noise = own.x[p], most = most_noise(o, on, own.x);
    if (isnan(most))
        return -INFINITY;
    most = fmin(o->space->upper[p], most);
    kernel *k = &o->prior->kernel;
    for (optimum best = own; !objective_is_over(o) && hidden_noise_is_possible(k);) {
        for (term *t = k->terms; t < k->terms + k->term_count; t++)
            t->kind = term_roughness[t->kind].smoother;
        best = climb_smoother(o, on, best.x, fmax(own.x[p], most + log(evident_noise_share)), most);
        if (!optimum_is_known(best) ||
            (own.at.total - best.at.total) * sample_targets(on.sample) > smoother_loss)
            break;
        noise = fmax(noise, best.x[p]);
    }
    return !objective_is_over(o) && noise > own.x[p] + smoother_least_rise ? noise : -INFINITY;
}

optimum hidden_noise_hold(const objective *o, subset on, const double *x, double noise, climb_limits limits) {
    ascent a = ascent_from(o, on, optimum_unknown(x));
    int p = o->space->noise;
    a.climb.lower[p] = a.climb.upper[p] = a.climb.x[p] = noise;
    return ascent_run(&a, limits);
}

/* The kernel gets as much of that noise as it can afford. The cost is about linear in it. */
double hidden_noise_find(const objective *o, subset on, optimum best) {
    objective own = objective_tentative(o);
    own.silent = true;
    if (!optimum_is_known(best))
        best = ascend(&own, on, best.x, short_climb);
    objective smoother = own;
    smoother.prior = prior_copy(o->prior);
    double noise =
        !objective_is_over(o) && optimum_is_known(best) ? ask_smoother(&smoother, on, best) : -INFINITY;
    on.solver->table->rest(on.solver); /* which may borrow that prior */
    acgp_prior_destroy(smoother.prior);
    optimum held =
        isinf(noise) ? optimum_unknown(best.x) : hidden_noise_hold(&own, on, best.x, noise, short_climb);
    if (!optimum_is_known(held) || objective_is_over(o))
        return -INFINITY;
    double share =
        hidden_noise_cost / fmax(hidden_noise_cost, (best.at.total - held.at.total) / (double)on.rows);
    return log(share * exp(noise) + (1 - share) * exp(best.x[o->space->noise]));
}
