/* Three entrants are stacked by their forecasts: the rich kernel, a random walk with the same seasons, and a
 * constant. */
#include "model/auto/series.h"

#include "fit/plan.h"
#include "model/auto/average.h"
#include "model/auto/family.h"
#include "model/auto/findings.h"
#include "model/auto/latent.h"
#include "model/auto/noise.h"
#include "model/auto/seasons.h"
#include "model/backtest.h"
#include "model/warm_start.h"

enum { RICH, WALK, CONSTANT, KERNELS };

/* Under a likelihood the seasons are those of the rows' guesses. */
static candidate_fit find_seasons(search *s, seasons *list) {
    search_take_pilot(s, PILOT_ROWS, true);
    if (!s->prior->likelihood)
        return seasons_choose(s, family_first(s), list);
    search guesses = latent_open_guesses(s);
    search_take_pilot(&guesses, PILOT_ROWS, true);
    candidate_fit found = !s->fault->status && guesses.target_varies
                              ? seasons_choose(&guesses, &plain_observation, list)
                              : (candidate_fit){0};
    latent_close_guesses(s, &guesses);
    return found;
}

/* With so many terms and so little noise, iterations on a long series would take an hour. */
static candidate_fit fit_all_rows(search *s, acgp_prior *start, const observation *transform, bool is_first) {
    return search_fit(s, (attempt){start, transform, .has_start = true, .wants_draws = true,
                                   .by_neighbours = s->rows.data.rows > EXACT_ROWS, .is_reviewed = is_first,
                                   .may_fail = !is_first});
}

acgp_model *series_fit(search *s) {
    if (s->time_input < 0 || s->steps.times < LEAST_CHOSEN_ROWS)
        return NULL;
    seasons list = {0};
    bool of_guesses = s->prior->likelihood;
    candidate_fit pilot = find_seasons(s, &list);
    if (!pilot.model || (!s->dated && !s->steps.regular && !list.count)) {
        candidate_free(&pilot);
        sample_close(&s->pilot);
        return NULL;
    }
    cadence steps = s->steps;
    steps.times =
        min64(steps.times,
              s->pilot.columns
                  ? cadence_of(sample_column(&s->pilot, s->time_input), PILOT_ROWS, s->dated, s->fault).times
                  : steps.times);
    s->horizon = backtest_horizon(pilot.model, &steps);
    pilot = family_choose(s, pilot);
    if (pilot.model->posterior->prior->likelihood)
        latent_adopt(s, NULL, pilot.model->posterior->prior->likelihood);
    sample_close(&s->pilot);
    candidate_fit all[KERNELS] = {fit_all_rows(
        s, of_guesses ? latent_start(s, pilot.model->posterior->prior) : warm_start_of(pilot.model),
        pilot.transform, true)};
    all->bend_ratio = s->rows.data.rows <= PILOT_ROWS ? pilot.bend_ratio : 0;
    noise_learn(s, all);
    if (all->model && s->rows.data.rows <= RIVAL_ROWS && !search_is_over(s)) {
        all[WALK] = fit_all_rows(s, series_walk(s, &list), all->transform, false);
        all[WALK].bend_ratio = all->bend_ratio;
        all[CONSTANT] = average_constant(s, all);
    }
    acgp_model *model = average_of(s, all, KERNELS, (advice){0});
    if (model && !s->fault->status) {
        model->info.series = true;
        findings_of_series(s, model, pilot.model, &list);
    }
    candidate_free(&pilot);
    return model;
}
