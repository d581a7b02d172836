#include "adaptive/rule.h"

/* How many of n steps of size rho it takes to cross a gap. */
static double steps_across(double gap, double rho, double n) {
    return rho > 0 ? fmax(0, fmin(n, floor(gap / rho + 0.5))) : n;
}

static acgp_check bounds(const rule_state *state, const double sums[SUM_SLOTS], int64_t probed) {
    double n = (double)(state->rows - state->factored), m = (double)probed, pairs = fmax(1, m - 1);
    double mu_d = sums[PAPER_MU_D] / m, mu_q = sums[PAPER_MU_Q] / m, mu_hat = sums[PAPER_MU_HAT] / m;
    double rho_d = sums[PAPER_RHO_D] / pairs, rho_u = sums[PAPER_RHO_U] / pairs,
           rho_l = sums[PAPER_RHO_L] / pairs;
    double log_noise = log(state->least_noise);
    double p = steps_across(mu_d - log_noise, rho_d, n), q = steps_across(mu_hat - mu_q, rho_u, n);

    acgp_check check = {.rows_factored = state->factored, .rows_seen = state->factored + probed};
    check.logdet_upper = state->logdet + n * mu_d;
    check.logdet_lower = state->logdet + p * (mu_d - (p - 1) * rho_d / 2) + (n - p) * log_noise;
    check.quad_upper = state->quad + q * (mu_q + (q - 1) * rho_u / 2) + (n - q) * mu_hat;
    check.quad_lower = state->quad + fmax(0, n * (mu_q - (n - 1) * fmax(0, rho_l)));
    check.lower = log_likelihood(check.logdet_upper, check.quad_upper, state->rows);
    check.upper = log_likelihood(check.logdet_lower, check.quad_lower, state->rows);
    check.estimate = (check.lower + check.upper) / 2;
    if (isfinite(check.estimate))
        return check;

    /* Without noise there is no floor under the variances, and nothing is bounded. */
    check.lower = check.logdet_lower = -INFINITY;
    check.upper = check.logdet_upper = check.quad_upper = INFINITY;
    check.quad_lower = state->quad;
    check.estimate = rule_subset_estimate(state);
    return check;
}

bool rule_paper_stops(const acgp_check *check, const accuracy *asked) {
    double rtol = asked->rtol, atol = asked->atol, half_width = (check->upper - check->lower) / 2;
    bool same_sign = (check->lower > 0 && check->upper > 0) || (check->lower < 0 && check->upper < 0);
    return (atol > 0 && half_width < atol) ||
           (rtol > 0 && same_sign && half_width < rtol * fmin(fabs(check->lower), fabs(check->upper)));
}

verdict rule_paper(const rule_state *state, const survey *s, const accuracy *asked) {
    acgp_check check = bounds(state, s->sums[TIER_FULL], s->rows[TIER_FULL]);
    return (verdict){check, rule_paper_stops(&check, asked) ? NEXT_STOP : NEXT_FACTOR, .far = true};
}
