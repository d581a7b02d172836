#include "fit/optimiser/newton.h"

#include <string.h>

enum {
    NEWTON_STEPS = 30, /* a stage that needs more is not near an optimum */
    NEWTON_SECANTS = 6 /* older steps met another curvature */
};
/* The trust region, in logarithms: where a stage begins, its limits, and the longest step over which the
 * curvature is about constant. */
static const double radius_entry[] = {0.4, 0.7}, radius_least = 0.01, radius_most = 1.5, secant_reach = 0.3;
/* The usual factors after a step that gains over half of its promise, something, or nothing. */
static const double radius_factors[] = {1.5, 0.7, 0.4};
/* Added curvature, which keeps weakly determined parameters from running to the radius: at first and at
 * least, and its factors after a step that gains over its promise, over half of it, or less. */
static const double stiffness_first = 0.3, stiffness_least = 0.05, stiffness_factors[] = {0.4, 1, 2};
/* In errors of an estimated value: a step that promises more and gains nothing has overshot. */
static const double most_idle_promise = 20;
/* A secant may raise the curvature by this factor. Its gradients have the noise of probes. */
static const double secant_most_rise = 4;

/* The quadratic model around the best point, in variables that are scaled to unit curvature. */
struct newton {
    int count;
    double rows;
    bool *fades;
    double *information, *gradient, *next_information, *next_gradient;
    double *scale, *damping;
    double *step, *least_step, *most_step; /* in the scaled variables */
    double *trial, *origin;                /* where a step ends, and where it began */
    /* Along a step: the move, and the gradient's fall as seen and as modelled. */
    double *moved, *fell, *expected;
    double *secants; /* a ring of steps, each followed by the fall of the gradient along it */
    int secant_count;
    double radius, stiffness;
};

newton *newton_make(int count, const bool *fades, fault *f) {
    enum { VECTORS = 12 };
    size_t size = count, numbers = (2 * size + VECTORS + 2 * NEWTON_SECANTS) * size;
    newton *n = host_alloc(f, 1, sizeof *n + numbers * sizeof(double) + size * sizeof *fades);
    if (!n)
        return NULL;
    *n =
        (newton){.count = count, .information = (double *)(n + 1), .radius = 1, .stiffness = stiffness_first};
    double **vectors[VECTORS] = {&n->gradient, &n->next_gradient, &n->scale,     &n->damping,
                                 &n->step,     &n->least_step,    &n->most_step, &n->trial,
                                 &n->origin,   &n->moved,         &n->fell,      &n->expected};
    n->next_information = n->information + size * size;
    for (size_t i = 0; i < VECTORS; i++)
        *vectors[i] = n->information + (2 * size + i) * size;
    n->secants = n->information + (2 * size + VECTORS) * size;
    n->fades = memcpy(n->information + numbers, fades, size * sizeof *fades);
    return n;
}

double newton_try(newton *n, optimiser *c, const double *x, double floor) {
    return optimiser_try(c, x, floor, n->gradient, n->information);
}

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

static double curvature_of(const newton *n, int p) {
    return n->information[(int64_t)p * n->count + p];
}

/* A variable that has all but faded acts linearly through exp(-2 x). A step in that can bring it back in one
 * move. */
static bool is_dormant(const newton *n, int p) {
    return n->fades[p] && curvature_of(n, p) * n->rows < 2;
}

static double dormant_step(double change) {
    return -expm1(-2 * change) / 2;
}

static void set_box(const optimiser *c, newton *n) {
    for (int p = 0; p < n->count; p++) {
        double down = c->lower[p] - c->x[p], up = fmin(c->upper[p] - c->x[p], n->radius);
        bool linear = is_dormant(n, p);
        down = linear ? dormant_step(fmax(down, -6 * n->radius * n->radius)) : fmax(down, -n->radius);
        n->scale[p] = 1 / sqrt(fmax(curvature_of(n, p), 1e-30));
        n->least_step[p] = fmin(0, down) / n->scale[p];
        n->most_step[p] = fmax(0, linear ? dormant_step(up) : up) / n->scale[p];
        n->damping[p] = 1e-6 + (linear ? 0 : n->stiffness * n->scale[p] * n->scale[p] / n->rows);
        n->step[p] = 0;
    }
}

/* Writes n->trial, the model's best point within the radius, and returns the gain that it promises. */
static double propose(const optimiser *c, newton *n) {
    set_box(c, n);
    minimise(&(minimisation){.count = n->count,
                             .lower = n->least_step,
                             .upper = n->most_step,
                             .objective = model_loss,
                             .user = n,
                             .ftol = 1e-12,
                             .gtol = 1e-7,
                             .most_evaluations = 400},
             n->step, c->fault);
    double gain = -model_loss(n, n->step, n->trial);
    for (int p = 0; p < n->count; p++) {
        double step = n->step[p] * n->scale[p];
        step = is_dormant(n, p) ? -log1p(-2 * step) / 2 : step;
        n->trial[p] = fmin(fmax(c->x[p] + step, c->lower[p]), c->upper[p]);
    }
    return gain;
}

