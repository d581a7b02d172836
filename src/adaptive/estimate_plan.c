/* Whether to probe or to factor, and how much. */
#include "adaptive/estimate.h"

enum { PILOT_PROBES = 4096 };

/* With the kernel entries and the row itself. Rough probes are always in double. */
double estimate_probe_cost(const rule_state *state, int tier) {
    double depth = (double)(tier == TIER_ROUGH && state->sketch_rows ? state->sketch_rows : state->factored);
    return depth * (tier == TIER_FULL ? depth + 200 : 80 * (1 + state->double_surcharge)) + 4e4;
}

/* The rows of each tier that reach a sampling variance most cheaply. Returns what they would cost. */
static double plan_probes(const rule_state *state, const survey *s, const estimate *e, double variance,
                          int64_t wanted[TIERS]) {
    double n = (double)(state->rows - state->factored), total = 0, cost = 0;
    int tiers = s->rows[TIER_ROUGH] ? TIERS : 1;
    for (int tier = 0; tier < tiers; tier++)
        total += sqrt(e->unit_variance[tier] * estimate_probe_cost(state, tier));
    for (int tier = 0; tier < tiers; tier++) {
        double rows = total * sqrt(e->unit_variance[tier] / estimate_probe_cost(state, tier)) /
                      (variance - e->variance_offset);
        double have = (double)s->rows[tier], limit = tiers > 1 ? floor(n / TIERS) : n;
        cost += fmin(rows, limit) * estimate_probe_cost(state, tier);
        /* Steps are bounded, since the plan rests on the rows so far. */
        wanted[tier] = (int64_t)fmin(limit, fmax(have, fmin(ceil(rows), (tier ? 64 : 3) * have)));
    }
    /* Full probes go first: they may yet show that the factor has to grow. */
    if (wanted[TIER_FULL] > s->rows[TIER_FULL])
        wanted[TIER_ROUGH] = s->rows[TIER_ROUGH];
    if (tiers == 1 && n >= ROWS_FOR_TIERS &&
        cost > 2 * PILOT_PROBES * estimate_probe_cost(state, TIER_FULL) &&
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

rule_move estimate_next_move(const rule_state *state, const survey *s, const estimate *e, double allowed,
                             int64_t wanted[TIERS]) {
    int64_t n = state->rows - state->factored;
    bool at_cap = state->factored >= state->cap;
    double drift = e->drift_variance, sampling = estimate_sampling_variance(e, s);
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

/* The drift's deviation is taken to halve as the factor doubles, and to end with the rows. */
double estimate_remaining_cost(const rule_state *state, const estimate *e, double allowed) {
    rule_state later = *state;
    double depth = (double)state->factored, rows = (double)state->rows, drift = e->drift_variance,
           left = rows - depth;
    double end = depth;
    while (end < rows && drift * pow(depth / end * (rows - end) / left, 2) > 0.6 * allowed)
        end *= 1.2;
    later.factored = (int64_t)fmin(end, (double)state->cap);
    double variance = left >= ROWS_FOR_TIERS ? fmin(e->unit_variance[TIER_FULL], e->tiered_variance)
                                             : e->unit_variance[TIER_FULL];
    double probes = fmin(rows - (double)later.factored,
                         fmax(LEAST_PROBES, variance / (0.4 * allowed - e->variance_offset)));
    return (pow((double)later.factored, 3) - pow(depth, 3)) / 3 +
           probes * estimate_probe_cost(&later, TIER_FULL);
}
