/* Trust-region Newton steps on the average-information matrix. */
#include "fit/newton.h"

#include "fit/bounds.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 30, SECANTS = 6 };

/* In nats per row. */
static const double negligible_gain = 1e-4, plunge = 0.5, bearable_misfit = 0.05;

/* The quadratic model around s->best, in variables that are scaled to unit curvature. */
struct newton {
    int count;
    double *information, *gradient, *next_information, *next_gradient;
    double *scale, *damping;
    double *step, *least_step, *most_step; /* in the scaled variables */
    double *trial, *origin;                /* where a step ends, and where it began */
    double *moved, *fell,
        *expected;   /* along a step: the move, and the gradient's fall as seen and as modelled */
    double *secants; /* a ring of steps, each followed by the fall of the gradient along it */
    int secant_count;
    double radius;
    double stiffness; /* added curvature, in nats, which keeps weakly determined parameters from running to
                         the radius */
};

static double model_loss(void *user, const double *step, double *slope) {
    const newton *n = user;
    double loss = 0;
    for (int p = 0; p < n->count; p++) {
        double curvature = 0;
        for (int q = 0; q < n->count; q++)
            curvature += n->information[(int64_t)p * n->count + q] * n->scale[q] * step[q];
        slope[p] = n->scale[p] * (curvature - n->gradient[p]) + n->damping[p] * step[p];
        loss += step[p] * (slope[p] - n->scale[p] * n->gradient[p]) / 2;
    }
    return loss;
}

/* A length scale so long that the data hardly feels it acts through 1 / length^2, linearly. Stepping in that
 * lets an input that a small subset switched off come back in one move. */
static bool dormant(const search *s, const newton *n, const parameter_group *g, int p) {
    return g->term >= 0 && g->field == FIELD_LENGTHSCALE && g->count > 1 &&
           n->information[(int64_t)p * n->count + p] * (double)s->objective->rows < 2;
}

static double dormant_step(double change) {
    return -expm1(-2 * change) / 2;
}

static void set_box(const search *s, newton *n, double radius) {
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        for (int p = g->first; p < g->first + g->count; p++) {
            double down = s->lower[p] - s->best[p], up = fmin(s->upper[p] - s->best[p], radius);
            bool linear = dormant(s, n, g, p);
            n->scale[p] = 1 / sqrt(fmax(n->information[(int64_t)p * n->count + p], 1e-30));
            n->least_step[p] =
                fmin(0, linear ? dormant_step(fmax(down, -6 * radius * radius)) : fmax(down, -radius)) /
                n->scale[p];
            n->most_step[p] = fmax(0, linear ? dormant_step(up) : up) / n->scale[p];
            n->damping[p] =
                1e-6 + (linear ? 0 : n->stiffness * n->scale[p] * n->scale[p] / (double)s->objective->rows);
            n->step[p] = 0;
        }
    }
}

/* Writes n->trial, the model's best point within the radius, and returns the gain that it predicts. */
static double propose(const search *s, newton *n, double radius) {
    set_box(s, n, radius);
    minimise(&(minimisation){.count = n->count,
                             .lower = n->least_step,
                             .upper = n->most_step,
                             .objective = model_loss,
                             .user = n,
                             .ftol = 1e-12,
                             .gtol = 1e-7,
                             .most_evaluations = 400},
             n->step, s->engine->fault);
    double gain = -model_loss(n, n->step, n->trial);
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        for (int p = g->first; p < g->first + g->count; p++) {
            double step = n->step[p] * n->scale[p];
            n->trial[p] =
                fmin(fmax(s->best[p] + (dormant(s, n, g, p) ? -log1p(-2 * step) / 2 : step), s->lower[p]),
                     s->upper[p]);
        }
    }
    return gain;
}

static double *secant(const newton *n, int index) {
    return n->secants + (size_t)(index % SECANTS) * 2 * n->count;
}

/* Records the step from n->origin to s->best, unless it was too long for the curvature to be the same along
 * it.
 */
static void remember_step(const search *s, newton *n) {
    double *moved = n->moved, *fell = n->fell;
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        for (int p = g->first; p < g->first + g->count; p++) {
            bool counts = !dormant(s, n, g, p) && s->lower[p] < s->upper[p];
            moved[p] = counts ? s->best[p] - n->origin[p] : 0;
            fell[p] = counts ? n->gradient[p] - n->next_gradient[p] : 0;
            if (fabs(moved[p]) > 0.3)
                return;
        }
    }
    double *slot = secant(n, n->secant_count++);
    memcpy(slot, moved, n->count * sizeof *slot);
    memcpy(slot + n->count, fell, n->count * sizeof *slot);
}

/* Where the model is misspecified, the information is too low by a factor of two or so in some directions,
 * and plain Newton steps zigzag. BFGS updates raise it to the curvature that recent steps have met. Lowering
 * it does harm. */