static double *secant(const newton *n, int index) {
    return n->secants + (size_t)(index % NEWTON_SECANTS) * 2 * n->count;
}

/* Records the step from n->origin, unless it was too long for the curvature to be the same along it. */
static void remember_step(const optimiser *c, newton *n) {
    for (int p = 0; p < n->count; p++) {
        bool counts = !is_dormant(n, p) && c->lower[p] < c->upper[p];
        n->moved[p] = counts ? c->x[p] - n->origin[p] : 0;
        n->fell[p] = counts ? n->gradient[p] - n->next_gradient[p] : 0;
        if (fabs(n->moved[p]) > secant_reach)
            return;
    }
    double *slot = secant(n, n->secant_count++);
    memcpy(slot, n->moved, n->count * sizeof *slot);
    memcpy(slot + n->count, n->fell, n->count * sizeof *slot);
}

/* The information may be too low by a factor of two or so in some directions,
 * and then plain Newton steps zigzag. BFGS updates raise it to the curvature that recent steps have met.
 * Lowering it does harm. */
static void correct_information(newton *n) {
    double *h = n->information, *expected = n->expected, *fell = n->fell;
    for (int index = n->secant_count > NEWTON_SECANTS ? n->secant_count - NEWTON_SECANTS : 0;
         index < n->secant_count; index++) {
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
        double believed = fmin(met, secant_most_rise * modelled),
               share = (believed - modelled) / (met - modelled);
        for (int p = 0; p < n->count; p++)
            fell[p] = moved[p] == 0 ? expected[p] : share * seen[p] + (1 - share) * expected[p];
        for (int p = 0; p < n->count; p++)
            for (int q = 0; q < n->count; q++)
                h[(int64_t)p * n->count + q] +=
                    fell[p] * fell[q] / believed - expected[p] * expected[q] / modelled;
    }
}

static double step_length(const newton *n) {
    double length = 0;
    for (int p = 0; p < n->count; p++)
        length = fmax(length, fabs(n->trial[p] - n->origin[p]));
    return length;
}

/* Returns its gain. */
static double take_step(optimiser *c, newton *n, double promised) {
    double before = c->best.value;
    memcpy(n->origin, c->x, n->count * sizeof(double));
    double gained = optimiser_try(c, n->trial, before, n->next_gradient, n->next_information) - before;
    if (gained > 0) {
        remember_step(c, n);
        memcpy(n->gradient, n->next_gradient, n->count * sizeof(double));
        memcpy(n->information, n->next_information, (size_t)n->count * n->count * sizeof(double));
        correct_information(n);
    }
    int shortfall = !(gained > promised) + !(gained > promised / 2);
    /* After a failed step the region must exclude it, however far inside it was. */
    double reach = gained > 0 ? n->radius : fmin(n->radius, step_length(n));
    n->radius = fmin(radius_most, reach * radius_factors[!(gained > promised / 2) + !(gained > 0)]);
    n->stiffness = fmin(1, fmax(stiffness_least, n->stiffness * stiffness_factors[shortfall]));
    return gained;
}

/* It needs no derivatives. */
static void take_last_step(optimiser *c, const newton *n, double slack) {
    double before = c->best.value;
    c->best.value -= slack;
    optimiser_try(c, n->trial, INFINITY, NULL, NULL);
    if (!c->improved)
        c->best.value = before;
}

void optimiser_run_newton(optimiser *c, newton *n, newton_limits limits) {
    n->rows = limits.rows;
    n->radius = fmin(fmax(n->radius, radius_entry[0]), radius_entry[1]);
    correct_information(n);
    c->end = OPTIMISER_UNFINISHED;
    for (int steps = 0; steps < NEWTON_STEPS && !c->calls->is_over(c); steps++) {
        c->calls->widen(c);
        double promised = propose(c, n), enough = fmax(limits.enough, 2 * c->best.error);
        if (promised < enough * fmin(1, 4 * n->radius) || n->radius < radius_least) {
            c->end = promised < enough ? OPTIMISER_CONVERGED : OPTIMISER_STALLED;
            if (promised > fmax(negligible_gain, 2 * c->best.error))
                take_last_step(c, n, limits.slack);
            return;
        }
        /* An estimated gradient goes on promising gains, so there the measured one decides. */
        if (fabs(take_step(c, n, promised)) < 2 * c->best.error &&
            promised < most_idle_promise * c->best.error) {
            c->end = OPTIMISER_CONVERGED;
            return;
        }
    }
}
