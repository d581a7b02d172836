#include "fit/adjust.h"

#include "fit/hidden_noise.h"
#include "objective/priors.h"
#include "objective/scaling.h"
#include "select/select.h"
#include "select/structure.h"

#include <stdlib.h>

/* Not where the user has set the start. */
static bool may_hide_noise(const objective *o) {
    return !objective_is_over(o) && objective_optimises(o) && options_ask_priors(o->options) &&
           !o->options->inner.has_start && select_is_open(o) && space_is_open(o->space, o->space->noise);
}

/* It is measured on runs of neighbours, so this does nothing unless the search for a start has left some, or
 * there is only one input. Runs of a subset lack the rows between, whose detail would pass for noise. */
solution adjust_floor(const objective *o, solution start) {
    subset on = subset_first(start.on, SCREENING_ROWS);
    space *s = o->space;
    bool has_runs = on.sample != on.solver->sample;
    if (!may_hide_noise(o) || !hidden_noise_is_possible(&o->prior->kernel) || select_rows(on) == on.cap ||
        on.cap != sample_population(on.solver->sample) || on.solver->capacity < on.rows ||
        !(has_runs || on.sample->data.inputs == 1))
        return start;
    sample runs = has_runs ? (sample){0}
                           : structure_runs(on.sample, on.cap, on.rows, &(structure){.count = 1}, s->fault);
    on.sample = has_runs ? on.sample : &runs;
    double noise = hidden_noise_find(o, on, optimum_unknown(start.best.x)), *x = space_copy(s, start.best.x);
    on.solver->table->rest(on.solver);
    sample_close(&runs);
    if (space_lift_floor(s, noise))
        s->unlifted_noise = space_value(s, x, s->noise);
    x[s->noise] = fmax(x[s->noise], s->lower[s->noise]);
    start.best.x = x;
    return start;
}

/* A period that was given is usually known, and the least error in it grows with a forecast's reach. So its
 * refinement must gain what Schwarz's criterion asks of one more parameter. */
static optimum restore_periods(const objective *o, solution found, adjustments *made) {
    space *s = o->space;
    objective tentative = objective_tentative(o);
    double values = (double)found.best.at.rows * sample_targets(found.on.sample);
    for (int p = 0; p < s->count && optimum_is_known(found.best) && found.best.at.rows == found.on.rows;
         p++) {
        if (s->at[p].role != FIELD_PERIOD || !s->at[p].given || !space_is_free(s, p) ||
            found.best.x[p] == s->start[p])
            continue;
        double *x = space_copy(s, found.best.x);
        x[p] = s->start[p];
        optimum held = ascend_nowhere(&tentative, found.on, x);
        if (!((found.best.at.value - held.at.value) * values < log(values) / 2))
            continue;
        adjustments_record(made, ADJUST_GIVEN_PERIOD, space_value(s, found.best.x, p), s->at[p].value,
                           o->engine->fault);
        held.end = found.best.end;
        found.best = held;
    }
    return found.best;
}

static optimum restore_noise(const objective *o, solution found, adjustments *made) {
    double noise =
        hidden_noise_is_possible(&o->prior->kernel) ? hidden_noise_find(o, found.on, found.best) : -INFINITY;
    optimum moved =
        isinf(noise) ? found.best : hidden_noise_hold(o, found.on, found.best.x, noise, held_climb);
    if (!optimum_is_known(moved) || isinf(noise))
        return found.best;
    adjustments_record(made, ADJUST_HIDDEN_NOISE, exp(found.best.x[o->space->noise]), exp(noise),
                       o->engine->fault);
    return moved;
}

/* The kernel's free parameters, each counted by how far the data settles it: by a half where its logarithm
 * has a standard error of 1. */
static double parameters_spent(const objective *o, solution found, double values) {
    const space *s = o->space;
    size_t count = s->count;
    double *gradient = host_alloc(s->fault, count * (count + 1), sizeof *gradient), spent = 0;
    if (gradient &&
        !isnan(objective_evaluate(o, found.on, false, found.best.x, -INFINITY, gradient, gradient + count)
                   .value)) {
        for (int p = 0; s->at[p].term >= 0; p++) {
            double information = fmax(0, gradient[count + p * (count + 1)] * values);
            spent += space_is_free(s, p) ? information / (information + 1) : 0;
        }
    }
    objective_report(o);
    free(gradient);
    return spent;
}

/* Parameters suit the rows that they were fitted to better than they will suit others, so the intervals of an
 * optimum on few rows are too narrow. This scales up the whole covariance, which leaves the means as they
 * are. */
static optimum widen_intervals(const objective *o, solution found, adjustments *made) {
    space *s = o->space;
    double weight = o->options->inner.widens ? priors_weight(s, found.on.cap) : o->prior_weight;
    if (weight == 0 || objective_is_over(o) || found.best.at.rows != found.on.cap ||
        s->count > MOST_COUNTED_PARAMETERS)
        return found.best;
    double sites = (double)found.on.cap, values = sites * sample_targets(found.on.sample),
           per_site = o->training->rows_per_site;
    double factor =
        1 + optimism_per_parameter * weight * (parameters_spent(o, found, values) - 1) / (values * per_site);
    double *x = space_copy(s, found.best.x);
    if (!(factor > 1) || !scaling_apply(o, x, factor))
        return found.best;
    for (int p = 0; p < s->count; p++) /* what the data has pressed to a bound stays there */
        x[p] = space_clamp(s, p, found.best.x[p] > s->lower[p] ? x[p] : found.best.x[p]);
    objective tentative = objective_tentative(o);
    optimum moved = ascend_nowhere(&tentative, found.on, x);
    moved.end = found.best.end;
    /* It loses more than scaling can only if the bounds have bent it. */
    if (!(moved.at.total >= found.best.at.total - sites * per_site * log(factor) / 2) ||
        !optimum_is_known(moved))
        return found.best;
    adjustments_record(made, ADJUST_WIDENING, 1, factor, o->engine->fault);
    return moved;
}

/* Rows that are few enough to need it are few enough for the exact factor to judge, whatever the solver. */
solution adjust(const objective *o, plan p, solution found, adjustments *made) {
    const space *s = o->space;
    if (o->prior->likelihood)
        return found;
    if (s->unlifted_noise > 0 && space_side(s, found.best.x, s->noise) < 0)
        adjustments_record(made, ADJUST_HIDDEN_NOISE, s->unlifted_noise,
                           space_value(s, found.best.x, s->noise), o->engine->fault);
    if (objective_optimises(o) && options_ask_priors(o->options))
        found.best = restore_periods(o, found, made);
    solution judged = found;
    subset exact = solver_rows(p.exact);
    bool few = may_hide_noise(o) && select_rows(exact) == exact.cap;
    if (few && found.on.solver != p.exact && exact.cap == found.on.cap) {
        judged = (solution){exact, ascend_nowhere(o, exact, found.best.x)};
        judged.best.end = found.best.end;
    }
    if (few && judged.on.solver == p.exact && judged.best.at.rows == exact.cap)
        judged.best = restore_noise(o, judged, made);
    found.best = widen_intervals(o, judged, made);
    if (found.on.solver != p.exact)
        p.exact->table->rest(p.exact);
    subset_shrink(&found.on);
    return found;
}
