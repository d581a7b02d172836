/* Single precision: right, or redone in double with a notice. */
#include "oracle.h"

LOOP_TEST(single_is_close_and_within_its_own_estimate, ORACLE_KERNELS) {
    sample s = make_sample(333, 3, _i);
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *result =
        lml_of(prior_of(oracle_kernels[_i].expression, 0.3), data_of(s), options_of(0, 100));
    double error = fabs(result->lml - oracle_lml(oracle_kernels[_i].function, s, 0.3));
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert(result->precision == ACGP_SINGLE && error > 1e-9 && error < result->rounding &&
              error < 1e-4 * fabs(result->lml));
}

LOOP_TEST(what_single_cannot_do_is_redone, 3) {
    const char *const kernels[] = {"se(lengthscale=3)", "se(lengthscale=3)", "se(lengthscale=1e-50)"};
    const char *const notices[] = {"could not be trusted", "broke down", "beyond the range"};
    acgp_prior *prior = prior_of(kernels[_i], _i == 0 ? 5e-5 : 1e-9);
    acgp_data *data = data_of(make_sample(400, 2, 1));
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
