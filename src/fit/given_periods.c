#include "fit/given_periods.h"

#include "fit/objective/maximise.h"

optimum given_periods_restore(const objective *o, solution found, adjustments *made) {
    if (o->prior->likelihood || !objective_optimises(o) || !options_ask_priors(o->options))
        return found.best;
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
        optimum held = objective_at(&tentative, found.on, x);
        if (!((found.best.at.value - held.at.value) * values < log(values) / 2))
            continue;
        adjustments_record(made, ADJUST_GIVEN_PERIOD, space_value(s, found.best.x, p), s->at[p].value,
                           o->engine->fault);
        held.end = found.best.end;
        found.best = held;
    }
    return found.best;
}
