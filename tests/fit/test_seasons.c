/* Sums and products with a period, on series. */
#include "support.h"

#include "base/random.h"

#define FITS DATA_DIR "/fits/"
#define SEASONAL "se*periodic(period=1y)+se"

LOOP_TEST(more_starts_never_lower_the_likelihood, 2) {
    acgp_data *data = data_from_file(FITS "restarts.csv");
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_priors(options, _i ? ACGP_PRIORS_NONE : ACGP_PRIORS_WEAK));
    double before = acgp_model_describe(fitted(prior_of(SEASONAL, NAN), data, options))->lml;
    OK(acgp_options_set_restarts(options, 5));
    ck_assert_double_ge(acgp_model_describe(fitted(prior_of(SEASONAL, NAN), data, options))->lml,
                        before - (_i ? 0 : 1));
}

/* The best optimum has the trend in the product, and a small, short last term. */
LOOP_TEST(the_parts_of_a_sum_find_their_roles, 2) {
    acgp_model *model = fitted(prior_of(_i ? "se+periodic(period=1y)*se" : SEASONAL, NAN),
                               data_from_file(FITS "trend.csv"), NULL);
    ck_assert_str_eq(acgp_context_warning(context), "");
    double rmse;
    OK(acgp_score(model, data_from_file(FITS "trend-test.csv"), &rmse, NULL));
    ck_assert_double_gt(acgp_model_describe(model)->lml, -55.5);
    ck_assert_double_lt(rmse, 0.85);
}

TEST(a_given_period_is_refined) {
    acgp_model *model = fitted(prior_of("periodic(period=1d)+periodic(period=7d)+ou", NAN),
                               data_from_file(FITS "load.csv"), NULL);
    ck_assert_str_eq(acgp_context_warning(context), "");
    CLOSE(acgp_model_parameter(model, 2)->values[0], 86400, 0.002);
    CLOSE(acgp_model_parameter(model, 5)->values[0], 7 * 86400, 0.01);
}

/* Three cycles of 10. */
LOOP_TEST(leaving_a_given_period_is_reported, 2) {
    sample s = make_sample(60, 1, 0);
    for (int i = 0; i < s.rows; i++) {
        s.x[i] = i / 2.0;
        s.y[i] = sin(s.x[i] * 2 * M_PI / 10) + 0.1 * random_normal(1, i);
    }
    acgp_model *model =
        fitted(prior_of(_i ? "periodic(period=13)" : "periodic(period=10.5)", NAN), data_of(s), NULL);
    ck_assert_int_eq(strstr(acgp_context_warning(context), "has moved from 13 to") != NULL, _i);
    CLOSE(acgp_model_parameter(model, 2)->values[0], 10, 0.02);
}
