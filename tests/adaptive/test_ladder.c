/* Neighbours in the calibrated rule: their terms, their estimate, and when they are left alone. */
#include "oracle.h"

#include "adaptive/climber.h"
#include "adaptive/rule.h"
#include "base/random.h"
#include "gp/context.h"

TEST(with_every_earlier_row_the_terms_sum_to_the_exact_parts) {
    sample s = make_sample(90, 2, 1);
    acgp_prior *prior = prior_of(oracle_kernels[2].expression, 0.1);
    acgp_data *data = data_of(s);
    double logdet = lml_of(prior, data, options_of(0, 0))->logdet_lower, found[2] = {0, 0};
    climber c;
    climber_open(&c, context_enter(context), prior, data, 0);
    c.ladder.rungs = 3;
    climber_climb(&c, (int64_t[RUNGS]){0, 0, 1});
    climber_climb(&c, (int64_t[RUNGS]){0, 0, 3});
    for (int i = 0; i < 3; i++) {
        found[0] += c.ladder.terms[2][i].logdet;
        found[1] += c.ladder.terms[2][i].quad;
    }
    climber_close(&c);
    OK(context_leave(context));
    CLOSE(found[0], logdet, 1e-9);
    CLOSE(log_likelihood(found[0], found[1], s.rows), oracle_lml(oracle_kernels[2].function, s, 0.1), 1e-9);
}

/* ou on an even grid, too rough for any subset to stand for the whole. A Kalman filter gives *exact. */
static acgp_data *rough_series(int64_t rows, double *exact) {
    sample s = {.rows = rows, .inputs = 1, .x = doubles(rows), .y = doubles(rows)};
    double kept = exp(-0.1), state = 0, mean = 0, variance = 1;
    *exact = 0;
    for (int64_t i = 0; i < rows; i++) {
        state = kept * state + sqrt(1 - kept * kept) * random_normal(1, i);
        s.x[i] = 0.1 * (double)i;
        s.y[i] = state + sqrt(0.05) * random_normal(2, i);
        double total = variance + 0.05, residual = s.y[i] - mean;
        *exact -= (log(2 * M_PI * total) + residual * residual / total) / 2;
        mean = kept * (mean + variance / total * residual);
        variance = 1 + kept * kept * (variance * 0.05 / total - 1);
    }
    return data_of(s);
}

TEST(a_rough_series_stops_on_neighbours) {
    double exact;
    acgp_data *data = rough_series(emulated() && !card_has_fast_double() ? 16384 : 50000, &exact);
    const acgp_summary *s = lml_of(prior_of("ou", 0.05), data, options_of(0.002, 0));
    ck_assert(s->stop == ACGP_STOP_TOLERANCE && s->neighbours >= 128 && s->rows_seen == s->rows);
    ck_assert(s->rows_factored <= 2048 && s->precision == ACGP_DOUBLE && s->lower < exact &&
              exact < s->upper);
    CLOSE(s->lml, exact, 0.002);
}

TEST(a_cap_a_gradient_and_the_papers_rule_leave_them_alone) {
    double exact;
    acgp_data *data = rough_series(scaled_down() ? 2000 : 6000, &exact);
    for (int i = 0; i < 3; i++) {
        acgp_options *options = options_of(0.1, 0);
        OK(i == 0   ? acgp_options_set_max_points(options, 1500)
           : i == 1 ? acgp_options_set_gradient(options, 1)
                    : acgp_options_set_rule(options, ACGP_RULE_PAPER));
        const acgp_result *result = result_of(prior_of("ou", 0.05), data, options);
        for (int k = 0; acgp_result_check(result, k); k++)
            ck_assert_int_eq(acgp_result_check(result, k)->neighbours, 0);
    }
}

enum { ROWS = 1 << 14, BLOCKS = ROWS / BLOCK_ROWS };

/* Three whole rungs, whose log-determinant falls by `fall` a row and then by `fall` times `decay`. */
static ladder made_up_ladder(double quad, double fall, double decay) {
    ladder l = ladder_of(ROWS, 4, 0);
    for (int rung = 0; rung < PILOT_RUNGS; rung++) {
        l.count[rung] = BLOCKS;
        l.terms[rung] = (block_term *)doubles(2L * BLOCKS);
        for (int i = 0; i < BLOCKS; i++)
            l.terms[rung][i] = (block_term){.logdet = -BLOCK_ROWS * fall * ((rung > 0) + (rung > 1) * decay),
                                            .quad = BLOCK_ROWS * quad};
    }
    return l;
}

/* Probes of unit noise that have learnt all there is, and whose mean log density is known to 1%. */
static verdict judge(const ladder *l, double rtol) {
    rule_state state = {
        .rows = ROWS, .factored = 1024, .quad = 1024, .cap = ROWS, .ladder = l, .weights = &fitted_weights};
    survey s = {.rows = {4096}};
    for (int level = 0; level < LEVELS; level++)
        s.sums[TIER_FULL][CURVE_QUAD + level] = 4096;
    s.sums[TIER_FULL][CURVE_SQUARE_0] = 4096 * 0.75;
    return rule_calibrated(&state, &s, &(accuracy){.rtol = rtol, .confidence = 0.95});
}

TEST(estimates_that_disagree_widen_the_interval) {
    ladder none = {0}, agreeing = made_up_ladder(1, 0, 0), apart = made_up_ladder(1.5, 0, 0);
    acgp_check probed = judge(&none, 0.001).check;
    verdict sure = judge(&agreeing, 0.001), unsure = judge(&apart, 0.001);
    ck_assert(sure.next == NEXT_STOP && unsure.next != NEXT_STOP && unsure.check.neighbours == 128);
    CLOSE(sure.check.estimate, -(1 + LOG_2PI) / 2 * ROWS, 1e-12);
    CLOSE(unsure.check.upper, probed.lower, 1e-12);
}

TEST(a_hopeless_ladder_is_given_up_and_a_promising_one_is_not) {
    ladder slow = made_up_ladder(1, 0.1, 0.9), quick = made_up_ladder(1, 0.02, 0.3);
    for (int i = 0; i < 2; i++) {
        const ladder *l = i ? &quick : &slow;
        ladder_reading r = ladder_read(l);
        ladder_estimate e = ladder_judge(l, &r, &fitted_weights);
        int64_t wanted[RUNGS];
        double allowed = i ? e.drift_variance / 4 : 1e-7;
        ck_assert_int_eq(
            ladder_plan(l, &r, &e, allowed, (ladder_budget){.stake = 1e12, .rival = 1e12}, wanted), i);
        ck_assert(!i || wanted[PILOT_RUNGS] == PILOT_BLOCKS);
    }
}

/* The neighbours' steps are small here, though their value is far off. */
TEST(a_smooth_kernel_with_too_little_noise_is_no_trap) {
    acgp_data *data = data_of(make_sample(scaled_down() ? 1600 : 6000, 6, 5));
    acgp_prior *prior = prior_of("se(lengthscale=8)", 1e-3);
    double exact = lml_of(prior, data, options_of(0, 0))->lml;
    CLOSE(lml_of(prior, data, options_of(0.05, 0))->lml, exact, 0.05);
}
