/* The search for the best Gaussian, in rounds. Each factors the regression, which gives a whole Newton step
 * for the means, and new variances. The steps after it keep that factor, as the preconditioner of conjugate
 * gradients, for as long as they converge fast. */
#include "fit/objective/mode.h"

#include "base/statistics.h"
#include "fit/objective/mode_rows.h"
#include "gp/predictive/distribution.h"

#include <stdlib.h>

enum {
    MOST_MODE_FACTORS = 60,
    MOST_MODE_STEPS = 200 /* with one factor */
};
/* For each row, in units of its curvature: the squared step at which the search ends, for an exact value and
 * for a rough one. The bound errs by half of that, and in the second line Laplace's evidence by its root. */
static const double mode_steps[2][2] = {{1e-11, 2e-5}, {1e-16, 1e-6}};
/* Below this, one that no longer shrinks is put down to rounding. */
static const double rounded_mode_step = 1e-6;
/* As a share of their first squared step: how far the means are followed while the variances are held. */
static const double held_variances_share = 1e-2;
/* The least share of a change in the variances that is taken. And how far one on a link's scale may rise in a
 * round, beside a quarter of itself: that raises a count's mean by e^2, which Newton steps soon undo. */
static const double least_relaxation = 0.1, most_variance_rise = 4;
/* In nats a row: a whole Newton step may lose so much, since rough solves leave values that do not quite
 * compare. */
static const double mode_slack = 1e-2;

/* The point is f = mean + K b. Each vector of f's has a twin of b's, so that K itself is never needed. */
typedef struct {
    double *f, *b;
} pair;

typedef struct {
    mode_rows r;
    pair at, step, way;
    double *residual, *scratch; /* the first is g - b, which is 0 at the mode */
    double *variances,
        *last_change; /* the regression's own, and how far the last round's were from those held */
    double relaxation, tolerance;
} search;

/* Writes the regression about the last means and variances, and returns whether it is finite. */
static bool linearise(const mode_rows *r) {
    bool finite = true;
    EACH_ROW (r) {
        density d = mode_derivatives(r, i, r->raw_targets->mode[i], r->raw_targets->variance[i]);
        r->noises[i] = 1 / d.curvature;
        r->targets[i] = r->raw_targets->mode[i] + d.slope / d.curvature;
        finite = finite && r->noises[i] > 0 && isfinite(r->noises[i] + r->targets[i]);
    }
    return finite;
}

/* What the regression's log p(y) lacks of the bound, straight after its Newton step. */
static double lack_of(const search *s) {
    const mode_rows *r = &s->r;
    double lack = 0;
    EACH_ROW (r) {
        double noise = r->noises[i], error = noise * s->step.b[i];
        lack += mode_value(r, i, r->targets[i] - error, s->variances[i]) +
                r->prior->likelihood->constant(r->raw_targets->y[i], r->prior->own) +
                ((square(error) + s->variances[i]) / noise + LOG_2PI + log(noise)) / 2;
    }
    return lack;
}

/* The log posterior, up to a constant, at a length along the way. */
static double value_along(const search *s, double length) {
    double sum = 0;
    EACH_ROW (&s->r) {
        double f = s->at.f[i] + length * s->way.f[i], b = s->at.b[i] + length * s->way.b[i];
        sum += mode_value(&s->r, i, f, s->r.raw_targets->variance[i]) - b * (f - s->r.prior->mean) / 2;
    }
    return sum;
}

static double slope_along(const search *s, double length) {
    double sum = 0;
    EACH_ROW (&s->r) {
        double f = s->at.f[i] + length * s->way.f[i], b = s->at.b[i] + length * s->way.b[i];
        sum += (mode_derivatives(&s->r, i, f, s->r.raw_targets->variance[i]).slope - b) * s->way.f[i];
    }
    return sum;
}

/* To where the slope has all but gone, by secants within a bracket. An overflow counts as too far. */
static double search_line(const search *s, double first) {
    double near = 0, near_slope = first, far = INFINITY, far_slope = NAN, length = 1;
    for (int tries = 0; first > 0 && tries < 60; tries++) {
        double slope = slope_along(s, length);
        if (fabs(slope) < first / 10)
            return length;
        *(slope > 0 ? &near : &far) = length;
        *(slope > 0 ? &near_slope : &far_slope) = slope;
        length = isinf(far)
                     ? 2 * length
                     : near + (far - near) * fmin(0.9, fmax(0.1, near_slope / (near_slope - far_slope)));
    }
    return first > 0 ? near : 1;
}

