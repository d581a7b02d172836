#include "choose/series.h"

#include "choose/average.h"
#include "choose/findings.h"
#include "choose/seasons.h"
#include "choose/transform.h"

static outcome try_transform(search *s, const outcome *best, const observation *seen) {
    return series_try(s, search_start_under(s, best, seen), seen);
}

/* A season shows whether its size grows with the level. Without one or other inputs, a transform would only
 * bend the trend, and forecasts pay dearly for a wrong bend. */
static transforms transforms_of_series(const search *s, const seasons *list) {
    transforms allowed = transforms_allowed(s);
    if (allowed.rival_count && s->rows.data.inputs == 1) {
        allowed.rivals[0] = allowed.rivals[allowed.rival_count - 1];
        allowed.rival_count = list->count > 0;
    }
    return allowed;
}

acgp_model *series_fit(search *s) {
    if (s->time_input < 0 || s->steps.times < LEAST_CHOSEN_ROWS)
        return NULL;
    seasons list = {0};
    search_take_pilot(s, true);
    outcome pilot = seasons_choose(s, transforms_allowed(s).first, &list);
    if (!s->dated && !s->steps.regular && !list.count) {
        outcome_free(&pilot);
        return NULL;
    }
    pilot = transforms_race(s, transforms_of_series(s, &list), pilot, try_transform);
    /* With so many terms and so little noise, iterations on a long series would take an hour. */
    outcome last =
        search_fit(s, (attempt){search_start_from(pilot.model), pilot.seen, .has_start = true,
                                .believed = true, .wants_posterior = true, .widens = true,
                                .by_neighbours = s->rows.data.rows > EXACT_ROWS, .is_reviewed = true});
    search_warn(s, &last);
    acgp_model *model = average_of(s, &last, (double[]){1}, 1);
    search_finish(s, model, pilot.seen);
    if (model && !s->fault->status) {
        model->info.series = true;
        findings_of_series(s, model, pilot.model, &list);
    }
    outcome_free(&pilot);
    return model;
}
