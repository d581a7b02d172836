/* The search for the mode. A new factor gives a whole Newton step. The steps after it keep that factor, as
 * the preconditioner of conjugate gradients, for as long as they converge fast. */
#include "objective/mode.h"

#include "base/statistics.h"
#include "objective/mode_rows.h"
#include "observe/distribution.h"

#include <stdlib.h>

/* The point is f = mean + K b. Each vector of f's has a twin of b's, so that K itself is never needed. */
typedef struct {
    double *f, *b;
} pair;

typedef struct {
    mode_rows r;
    pair at, step, way;
    double *residual, *scratch; /* the first is g - b, which is 0 at the mode */
    double tolerance;
} search;

/* Writes the regression about the last mode, and returns what its log p(y) lacks. */
static double linearise(const mode_rows *r) {
    double lack = 0;
    EACH_ROW (r) {
        density d = mode_density(r, i, r->outcomes->mode[i]);
        r->noises[i] = 1 / d.curvature;
        r->targets[i] = r->outcomes->mode[i] + d.slope / d.curvature;
        lack += d.value + r->prior->likelihood->constant(r->outcomes->y[i], r->prior->own) +
                (square(d.slope) / d.curvature + LOG_2PI - log(d.curvature)) / 2;
    }
    return lack;
}

/* The log posterior, up to a constant, and its slope along the way, at a length along that. */
static density along(const search *s, double length) {
    density sum = {0};
    EACH_ROW (&s->r) {
        double f = s->at.f[i] + length * s->way.f[i], b = s->at.b[i] + length * s->way.b[i];
        density d = mode_density(&s->r, i, f);
        sum.value += d.value - b * (f - s->r.prior->mean) / 2;
        sum.slope += (d.slope - b) * s->way.f[i];
    }
    return sum;
}

/* To where the slope has all but gone, by secants within a bracket. An overflow counts as too far. */
static double search_line(const search *s) {
    double first = along(s, 0).slope, near = 0, near_slope = first, far = INFINITY, far_slope = NAN,
           length = 1;
    for (int tries = 0; first > 0 && tries < 60; tries++) {
        double slope = along(s, length).slope;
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

/* How far the factor's own step leads from the last mode. The slope's change shows a leap between two places
 * that have no curvature. */
static double take_newton_step(const search *s) {
    const mode_rows *r = &s->r;
    double moved = 0;
    mode_solve_targets(r, s->scratch, s->step.b);
    EACH_ROW (r) {
        double from = r->outcomes->mode[i], to = r->targets[i] - r->noises[i] * s->step.b[i];
        moved += square(to - from) / r->noises[i] +
                 fabs((to - from) * (mode_density(r, i, to).slope - (r->targets[i] - from) / r->noises[i]));
        s->way.f[i] = to - s->at.f[i];
        s->way.b[i] = s->step.b[i] - s->at.b[i];
    }
    return moved / (double)r->count;
}

/* Leaves the step that the factor proposes, and returns its size. `turn` is Polak and Ribiere's numerator. */
static double propose(const search *s, double *gain, double *turn) {
    const mode_rows *r = &s->r;
    double size = 0;
    EACH_ROW (r)
        s->scratch[i] = r->noises[i] * (mode_density(r, i, s->at.f[i]).slope - s->at.b[i]);
    r->solver->table->solve(r->solver, s->scratch, s->step.b);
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

/* Fisher's information is the same everywhere, so there a new factor would be no better. */
static void keep_factor(const search *s) {
    double last_gain = 0, last_size = INFINITY;
    for (int steps = 0; steps < MOST_MODE_STEPS && !s->r.solver->engine->fault->status; steps++) {
        double gain, turn, size = propose(s, &gain, &turn);
        if (!isfinite(size) || (s->r.prior->likelihood->bend && size > last_size / 2))
            return;
        double kept = last_gain > 0 && gain > 0 ? fmax(0, turn / last_gain) : 0, slope = 0;
        EACH_ROW (&s->r)
            slope += (s->step.f[i] + kept * s->way.f[i]) * s->residual[i];
        kept = slope > 0 ? kept : 0;
        EACH_ROW (&s->r) {
            s->way.f[i] = s->step.f[i] + kept * s->way.f[i];
            s->way.b[i] = s->step.b[i] + kept * s->way.b[i];
        }
        advance(s, search_line(s));
        if (size < s->tolerance / 16)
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
        mode found = {.lack = linearise(r)};
        if (!isfinite(found.lack))
            break;
        found.at = r->solver->table->evaluate(r->solver, q);
        if (isnan(found.at.total) || r->solver->engine->fault->status)
            break;
        bool rough = q->rough || found.at.error > 0 || r->solver->table->appraise;
        s->tolerance = rough ? rough_mode_step : exact_mode_step;
        double moved = take_newton_step(s);
        found.at.total += found.lack;
        /* A small step that has not shrunk is rounding. */
        if (moved < s->tolerance || (moved < rough_mode_step && moved > before / 4))
            return found;
        before = moved;
        advance(s,
                along(s, 1).value > along(s, 0).value - mode_slack * (double)r->count ? 1 : search_line(s));
        keep_factor(s);
        EACH_ROW (r)
            r->outcomes->mode[i] = s->at.f[i];
    }
    EACH_ROW (r)
        r->outcomes->mode[i] = r->outcomes->guess[i];
    return (mode){{.total = NAN, .rows = r->count}};
}

mode mode_find(const outcomes *o, const request *q) {
    search s = {mode_rows_open(o, q, 8)};
    if (!s.r.rows)
        return (mode){{.total = NAN, .rows = s.r.count}};
    double **vectors[] = {&s.at.f,  &s.at.b,  &s.step.f,   &s.step.b,
                          &s.way.f, &s.way.b, &s.residual, &s.scratch};
    for (int v = 0; v < 8; v++)
        *vectors[v] = mode_vector(&s.r, v);
    mode found = run(&s, q);
    free(s.r.rows);
    return found;
}

double mode_loss(const outcomes *o, const acgp_prior *prior, int64_t row, gaussian f) {
    predictive_part part = {1, {f.mean + o->offset[row], fmax(0, f.variance)}};
    return -predictive_log_density(
        (predictive){distribution_link(prior->likelihood), 1, &part, prior->likelihood, prior->own},
        o->y[row]);
}

void mode_fail(const acgp_prior *prior) {
    fault_set(
        &prior->context->fault, ACGP_ERROR_DATA,
        "Laplace's method found no mode under the likelihood %s; lower the kernel's variance, bring the "
        "mean nearer to the data, or use the exact method",
        prior->likelihood->name);
}

static void give_outcomes(const outcomes *o, subset on, acgp_model *model) {
    int64_t count = model->rows.count;
    double *given = model->rows.outcomes = host_alloc(&model->context->fault, count, 2 * sizeof *given);
    for (int64_t i = 0; given && i < count; i++) {
        int64_t row = shuffle_at(sample_model_order(on.sample, count), i);
        given[i] = o->y[row];
        given[count + i] = o->exposure[row];
    }
    model->info.exposed = on.sample->source->has_exposure;
}

void mode_condition(const outcomes *o, acgp_model *model, subset on, bool for_trial, double due) {
    mode found = mode_find(o, &(request){model->prior, on});
    if (isnan(found.at.total) && !for_trial)
        mode_fail(model->prior);
    if (isnan(found.at.total) || model_status(model))
        return;
    on.solver->table->condition(on.solver, model, on, for_trial, due);
    if (!model_status(model))
        give_outcomes(o, on, model);
    model->info.lml += found.lack;
}
