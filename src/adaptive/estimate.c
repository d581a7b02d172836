#include "adaptive/estimate.h"

#include "adaptive/forecast.h"
#include "base/statistics.h"

static double mean_of(const survey *s, int tier, int slot) {
    return s->sums[tier][slot] / (double)s->rows[tier];
}

/* The mean of g at a level, but for the constant -log(2 pi) / 2. */
static double mean_density(const survey *s, int tier, int level) {
    return -(mean_of(s, tier, CURVE_LOG_NOISE) + mean_of(s, tier, CURVE_LOG_VARIANCE_RATIO + level) +
             mean_of(s, tier, CURVE_QUAD + level)) /
           2;
}

static double mean_step(const survey *s, int tier, int deep, int shallow) {
    return mean_density(s, tier, deep) - mean_density(s, tier, shallow);
}

static double variance_of(const survey *s, int tier, int slot, double mean) {
    return fmax(0, mean_of(s, tier, slot) - square(mean));
}

static double mean_rough_density(const survey *s, int tier) {
    return -(mean_of(s, tier, CURVE_LOG_NOISE) + mean_of(s, tier, CURVE_MISFIT)) / 2;
}

/* A control variate. Once little log variance ratio is left, h carries nearly all the variance of g at a
 * small part of its cost, and the full probes only measure the difference. */
static void use_tiers(const survey *s, double remaining, estimate *e) {
    double rough = mean_rough_density(s, TIER_ROUGH);
    e->value += remaining * (rough - mean_rough_density(s, TIER_FULL));
    e->unit_variance[TIER_FULL] = e->tiered_variance;
    e->unit_variance[TIER_ROUGH] = variance_of(s, TIER_ROUGH, CURVE_SQUARE_0, rough);
    e->variance_offset = 0;
}

estimate estimate_make(const rule_state *state, const survey *s) {
    const rule_weights *w = state->weights;
    double n = (double)(state->rows - state->factored);
    double step_variance = variance_of(s, TIER_FULL, CURVE_SQUARE_01, mean_step(s, TIER_FULL, 0, 1));
    curve c = {.prior_ratio = mean_of(s, TIER_FULL, CURVE_PRIOR_RATIO),
               .quad_noise = 4 * step_variance / (double)s->rows[TIER_FULL]};
    for (int k = 0; k < 3; k++) {
        c.log_variance_ratio[k] = mean_of(s, TIER_FULL, CURVE_LOG_VARIANCE_RATIO + k);
        c.quad[k] = mean_of(s, TIER_FULL, CURVE_QUAD + k);
    }
    forecast ahead = forecast_curve(&c, w, (double)state->factored, (double)state->rows);
    double level = mean_density(s, TIER_FULL, 0);
    /* A near-repeat of a factored row with another target costs hundreds of nats, and a sample may hold none.
     * This is the spread that quad would have if large residuals fell on small variances by chance. */
    double unseen = square(w->unseen_repeats * fmax(0, mean_of(s, TIER_FULL, CURVE_MISFIT) *
                                                               sqrt(mean_of(s, TIER_FULL, CURVE_CROWDING)) -
                                                           c.quad[0]));
    /* Under heavy tails a sample that is short of outliers also understates the variance: add its standard
     * error. */
    double doubt = sqrt(mean_of(s, TIER_FULL, CURVE_TAIL) / (double)s->rows[TIER_FULL]);
    double level_variance = variance_of(s, TIER_FULL, CURVE_SQUARE_0, level) + doubt + unseen,
           slope_variance = square(w->slope_sampling * ahead.reach) * step_variance;

    estimate e = {.value = log_likelihood(state->logdet, state->quad, state->rows) + n * (level + ahead.gain),
                  .drift_variance =
                      square(ahead.drift) + square(w->slope_luck) * ahead.reach * step_variance / n +
                      square(w->pair_luck) * (unseen + doubt) / fmax(n, (double)state->factored),
                  .unit_variance = {level_variance + slope_variance},
                  .variance_offset = -level_variance / n};
    e.tiered_variance =
        variance_of(s, TIER_FULL, CURVE_SQUARE_ROUGH, level - mean_rough_density(s, TIER_FULL)) +
        ahead.trust * slope_variance + unseen;
    e.drift_variance *= fmax(1, (double)LEAST_FACTORED / (double)state->factored);
    if (s->rows[TIER_ROUGH])
        use_tiers(s, n, &e);
    return e;
}

double estimate_sampling_variance(const estimate *e, const survey *s) {
    double variance = e->variance_offset;
    for (int tier = 0; tier < TIERS && s->rows[tier]; tier++)
        variance += e->unit_variance[tier] / (double)s->rows[tier];
    return fmax(0, variance);
}
