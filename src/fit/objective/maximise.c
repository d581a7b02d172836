#include "fit/objective/maximise.h"

#include <stdlib.h>

/* A bound moves if a factor of e would gain this much. */
static const double bound_pressure = 1;
/* In nats a row: a fall between stages that shows new near-repeats, and what the jump in the noise leaves of
 * it. */
static const double plunge = 0.5, plunge_left = 0.05;
/* A Newton step takes time in the square of the parameters. Past so many, and past the count of rows, that is
 * most of a fit's time, and L-BFGS-B, which is linear in them, is faster. */
enum { MOST_STEPPED_PARAMETERS = 128 };

static evaluation evaluate(optimiser *c, const double *x, double floor, double *gradient,
                           double *information) {
    const maximiser *a = (maximiser *)c;
    return objective_evaluate(a->objective, a->on, a->rough, x, floor, gradient, information);
}

static void notice(optimiser *c) {
    const objective *o = ((maximiser *)c)->objective;
    if (c->improved && !o->tentative)
        objective_stand(o, optimiser_result(c));
    objective_report(o);
}

/* A row whose error is far below the noise's floor presses on it by half a nat. Rows with equal targets would
 * do so without end, and vouch for no other row, so their pressure counts only if most rows share in it. */
static double pressure_of_ties(const maximiser *a) {
    return fmin(a->objective->training->scales.tied_share, 0.5) * (double)a->optimiser.best.rows / 2;
}

/* A default bound that holds the climb back is moved, for as long as the arithmetic can bear that. */
static bool widen(optimiser *c) {
    const maximiser *a = (maximiser *)c;
    space *s = a->objective->space;
    double values = (double)c->best.rows * sample_targets(a->on.sample);
    bool moved = false;
    for (int p = 0; p < s->count && !c->fault->status; p++) {
        int side = space_side(s, c->x, p);
        double *own = side < 0 ? &c->lower[p] : &c->upper[p],
               *shared = side < 0 ? &s->lower[p] : &s->upper[p],
               least = bound_pressure + (p == s->noise && side < 0 ? pressure_of_ties(a) : 0);
        if (side * c->slope[p] * values > least && *own == *shared &&
            space_widen(s, p, side, c->best.headroom)) {
            *own = *shared;
            moved = true;
        }
    }
    return moved;
}

static bool is_over(const optimiser *c) {
    return objective_is_over(((const maximiser *)c)->objective);
}

maximiser maximiser_from(const objective *o, subset on, optimum from) {
    static const optimiser_calls calls = {
        .evaluate = evaluate, .notice = notice, .widen = widen, .is_over = is_over};
    space *s = o->space;
    optimiser c = {.calls = &calls,
                   .fault = s->fault,
                   .count = s->count,
                   .lower = space_copy(s, s->lower),
                   .upper = space_copy(s, s->upper),
                   .x = space_copy(s, from.x),
                   .slope = space_copy(s, from.x),
                   .best = from.at,
                   .end = from.end};
    for (int p = 0; p < s->count; p++)
        c.slope[p] = 0;
    return (maximiser){.optimiser = c, .objective = o, .on = on};
}

double maximiser_try(maximiser *a, const double *x) {
    return optimiser_try(&a->optimiser, x, INFINITY, NULL, NULL);
}

static bool raise_noise(maximiser *a) {
    space *s = a->objective->space;
    if (is_over(&a->optimiser) || !space_raise_noise(s, a->optimiser.x))
        return false;
    if (!space_is_free(s, s->noise))
        a->optimiser.lower[s->noise] = a->optimiser.upper[s->noise] = 0;
    return true;
}

optimum maximiser_run(maximiser *a, optimiser_limits limits) {
    do
        optimiser_run_lbfgs(&a->optimiser, limits);
    while (isinf(a->optimiser.best.value) && !a->objective->tentative && raise_noise(a));
    return optimiser_result(&a->optimiser);
}

optimum objective_at(const objective *o, subset on, const double *x) {
    maximiser a = maximiser_from(o, on, optimum_unknown(x));
    maximiser_try(&a, x);
    return optimiser_result(&a.optimiser);
}

optimum maximise(const objective *o, subset on, const double *x, optimiser_limits limits) {
    maximiser a = maximiser_from(o, on, optimum_unknown(x));
    return maximiser_run(&a, limits);
}

/* One of several length scales may grow until its input is off. */
newton *maximiser_make_newton(const objective *o) {
    const space *s = o->space;
    if (s->count > max64(MOST_STEPPED_PARAMETERS, o->training->rows.data.rows))
        return NULL;
    bool *fades = s->fault->status ? NULL : host_alloc(s->fault, s->count, sizeof *fades);
    for (int p = 0; fades && p < s->count; p++)
        fades[p] = s->at[p].role == FIELD_LENGTHSCALE && s->at[p].siblings > 1;
    newton *n = fades ? newton_make(s->count, fades, s->fault) : NULL;
    free(fades);
    return n;
}

/* Evaluates the start on a stage's rows, and returns its first value there, or NaN.
 *
 * A subset may lack the near-repeats that keep the noise up. When they arrive, the value plunges below the
 * last stage's in proportion to 1 / noise. Newton steps would climb back by a factor of e each, so this takes
 * one jump. */
static double enter_stage(maximiser *a, newton *n, double expected) {
    optimiser *c = &a->optimiser;
    space *s = a->objective->space;
    double floor = c->x[s->noise] < c->upper[s->noise] ? expected - plunge : -INFINITY, first;
    do
        first = newton_try(n, c, c->x, floor);
    while (isnan(first) && raise_noise(a));
    if (!(first < floor))
        return first;
    double *jump = space_copy(s, c->x);
    jump[s->noise] = fmin(c->upper[s->noise], jump[s->noise] + log((expected - first) / plunge_left));
    return newton_try(n, c, jump, first) > first ? first : newton_try(n, c, c->x, -INFINITY);
}

stage maximise_by_newton(const objective *o, subset on, newton *n, optimum from, double enough,
                         double slack) {
    maximiser a = maximiser_from(o, on, optimum_unknown(from.x));
    if (!n && !o->space->fault->status) {
        double start = maximiser_try(&a, from.x);
        optimum best = maximiser_run(&a, member_limits);
        return (stage){best, isnan(start) ? 0 : best.at.value - start};
    }
    a.rough = true;
    double first = n ? enter_stage(&a, n, from.at.value) : NAN;
    if (!isnan(first))
        optimiser_run_newton(&a.optimiser, n,
                             (newton_limits){.rows = (double)on.rows, .enough = enough, .slack = slack});
    return (stage){optimiser_result(&a.optimiser), isnan(first) ? 0 : a.optimiser.best.value - first};
}
