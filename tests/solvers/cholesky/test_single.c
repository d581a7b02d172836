/* Single precision: right, or redone in double with a notice. */
#include "oracle.h"

#include "base/random.h"

LOOP_TEST(single_is_close_and_within_its_own_estimate, ORACLE_KERNELS) {
    sample s = make_sample(333, 3, _i);
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *result =
        lml_of(prior_of(oracle_kernels[_i].expression, 0.3), data_of(s), options_of(0, 100));
    double error = fabs(result->lml - oracle_lml(oracle_kernels[_i].function, s, 0.3));
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert(result->precision == ACGP_SINGLE && error > 1e-11 && error < result->rounding &&
              error < 1e-6 * fabs(result->lml));
}

LOOP_TEST(what_single_cannot_do_is_redone, 3) {
    const char *const kernels[] = {"se(lengthscale=3)", "se(lengthscale=3)", "se(lengthscale=1e-50)"};
    const char *const notices[] = {"could not be trusted", "broke down", "beyond the range"};
    acgp_data *data = data_of(make_sample(400, 2, 1));
    double noise = _i == 0 ? 5e-5 : 1e-9;
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    while (lml_of(prior_of(kernels[_i], noise), data, options_of(0, 0))->precision == ACGP_SINGLE)
        noise *= 0.85;
    acgp_prior *prior = prior_of(kernels[_i], noise);
    OK(acgp_context_set_precision(context, ACGP_DOUBLE));
    double expected = lml_of(prior, data, options_of(0, 0))->lml;
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *result = lml_of(prior, data, options_of(0, 0));
    CONTAINS(acgp_context_warning(context), notices[_i]);
    ck_assert(result->precision == ACGP_DOUBLE && result->lml == expected);
}

TEST(hard_case_1_in_single) {
    sample s = make_sample(100, 2, 2);
    for (int i = 0; i < 200; i++)
        s.x[i] += 1e13;
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *result = lml_of(prior_of(oracle_kernels[2].expression, 0.3), data_of(s), NULL);
    ck_assert_int_eq(result->precision, ACGP_SINGLE);
    CLOSE(result->lml, oracle_lml(oracle_kernels[2].function, s, 0.3), 1e-5);
}

/* The factor alone is off by nats here, and by far more with the wild targets. */
LOOP_TEST(the_repair_removes_most_of_the_error_and_states_the_rest, 6) {
    sample s = make_sample(scaled_down() ? 300 : 900, 2, _i);
    for (int64_t i = 0; _i % 2 && i < s.rows; i += 7)
        s.y[i] += 30;
    acgp_prior *prior = prior_of("se(lengthscale=2)", 5e-4);
    const acgp_summary *exact = lml_of(prior, data_of(s), options_of(0, 0));
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *single = lml_of(prior, data_of(s), options_of(0, 0));
    ck_assert(exact->precision == ACGP_DOUBLE && single->precision == ACGP_SINGLE);
    ck_assert(single->lower < exact->lml && exact->lml < single->upper);
    ck_assert_double_lt(single->rounding,
                        2e-4 * fabs(exact->lml)); /* it aims at a tenth of what it may have */
    CLOSE(single->logdet_lower, exact->logdet_lower, 1e-4);
}

TEST(a_model_in_single_has_the_means_of_double) {
    sample s = make_sample(300, 2, 1);
    acgp_data *points = data_of(make_sample(5, 2, 2));
    acgp_prior *prior = prior_of("se(lengthscale=2,variance=1)", 0.01);
    double *expected = predictions(conditioned(prior, data_of(s)), points);
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    double *got = predictions(conditioned(prior, data_of(s)), points);
    ck_assert_str_eq(acgp_context_warning(context), "");
    for (int i = 0; i < 5; i++) {
        CLOSE(got[i], expected[i], 1e-10);
        ck_assert(got[5 + i] != expected[5 + i]);
    }
}

/* Loose, exact, ill-conditioned, and tighter than single can be. */
LOOP_TEST(auto_takes_single_only_where_it_will_do, scaled_down() ? 1 : 4) {
    acgp_data *data = data_of(make_sample(2100, 1, 1));
    acgp_prior *prior = prior_of(_i == 2 ? "se(lengthscale=0.02)" : "se", _i == 2 ? 1e-8 : 0.1);
    const acgp_summary *got = lml_of(prior, data, options_of((double[]){0.1, 0, 0.1, 1e-9}[_i], 0));
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_int_eq(got->precision, _i ? ACGP_DOUBLE : ACGP_SINGLE);
    OK(acgp_context_set_precision(context, ACGP_DOUBLE));
    CLOSE(got->lml, lml_of(prior, data, options_of((double[]){0.098, 0, 0.1, 1e-9}[_i], 0))->lml,
          _i ? 0 : 1e-4);
}

/* On CUDA, a tile whose points are too far apart for pairs of floats subtracts in double. */
TEST(a_far_row_costs_the_others_no_digits) {
    sample s = make_sample(100, 2, 2);
    for (int i = 0; i < 200; i += 14)
        s.x[i] += 1e14;
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *result = lml_of(prior_of(oracle_kernels[2].expression, 0.3), data_of(s), NULL);
    ck_assert(result->precision == ACGP_SINGLE && result->rounding < 1e-3);
    CLOSE(result->lml, oracle_lml(oracle_kernels[2].function, s, 0.3), 1e-6);
}

/* The variance is ten million times the noise, which single alone cannot even factor. */
TEST(a_head_in_double_lets_single_bear_a_huge_variance) {
    acgp_data *data = data_of(make_sample(2100, 1, 1));
    acgp_prior *prior = prior_of("se(lengthscale=2,variance=1e6)", 0.1);
    double exact = lml_of(prior, data, options_of(0, 0))->lml;
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *single = lml_of(prior, data, options_of(0, 0));
    ck_assert(single->precision == ACGP_SINGLE && single->rounding < 0.1);
    ck_assert_double_lt(fabs(single->lml - exact), single->rounding);
}

/* Three rows fix a plane, and the variance is ten billion times the noise. */
LOOP_TEST(probes_under_a_head_are_as_good_as_in_double, scaled_down() ? 1 : 3) {
    sample s = make_sample(2600, 3, _i);
    for (int64_t i = 0; i < s.rows; i++) {
        double *x = s.x + 3 * i;
        for (int d = 0; d < 3; d++)
            x[d] = 1e4 * random_uniform(_i, 3 * i + d);
        s.y[i] = x[0] + x[1] / 2 - 2 * x[2] + 0.32 * random_normal(_i, i);
    }
    acgp_prior *prior = prior_of(_i == 2 ? "linear+se(lengthscale=1e4,variance=1e4)" : "linear", 0.1);
    double exact = lml_of(prior, data_of(s), options_of(0, 0))->lml;
    const acgp_summary *got = lml_of(prior, data_of(s), options_of(_i == 1 ? 0.1 : 0.01, 0));
    ck_assert_double_eq_tol(got->lml, exact, (_i == 1 ? 0.1 : 0.01) * fabs(exact));
    ck_assert(got->lower <= exact && exact <= got->upper);
}