static void correct_information(newton *n) {
    double *h = n->information, *expected = n->expected, *fell = n->fell;
    for (int index = n->secant_count > SECANTS ? n->secant_count - SECANTS : 0; index < n->secant_count;
         index++) {
        const double *moved = secant(n, index), *seen = moved + n->count;
        double modelled = 0, met = 0;
        for (int p = 0; p < n->count; p++) {
            expected[p] = 0;
            for (int q = 0; q < n->count; q++)
                expected[p] += h[(int64_t)p * n->count + q] * moved[q];
            modelled += moved[p] * expected[p];
            met += moved[p] * seen[p];
        }
        if (!(met > modelled && modelled > 0))
            continue;
        double believed = fmin(met, 4 * modelled), share = (believed - modelled) / (met - modelled);
        for (int p = 0; p < n->count; p++)
            fell[p] = moved[p] == 0 ? expected[p] : share * seen[p] + (1 - share) * expected[p];
        for (int p = 0; p < n->count; p++)
            for (int q = 0; q < n->count; q++)
                h[(int64_t)p * n->count + q] +=
                    fell[p] * fell[q] / believed - expected[p] * expected[q] / modelled;
    }
}

/* Evaluates s->best on a new stage's rows, and returns its first value there, or NaN.
 *
 * A subset may lack the near-repeats that keep the noise up. When they arrive, the value plunges below the
 * last stage's in proportion to 1 / noise. Newton steps would climb back by a factor of e each, so this takes
 * one jump. */
static double enter_stage(search *s, newton *n, double expected) {
    int noise = noise_index(&s->layout);
    double floor = s->best[noise] < s->upper[noise] ? expected - plunge : -INFINITY;
    double first = search_evaluate(s, s->best, floor, n->gradient, n->information);
    while (isnan(first) && search_raise_noise(s))
        first = search_evaluate(s, s->best, floor, n->gradient, n->information);
    if (!(first < floor))
        return first;
    memcpy(n->trial, s->best, n->count * sizeof(double));
    n->trial[noise] = fmin(s->upper[noise], s->best[noise] + log((expected - first) / bearable_misfit));
    if (search_evaluate(s, n->trial, first, n->gradient, n->information) > first)
        return first;
    return search_evaluate(s, s->best, -INFINITY, n->gradient, n->information);
}

/* It needs no gradient. On all the rows its factor serves the model, which is worth a slight loss. */
static void take_last_step(search *s, const newton *n, double enough) {
    const objective *o = s->objective;
    double before = s->best_value;
    s->best_value -= o->rows == o->cap && !o->is_linear ? enough / 4 : 0;
    search_evaluate(s, n->trial, INFINITY, NULL, NULL);
    if (!s->last_was_best || s->engine->fault->status)
        s->best_value = before;
}

static double take_steps(search *s, newton *n, int64_t rows, double enough) {
    fault *f = s->engine->fault;
    double expected = s->best_value;
    search_set_rows(s, rows);
    double first = enter_stage(s, n, expected);
    if (isnan(first))
        return 0;
    n->radius = fmin(fmax(n->radius, 0.4), 0.7);
    correct_information(n);
    s->end = CLIMB_UNFINISHED;
    for (int steps = 0; steps < MOST_STEPS && !f->status; steps++) {
        bounds_widen(s);
        double before = s->best_value, predicted = propose(s, n, n->radius);
        if (predicted < enough * fmin(1, 4 * n->radius) || n->radius < 0.01)
            s->end = predicted < enough ? CLIMB_CONVERGED : CLIMB_STALLED;
        if (s->end != CLIMB_UNFINISHED) {
            if (predicted > negligible_gain)
                take_last_step(s, n, enough);
            break;
        }
        memcpy(n->origin, s->best, n->count * sizeof(double));
        double gained = search_evaluate(s, n->trial, before, n->next_gradient, n->next_information) - before;
        if (gained > 0) {
            remember_step(s, n);
            memcpy(n->gradient, n->next_gradient, n->count * sizeof(double));
            memcpy(n->information, n->next_information, (size_t)n->count * n->count * sizeof(double));
            correct_information(n);
        }
        n->radius = fmin(1.5, n->radius * (gained > predicted / 2 ? 1.5 : gained > 0 ? 0.7 : 0.4));
        n->stiffness = fmin(1, fmax(0.05, n->stiffness * (gained > predicted       ? 0.4
                                                          : gained > predicted / 2 ? 1
                                                                                   : 2)));
    }
    return s->best_value - first;
}

double newton_stage(search *s, newton *n, int64_t rows, double enough) {
    s->objective->for_newton = true;
    double gain = take_steps(s, n, rows, enough);
    s->objective->for_newton = false;
    return gain;
}

newton *newton_create(const search *s) {
    size_t count = s->layout.count;
    enum { VECTORS = 12 };
    newton *n = host_alloc(s->engine->fault, 1,
                           sizeof *n + (2 * count + VECTORS + 2 * SECANTS) * count * sizeof(double));
    if (!n)
        return NULL;
    *n = (newton){.count = (int)count, .information = (double *)(n + 1), .radius = 1, .stiffness = 0.3};
    double **vectors[VECTORS] = {&n->gradient, &n->next_gradient, &n->scale,     &n->damping,
                                 &n->step,     &n->least_step,    &n->most_step, &n->trial,
                                 &n->origin,   &n->moved,         &n->fell,      &n->expected};
    n->next_information = n->information + count * count;
    for (size_t i = 0; i < VECTORS; i++)
        *vectors[i] = n->information + (2 * count + i) * count;
    n->secants = n->information + (2 * count + VECTORS) * count;
    return n;
}

void newton_destroy(newton *n) {
    free(n);
}