static void advance(const search *s, double length) {
    EACH_ROW (&s->r) {
        s->at.f[i] += length * s->way.f[i];
        s->at.b[i] += length * s->way.b[i];
    }
}

/* Takes the regression's own means and variances. Returns how far they are from those that it was made about,
 * as about twice what the bound has left to gain, a row. The slope's change shows a leap between two places
 * that have no curvature. */
static double take_newton_step(const search *s) {
    const mode_rows *r = &s->r;
    double moved = 0;
    mode_solve_targets(r, s->scratch, s->step.b);
    if (!r->prior->laplace)
        mode_variances(r, s->variances);
    EACH_ROW (r) {
        double noise = r->noises[i], from = r->raw_targets->mode[i],
               to = r->targets[i] - noise * s->step.b[i];
        density held = mode_derivatives(r, i, to, r->raw_targets->variance[i]),
                own = r->prior->laplace ? held : mode_derivatives(r, i, to, s->variances[i]);
        moved += square(to - from) / noise +
                 fabs((to - from) * (held.slope - (r->targets[i] - from) / noise)) +
                 square(own.slope - held.slope) / own.curvature +
                 s->variances[i] / noise * square(log(own.curvature * noise)) / 2;
        s->way.f[i] = to - s->at.f[i];
        s->way.b[i] = s->step.b[i] - s->at.b[i];
    }
    return moved / (double)r->count;
}

/* Where the likelihood is flat, a higher variance raises the curvature, which lowers the variance again.
 * Aitken's relaxation damps that swing, by the secant of the last two changes. */
static void follow_variances(search *s) {
    const mode_rows *r = &s->r;
    double *held = r->raw_targets->variance, product = 0, squares = 0;
    EACH_ROW (r) {
        double change = s->variances[i] - held[i], turn = change - s->last_change[i];
        product -= s->last_change[i] * turn / r->noises[i];
        squares += turn * turn / r->noises[i];
        s->last_change[i] = change;
    }
    s->relaxation = product > 0 ? fmin(1, fmax(least_relaxation, s->relaxation * product / squares)) : 1;
    EACH_ROW (r)
        held[i] +=
            fmin(s->relaxation * s->last_change[i],
                 r->prior->likelihood->link == LINK_IDENTITY ? INFINITY : most_variance_rise + held[i] / 4);
}

/* Leaves the step that the factor proposes, and returns its size. `turn` is Polak and Ribiere's numerator. */
static double propose(const search *s, double *gain, double *turn) {
    const mode_rows *r = &s->r;
    double size = 0;
    EACH_ROW (r)
        s->scratch[i] = r->noises[i] *
                        (mode_derivatives(r, i, s->at.f[i], r->raw_targets->variance[i]).slope - s->at.b[i]);
    evaluator_solve(r->evaluator, s->scratch, s->step.b);
    *gain = *turn = 0;
    EACH_ROW (r) {
        double residual = s->scratch[i] / r->noises[i];
        s->step.f[i] = s->scratch[i] - r->noises[i] * s->step.b[i];
        *gain += s->step.f[i] * residual;
        *turn += s->step.f[i] * (residual - s->residual[i]);
        s->residual[i] = residual;
        size += square(s->step.f[i]) / r->noises[i];
    }
    return size / (double)r->count;
}

/* Means need be no nearer to their optimum than the next round's variances will move that. */
static void keep_factor(const search *s) {
    double last_gain = 0, last_size = INFINITY, enough = s->tolerance / 16;
    for (int steps = 0; steps < MOST_MODE_STEPS && !s->r.evaluator->solver->engine->fault->status; steps++) {
        double gain, turn, size = propose(s, &gain, &turn);
        if (!isfinite(size) || size > last_size / 2)
            return;
        enough = steps || s->r.prior->laplace ? enough : fmax(enough, held_variances_share * size);
        double kept = last_gain > 0 && gain > 0 ? fmax(0, turn / last_gain) : 0, slope = 0;
        EACH_ROW (&s->r)
            slope += (s->step.f[i] + kept * s->way.f[i]) * s->residual[i];
        kept = slope > 0 ? kept : 0;
        EACH_ROW (&s->r) {
            s->way.f[i] = s->step.f[i] + kept * s->way.f[i];
            s->way.b[i] = s->step.b[i] + kept * s->way.b[i];
        }
        advance(s, search_line(s, slope > 0 ? slope : gain));
        if (size < enough)
            return;
        last_gain = gain;
        last_size = size;
    }
}

