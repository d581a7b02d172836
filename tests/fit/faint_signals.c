/* Part of test_default_fit: it finds a faint signal, and none in pure noise. */
#include "oracle.h"

#include "base/random.h"
#include "base/statistics.h"

static sample pure_noise(int64_t rows, int inputs, uint64_t seed) {
    sample s = make_sample(rows, inputs, seed);
    for (int64_t i = 0; i < rows; i++)
        s.y[i] = random_normal(~seed, i);
    return s;
}

/* How far the mean moves among the rows. */
static double swing_of(acgp_model *model, sample s) {
    return spread_of(predictions(model, data_of(s)), s.rows).deviation;
}

/* Few rows in many inputs, where maximum likelihood finds something more often than not. */
HOST_TEST(pure_noise_draws_the_warning, 4) {
    acgp_options *options = options_of(0, 0), *plain = options_of(0, 0);
    OK(acgp_options_set_strategy(options, _i == 1 ? ACGP_STRATEGY_EXACT : ACGP_STRATEGY_STAGED));
    OK(acgp_options_set_method(options, _i == 3 ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_AUTO));
    OK(acgp_options_set_priors(options, ACGP_PRIORS_WEAK));
    OK(acgp_options_set_priors(plain, ACGP_PRIORS_NONE));
    acgp_prior *prior = prior_of(_i == 2 ? "se*ou+matern52" : "matern32", NAN);
    int tables = _i ? 5 : 40, tempting = 0;
    for (int seed = 0; seed < tables; seed++) {
        sample s = pure_noise(50 + seed, 8 - seed % 6, 100 * _i + seed);
        fitted(prior, data_of(s), options);
        CONTAINS(acgp_context_warning(context), "explains nothing");
        tempting += swing_of(fitted(prior, data_of(s), plain), s) > 0.3;
    }
    ck_assert_int_ge(tempting, tables / 2);
}

/* The slope is 4.5 standard errors, though it explains under a tenth of the variance. */
HOST_TEST(a_weak_but_plain_trend_is_kept, 4) {
    sample s = pure_noise(200, 1, _i);
    spread x = spread_of(s.x, s.rows);
    double slope = 0, wanted = 4.5 / sqrt(200);
    for (int i = 0; i < s.rows; i++)
        slope += s.y[i] * (s.x[i] - x.mean) / x.deviation / 200;
    for (int i = 0; i < s.rows; i++)
        s.y[i] += (wanted - slope) * (s.x[i] - x.mean) / x.deviation;
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(s), NULL);
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_double_gt(swing_of(model, s), 0.7 * wanted);
}

/* Hartmann's function of six inputs is nearly flat but for a few narrow wells. */
static double hartmann(const double *x) {
    static const double depths[4] = {1, 1.2, 3, 3.2},
                        widths[4][6] = {{10, 3, 17, 3.5, 1.7, 8},
                                        {0.05, 10, 17, 0.1, 8, 14},
                                        {3, 3.5, 1.7, 10, 17, 8},
                                        {17, 8, 0.05, 10, 0.1, 14}},
                        centres[4][6] = {{0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886},
                                         {0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991},
                                         {0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665},
                                         {0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381}};
    double value = 0;
    for (int well = 0; well < 4; well++) {
        double distance = 0;
        for (int d = 0; d < 6; d++)
            distance += widths[well][d] * pow(x[d] - centres[well][d], 2);
        value -= depths[well] * exp(-distance);
    }
    return value;
}

HOST_TEST(a_faint_signal_is_not_flattened_at_any_size, 3) {
    int flat = 0;
    for (int seed = 0; seed < 20; seed++) {
        sample s = make_sample((int[]){29, 30, 40}[_i], 6, 0);
        for (int64_t i = 0; i < s.rows; i++) {
            for (int d = 0; d < 6; d++)
                s.x[6 * i + d] = random_uniform(seed, 6 * i + d);
            s.y[i] = hartmann(s.x + 6 * i);
        }
        flat += swing_of(fitted(prior_of("matern32", NAN), data_of(s), NULL), s) <
                0.2 * spread_of(s.y, s.rows).deviation;
    }
    ck_assert_int_le(flat, 3);
}
