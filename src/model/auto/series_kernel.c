/* One rich kernel with priors forecasts as well as a search among structures does. The medians and the widths
 * here were settled on the series of the M3 competition. */
#include "model/auto/series_kernel.h"

#include "base/words.h"

#include <stdlib.h>

static const hyperprior trend_variance = {0.22, 1.5, .relative = true},
                        slow_variance = {0.22, 1.5, .relative = true},
                        local_variance = {0.6, 1.5, .relative = true},
                        season_variance = {0.08, 1.5, .relative = true},
                        further_variance = {0.22, 1.5, .relative = true}, noise = {0.08, 2, .relative = true};
/* In spans of the series; of a season's shape; in its periods; and in each input's deviations, times the root
 * of their count. */
static const hyperprior slow_scale = {1.0 / 3, 1}, local_scale = {1, 1.5}, season_scale = {1, 0.7},
                        change_scale = {30, 1.5}, further_scale = {1.65, 1.2, 1, true};

/* A walk that makes all of a series' variance has three times that from each span. */
static const hyperprior walk_variance = {1, 2, .relative = true};
static const double walk_spans = 30;

static void believe(acgp_prior *prior, int index, field which, hyperprior b, double unit) {
    b.median *= unit;
    prior->term_limits[index][which].hyperprior = b;
}

static void put_seasons(const search *s, const seasons *list, words *w) {
    int on = s->time_input + 1;
    for (int i = 0; i < list->count; i++)
        words_put(w, "+periodic(columns=%d,period=%.17g)*ou(columns=%d,variance=1)", on, list->periods[i],
                  on);
}

/* It frees the words. The seasons' terms start at `first`. */
static acgp_prior *prior_with_seasons(const search *s, words w, const seasons *list, int first) {
    acgp_prior *prior = search_prior(s, w.text);
    free(w.text);
    for (int i = 0; prior && i < list->count; i++) {
        int shape = first + 2 * i, change = shape + 1;
        prior->term_limits[shape][FIELD_PERIOD].fixed = prior->term_limits[change][FIELD_VARIANCE].fixed =
            true;
        believe(prior, shape, FIELD_VARIANCE, season_variance, 1);
        believe(prior, shape, FIELD_LENGTHSCALE, season_scale, 1);
        believe(prior, change, FIELD_LENGTHSCALE, change_scale, list->periods[i]);
    }
    if (prior)
        prior->noise_limits.hyperprior = noise;
    return prior;
}

acgp_prior *series_prior(const search *s, const seasons *list) {
    words w = {s->fault};
    int on = s->time_input + 1;
    words_put(&w, "linear(columns=%d,lengthscale=%.17g,offset=%.17g)+se(columns=%d)+ou(columns=%d)", on,
              s->scales.deviation[s->time_input], s->scales.mean[s->time_input], on, on);
    put_seasons(s, list, &w);
    if (s->rows.data.inputs > 1)
        words_put(&w, "+matern32");
    acgp_prior *prior = prior_with_seasons(s, w, list, SERIES_SEASONS);
    if (!prior)
        return NULL;
    double span = s->steps.last - s->steps.first;
    prior->term_limits[SERIES_TREND][FIELD_LENGTHSCALE].fixed = true;
    believe(prior, SERIES_TREND, FIELD_VARIANCE, trend_variance, 1);
    believe(prior, SERIES_SLOW, FIELD_VARIANCE, slow_variance, 1);
    believe(prior, SERIES_SLOW, FIELD_LENGTHSCALE, slow_scale, span);
    believe(prior, SERIES_LOCAL, FIELD_VARIANCE, local_variance, 1);
    believe(prior, SERIES_LOCAL, FIELD_LENGTHSCALE, local_scale, span);
    if (s->rows.data.inputs > 1) {
        believe(prior, series_season_term(list->count), FIELD_VARIANCE, further_variance, 1);
        believe(prior, series_season_term(list->count), FIELD_LENGTHSCALE, further_scale,
                sqrt(s->rows.data.inputs));
    }
    return prior;
}

/* An ou whose scale is far longer than the series is a random walk. Its variance is then that of the steps
 * over so many spans. */
acgp_prior *series_walk(const search *s, const seasons *list) {
    words w = {s->fault};
    words_put(&w, "ou(columns=%d,lengthscale=%.17g)", s->time_input + 1,
              walk_spans * (s->steps.last - s->steps.first));
    put_seasons(s, list, &w);
    acgp_prior *prior = prior_with_seasons(s, w, list, 1);
    if (prior) {
        prior->term_limits[0][FIELD_LENGTHSCALE].fixed = true;
        believe(prior, 0, FIELD_VARIANCE, walk_variance, walk_spans);
    }
    return prior;
}

candidate_fit series_try(search *s, acgp_prior *prior, const observation *transform) {
    return search_fit(s,
                      (attempt){prior, transform, .on_pilot = true, .has_start = true, .is_entrant = true});
}