static mode run(search *s, const request *q) {
    const mode_rows *r = &s->r;
    EACH_ROW (r)
        s->at.f[i] = q->prior->mean;
    double before = INFINITY;
    for (int factors = 0; factors < MOST_MODE_FACTORS; factors++) {
        if (!linearise(r))
            break;
        mode found;
        found.at = evaluator_lml(q);
        if (isnan(found.at.total) || r->evaluator->solver->engine->fault->status)
            break;
        bool rough = q->rough || found.at.error > 0 || r->evaluator->solver->table->adapt;
        s->tolerance = mode_steps[q->prior->laplace][rough];
        double moved = take_newton_step(s);
        /* A small step that has not shrunk is rounding. */
        if (moved < s->tolerance || (moved < rounded_mode_step && moved > before / 1.5)) {
            found.at.total += found.lack = lack_of(s);
            return found;
        }
        before = moved;
        advance(s, value_along(s, 1) > value_along(s, 0) - mode_slack * (double)r->count
                       ? 1
                       : search_line(s, slope_along(s, 0)));
        follow_variances(s);
        keep_factor(s);
        EACH_ROW (r)
            r->raw_targets->mode[i] = s->at.f[i];
    }
    EACH_ROW (r) {
        r->raw_targets->mode[i] = r->raw_targets->guess[i];
        r->raw_targets->variance[i] = 0;
    }
    return (mode){{.total = NAN, .rows = r->count}};
}

mode mode_find(const raw_targets *o, const request *q) {
    enum { VECTORS = 10 };
    search s = {mode_rows_open(o, q, VECTORS), .relaxation = 1};
    if (!s.r.rows)
        return (mode){{.total = NAN, .rows = s.r.count}};
    double **vectors[VECTORS] = {&s.at.f,  &s.at.b,     &s.step.f,  &s.step.b,    &s.way.f,
                                 &s.way.b, &s.residual, &s.scratch, &s.variances, &s.last_change};
    for (int v = 0; v < VECTORS; v++)
        *vectors[v] = mode_vector(&s.r, v);
    mode found = run(&s, q);
    free(s.r.rows);
    return found;
}

double mode_loss(const raw_targets *o, const acgp_prior *prior, int64_t row, gaussian f) {
    predictive_part part = {1, {f.mean + o->offset[row], fmax(0, f.variance)}};
    return -predictive_log_density(
        (predictive){distribution_link(prior->likelihood), 1, &part, prior->likelihood, prior->own},
        o->y[row]);
}

void mode_fail(const acgp_prior *prior) {
    fault_set(&prior->context->fault, ACGP_ERROR_DATA,
              "the posterior has no mode that can be found under the likelihood %s; lower the kernel's "
              "variance, bring the "
              "mean nearer to the data, or use the exact method",
              prior->likelihood->name);
}

static void give_raw_targets(const raw_targets *o, subset on, posterior *p) {
    int64_t count = p->rows.count;
    double *given = p->rows.raw_targets = host_alloc(&p->context->fault, count, 2 * sizeof *given);
    for (int64_t i = 0; given && i < count; i++) {
        int64_t row = shuffle_at(sample_kept_order(on.sample, count), i);
        given[i] = o->y[row];
        given[count + i] = o->exposure[row];
    }
}

void mode_condition(const raw_targets *o, posterior *p, subset on, bool for_trial, double due) {
    mode found =
        mode_find(o, &(request){p->prior, on, .rough = !p->prior->laplace && on.rows > ALWAYS_EXACT_ROWS});
    if (isnan(found.at.total) && !for_trial)
        mode_fail(p->prior);
    if (isnan(found.at.total) || posterior_status(p))
        return;
    evaluator_condition(on, p, for_trial, due);
    if (!posterior_status(p))
        give_raw_targets(o, on, p);
    p->lml += found.lack;
}
