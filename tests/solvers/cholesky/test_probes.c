/* The gradient from probes, against the exact one. */
#include "oracle.h"

static const acgp_result *gradient_of(const acgp_prior *prior, const acgp_data *data, int probes,
                                      uint64_t seed) {
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_gradient(options, 1));
    OK(acgp_options_set_probes(options, probes));
    OK(acgp_options_set_seed(options, seed));
    return result_of(prior, data, options);
}

typedef struct {
    double count, squares, covered;
} tally;

/* Counts each slope's distance from the exact one, in standard errors. The mean's needs no trace. */
static void compare(const acgp_result *got, const acgp_result *exact, tally *t) {
    for (int i = 0; acgp_result_parameter(exact, i); i++) {
        const acgp_parameter *p = acgp_result_parameter(got, i), *expected = acgp_result_parameter(exact, i);
        ck_assert(p->gradient_error && !expected->gradient_error);
        for (int d = 0; d < p->count; d++) {
            if (strcmp(p->name, "mean") == 0) {
                NEAR(p->gradient[d], expected->gradient[d], 1e-8 * (1 + fabs(expected->gradient[d])));
                continue;
            }
            double distance = fabs(p->gradient[d] - expected->gradient[d]) / p->gradient_error[d];
            t->count++;
            t->squares += distance * distance;
            t->covered += distance < 1.96;
        }
    }
}

LOOP_TEST(probes_come_near_the_exact_gradient, ORACLE_KERNELS) {
    acgp_data *data = data_of(make_sample(270, 2, _i));
    acgp_prior *prior = prior_of(oracle_kernels[_i].expression, 0.1);
    const acgp_result *exact = gradient_of(prior, data, 0, 0);
    OK(acgp_context_set_precision(context, _i % 2 ? ACGP_SINGLE : ACGP_DOUBLE));
    tally t = {0};
    compare(gradient_of(prior, data, 200, 1), exact, &t);
    ck_assert(t.squares > 0 && t.squares < 9 * t.count);
}

/* The derivatives of the second have a low rank, and those of the third are nearly diagonal. */
LOOP_TEST(standard_errors_cover_as_they_should, scaled_down() ? 0 : 3) {
    const char *const kernels[] = {"matern32(lengthscale=[1,2])", "linear+se(lengthscale=8)",
                                   "ou(lengthscale=0.05)"};
    acgp_data *data = data_of(make_sample(150, 2, 1));
    acgp_prior *prior = prior_of(kernels[_i], 0.1);
    const acgp_result *exact = gradient_of(prior, data, 0, 0);
    tally t = {0};
    for (uint64_t seed = 0; seed < 300; seed++)
        compare(gradient_of(prior, data, 64, seed), exact, &t);
    CLOSE(sqrt(t.squares / t.count), 1, 0.12);
    NEAR(t.covered / t.count, 0.95, 0.03);
}

TEST(the_gradient_of_a_subset_is_called_that) {
    acgp_options *options = options_of(0.5, 0);
    OK(acgp_options_set_gradient(options, 1));
    OK(acgp_options_set_max_points(options, 256));
    result_of(prior_of("se", 0.1), data_of(make_sample(700, 1, 1)), options);
    CONTAINS(acgp_context_warning(context), "gradient is that of the 256 rows");
    FAILS(acgp_options_set_probes(options, -1), ACGP_ERROR_ARGUMENT, "probes");
}

LOOP_TEST(single_adds_little_to_the_error_of_probes_under_a_huge_variance, !scaled_down()) {
    acgp_data *data = data_of(make_sample(2100, 1, 1));
    acgp_prior *prior = prior_of("se(lengthscale=2,variance=1e6)", 0.1);
    const acgp_parameter *expected = acgp_result_parameter(gradient_of(prior, data, 64, 0), 0);
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_result *single = gradient_of(prior, data, 64, 0);
    ck_assert_int_eq(acgp_result_summary(single)->precision, ACGP_SINGLE);
    ck_assert_double_lt(fabs(acgp_result_parameter(single, 0)->gradient[0] - expected->gradient[0]), 0.05);
}
