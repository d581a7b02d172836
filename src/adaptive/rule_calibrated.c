/* The calibrated rule: estimate = log p(y of the factored rows) + n (mean g of the probes + forecast gain).
 * Its variance has a part that more probes reduce (sampling) and a part that only more factoring does
 * (drift). */
#include "adaptive/forecast.h"
#include "adaptive/rule.h"
#include "adaptive/weights.h"

/* Below these the rule reports its interval, but does not stop on it. */
enum { LEAST_FACTORED = 1024, LEAST_PROBES = 2048 };
/* With this many rows left, the tiers' samples can be taken as independent. */
enum { ROWS_FOR_TIERS = 1 << 19, PILOT_PROBES = 4096 };

/* All per remaining row, in nats. */
typedef struct {
    double level, gain;
    double drift_variance;
    double unit_variance[TIERS]; /* the sampling variance is the sum of these over the tiers' rows, plus: */
    double variance_offset;
    double tiered_variance; /* what unit_variance[TIER_FULL] would be with rough probes */
} estimate;

static double square(double x) {
    return x * x;
}

static double mean_of(const survey *s, int tier, int slot) {
    return s->sums[tier][slot] / (double)s->rows[tier];
}

/* The mean of g at a level, but for the constant -log(2 pi) / 2. */
static double mean_density(const survey *s, int tier, int level) {
    return -(mean_of(s, tier, CURVE_LOG_NOISE) + mean_of(s, tier, CURVE_ROOM + level) +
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

/* A control variate. Once little room is left, h carries nearly all the variance of g at a small part of its
 * cost, and the full probes only measure the difference. */
static void use_tiers(const survey *s, estimate *e) {
    double rough = mean_rough_density(s, TIER_ROUGH);
    e->level += rough - mean_rough_density(s, TIER_FULL);
    e->unit_variance[TIER_FULL] = e->tiered_variance;
    e->unit_variance[TIER_ROUGH] = variance_of(s, TIER_ROUGH, CURVE_SQUARE_0, rough);
    e->variance_offset = 0;
}

static estimate make_estimate(const rule_state *state, const survey *s) {
    double n = (double)(state->rows - state->factored);
    double step_variance = variance_of(s, TIER_FULL, CURVE_SQUARE_01, mean_step(s, TIER_FULL, 0, 1));
    curve c = {.prior_room = mean_of(s, TIER_FULL, CURVE_PRIOR_ROOM),
               .quad_noise = 4 * step_variance / (double)s->rows[TIER_FULL]};
    for (int k = 0; k < 3; k++) {
        c.room[k] = mean_of(s, TIER_FULL, CURVE_ROOM + k);
        c.quad[k] = mean_of(s, TIER_FULL, CURVE_QUAD + k);
    }
    forecast ahead = forecast_curve(&c, (double)state->factored, (double)state->rows);
    double level = mean_density(s, TIER_FULL, 0);
    /* A near-repeat of a factored row with another target costs hundreds of nats, and a sample may hold none.
     * This is the spread that quad would have if large residuals fell on small variances by chance. */
    double unseen =
        square(fitted.unseen_repeats *
               fmax(0, mean_of(s, TIER_FULL, CURVE_MISFIT) * sqrt(mean_of(s, TIER_FULL, CURVE_CROWDING)) -
                           c.quad[0]));
    /* Under heavy tails a sample that is short of outliers also understates the variance: add its standard
     * error. */
    double doubt = sqrt(mean_of(s, TIER_FULL, CURVE_TAIL) / (double)s->rows[TIER_FULL]);
    double level_variance = variance_of(s, TIER_FULL, CURVE_SQUARE_0, level) + doubt + unseen,
           slope_variance = square(fitted.slope_sampling * ahead.reach) * step_variance;

    estimate e = {.level = level,
                  .gain = ahead.gain,
                  .drift_variance =
                      square(ahead.drift) + square(fitted.slope_luck) * ahead.reach * step_variance / n,
                  .unit_variance = {level_variance + slope_variance},
                  .variance_offset = -level_variance / n};
    e.tiered_variance =
        variance_of(s, TIER_FULL, CURVE_SQUARE_ROUGH, level - mean_rough_density(s, TIER_FULL)) +
        ahead.trust * slope_variance + unseen;
    if (s->rows[TIER_ROUGH])
        use_tiers(s, &e);
    return e;
}

static double sampling_variance(const estimate *e, const survey *s) {
    double variance = e->variance_offset;
    for (int tier = 0; tier < TIERS && s->rows[tier]; tier++)
        variance += e->unit_variance[tier] / (double)s->rows[tier];
    return fmax(0, variance);
}

/* The rule is calibrated at 95%. Other levels follow Student's t with 4 degrees of freedom, which
 * has about the tails that its errors have. */
static double multiplier(double confidence) {
    double root = sqrt(1 - square(confidence));
    return fitted.half_width / 2.7764451 * 2 * sqrt(cos(acos(root) / 3) / root - 1);
}

/* In floating-point operations, with the kernel entries and the row itself. Rough probes are always in
 * double. */
static double probe_cost(const rule_state *state, int tier) {
    double depth = (double)state->factored;
    return depth * (tier == TIER_FULL ? depth + 200 : 80 * (1 + state->double_surcharge)) + 4e4;
}

/* The rows of each tier that reach a sampling variance most cheaply. Returns what they would cost. */
static double plan_probes(const rule_state *state, const survey *s, const estimate *e, double variance,
                          int64_t wanted[TIERS]) {
    double n = (double)(state->rows - state->factored), total = 0, cost = 0;
    int tiers = s->rows[TIER_ROUGH] ? TIERS : 1;
    for (int tier = 0; tier < tiers; tier++)
        total += sqrt(e->unit_variance[tier] * probe_cost(state, tier));
    for (int tier = 0; tier < tiers; tier++) {
        double rows =
            total * sqrt(e->unit_variance[tier] / probe_cost(state, tier)) / (variance - e->variance_offset);
        double have = (double)s->rows[tier], limit = tiers > 1 ? floor(n / TIERS) : n;
        cost += fmin(rows, limit) * probe_cost(state, tier);
        /* Steps are bounded, since the plan rests on the rows so far. */
        wanted[tier] = (int64_t)fmin(limit, fmax(have, fmin(ceil(rows), (tier ? 64 : 3) * have)));
    }
    /* Full probes go first: they may yet show that the factor has to grow. */
    if (wanted[TIER_FULL] > s->rows[TIER_FULL])
        wanted[TIER_ROUGH] = s->rows[TIER_ROUGH];
    if (tiers == 1 && n >= ROWS_FOR_TIERS && cost > 2 * PILOT_PROBES * probe_cost(state, TIER_FULL) &&
        e->tiered_variance < e->unit_variance[TIER_FULL] / 4) {
        wanted[TIER_FULL] = s->rows[TIER_FULL];
        wanted[TIER_ROUGH] = PILOT_PROBES;
        return cost * e->tiered_variance / e->unit_variance[TIER_FULL];
    }
    return cost;
}

static bool asks_for_more(const survey *s, const int64_t wanted[TIERS]) {
    return wanted[TIER_FULL] > s->rows[TIER_FULL] || wanted[TIER_ROUGH] > s->rows[TIER_ROUGH];
}

/* `allowed` is the variance that the tolerance allows. */
static rule_move choose_move(const rule_state *state, const survey *s, const estimate *e, double allowed,
                             int64_t wanted[TIERS]) {
    int64_t n = state->rows - state->factored;
    bool at_cap = state->factored >= state->cap;
    double drift = e->drift_variance, sampling = sampling_variance(e, s);
    if (!at_cap && (state->factored < LEAST_FACTORED || allowed == 0))
        return NEXT_FACTOR;
    wanted[TIER_FULL] = max64(s->rows[TIER_FULL], min64(n, LEAST_PROBES));
    if (drift + sampling <= allowed && state->factored >= LEAST_FACTORED)
        return asks_for_more(s, wanted) ? NEXT_PROBE : NEXT_STOP;

    /* Probes that will be kept lose nothing. Streamed ones are lost if the factor grows, and are cheapest
     * overall when the drift takes about a third of the variance. */
    bool streamed = state->cap < state->rows;
    bool committed = s->rows[TIER_FULL] > 2 * state->factored || s->rows[TIER_ROUGH];
    /* Few probes make the drift itself noisy, and a wrong move is dear once they stream. */
    if (streamed && !at_cap && drift > 0.25 * allowed && drift < 9 * allowed &&
        s->rows[TIER_FULL] < min64(n, state->factored)) {
        wanted[TIER_FULL] = min64(n, state->factored);
        return NEXT_PROBE;
    }
    if (!at_cap && drift > (!streamed ? 0.72 : committed ? 0.7 : 0.35) * allowed)
        return NEXT_FACTOR;
    /* Rough probes are cheap enough to buy a margin for the skew of the drift. */
    double goal = drift > 0.9 * allowed ? drift / 2 : (s->rows[TIER_ROUGH] ? 0.55 : 0.9) * (allowed - drift);
    if (sampling <= goal)
        return asks_for_more(s, wanted) ? NEXT_PROBE : NEXT_FACTOR;
    int64_t least = wanted[TIER_FULL];
    double cost = plan_probes(state, s, e, goal, wanted), whole_factor = pow((double)state->cap, 3) / 3;
    wanted[TIER_FULL] = max64(wanted[TIER_FULL], least);
    if (cost > fmax(whole_factor, 1e12) * 4 || !asks_for_more(s, wanted))
        return NEXT_FACTOR;
    return NEXT_PROBE;
}

verdict rule_calibrated(const rule_state *state, const survey *s, const accuracy *asked) {
    double n = (double)(state->rows - state->factored), z = multiplier(asked->confidence);
    verdict v = {{state->factored, state->factored + s->rows[TIER_FULL] + s->rows[TIER_ROUGH],
                  rule_subset_estimate(state), -INFINITY, INFINITY, NAN, NAN, NAN, NAN},
                 NEXT_FACTOR,
                 .far = true};
    if (state->factored < 16 || s->rows[TIER_FULL] < min64(state->rows - state->factored, 16))
        return v;
    estimate e = make_estimate(state, s);
    e.drift_variance *= fmax(1, (double)LEAST_FACTORED / (double)state->factored);
    double value = log_likelihood(state->logdet, state->quad, state->rows) + n * (e.level + e.gain);
    double half_width = z * n * sqrt(e.drift_variance + sampling_variance(&e, s));
    if (!isfinite(value + half_width))
        return v;
    v.check.estimate = value;
    v.check.lower = value - half_width;
    v.check.upper = value + half_width;
    /* The relative tolerance is of the end of the interval that is nearer to zero. */
    double allowed = square(fmax(asked->atol, asked->rtol * fabs(value) / (1 + asked->rtol)) / (z * n));
    v.next = choose_move(state, s, &e, allowed, v.wanted);
    v.far = e.drift_variance > 12 * allowed;
    return v;
}
