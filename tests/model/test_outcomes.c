/* Likelihoods that are not Gaussian, a noise that varies, and filling, on every back end. */
#include "support.h"

#include <math.h>

enum { LIKELIHOODS = 4 };

static acgp_likelihood kind_of(int index) {
    return (acgp_likelihood)(ACGP_LIKELIHOOD_STUDENT + index % LIKELIHOODS);
}

static sample observed(acgp_likelihood kind, int64_t rows, uint64_t seed) {
    sample s = make_sample(rows, 2, seed);
    for (double *y = s.y; y < s.y + rows && kind != ACGP_LIKELIHOOD_STUDENT; y++)
        *y = kind == ACGP_LIKELIHOOD_BERNOULLI ? *y > 0 : floor(2 * exp(*y));
    return s;
}

static acgp_prior *prior_for(acgp_likelihood kind, const char *kernel) {
    acgp_prior *prior = prior_of(kernel, 0);
    OK(acgp_prior_set_likelihood(prior, kind));
    return prior;
}

/* Rows that are far apart are each alone, so their bound is a sum of searches along a line. */
TEST(evidence_of_lone_counts_is_that_of_bisection) {
    double x[] = {0, 1e3, 2e3, 3e3}, y[] = {0, 1, 7, 250}, exposure[] = {2, 0.5, 1, 30}, expected = 0;
    for (int i = 0; i < COUNT(y); i++) {
        double low = 0, high = 300, rate = 1, f = 0, variance = 0;
        for (int step = 0; step < 60; step++, rate = (low + high) / 2) {
            f = 3 * (y[i] - rate);
            variance = 1 / (1.0 / 3 + rate);
            *(log(rate / exposure[i]) < f + variance / 2 ? &low : &high) = rate;
        }
        double divergence = ((f * f + variance) / 3 - 1 - log(variance / 3)) / 2;
        expected += y[i] * (f + log(exposure[i])) - rate - log(tgamma(fmin(y[i], 170) + 1)) - divergence;
        for (int k = 171; k <= y[i]; k++)
            expected -= log(k);
    }
    acgp_data *data = data_of((sample){4, 1, x, y, exposure});
    OK(acgp_data_set_exposure(data, NULL));
    NEAR(lml_of(prior_for(ACGP_LIKELIHOOD_POISSON, "se(variance=3)"), data, options_of(0, 0))->lml, expected,
         1e-7);
}

static double evidence_with(acgp_prior *prior, const acgp_data *data, const acgp_parameter *p, int k,
                            double step) {
    double values[2] = {0};
    bool is_mean = !strcmp(p->name, "mean");
    for (int i = 0; i < p->count; i++)
        values[i] = is_mean ? p->values[i] + step : p->values[i] * exp((i == k) * step);
    OK(is_mean ? acgp_prior_set_mean(prior, *values)
       : !strcmp(p->name, "noise")
           ? acgp_prior_set_noise(prior, *values)
           : acgp_prior_set_parameter(prior, p->term ? text("%d.%s", p->term, p->name) : p->name, p->count,
                                      values));
    return step ? lml_of(prior, data, options_of(0, 0))->lml : 0;
}

LOOP_TEST(every_gradient_is_that_of_finite_differences, LIKELIHOODS + 1) {
    bool laplace = _i == LIKELIHOODS;
    acgp_likelihood kind = laplace ? ACGP_LIKELIHOOD_BERNOULLI : kind_of(_i);
    acgp_data *data = data_of(observed(kind, 40, 1));
    acgp_prior *prior = prior_for(kind, "matern52(variance=1.5,lengthscale=[0.8,1.4])");
    OK(acgp_prior_set_laplace(prior, laplace));
    OK(acgp_prior_set_noise(prior, 0.05));
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_gradient(options, true));
    const acgp_result *result = result_of(prior, data, options);
    const acgp_parameter *p;
    int checked = 0;
    for (int i = 0; (p = acgp_result_parameter(result, i)); i++) {
        for (int k = 0; k < p->count; k++, checked++) {
            double rise = evidence_with(prior, data, p, k, 1e-3) - evidence_with(prior, data, p, k, -1e-3);
            NEAR(p->gradient[k], rise / 2e-3, 1e-3);
        }
        evidence_with(prior, data, p, 0, 0);
    }
    ck_assert_int_eq(checked, 5 + ((int[]){2, 0, 0, 1, 0})[_i]);
}

static double nlpd_of(acgp_model *model, sample s) {
    double nlpd;
    OK(acgp_score(model, data_of(s), NULL, &nlpd));
    return nlpd;
}

LOOP_TEST(every_solver_finds_the_mode, scaled_down() ? 2 : LIKELIHOODS) {
    int64_t rows = scaled_down() ? 150 : 2600;
    acgp_data *data = data_of(observed(kind_of(_i), rows, 2));
    acgp_prior *prior = prior_for(kind_of(_i), "matern32");
    sample test = observed(kind_of(_i), 50, 3);
    double exact = nlpd_of(conditioned(prior, data), test);
    for (acgp_method method = ACGP_METHOD_NEIGHBOURS; method <= ACGP_METHOD_ITERATIVE; method++) {
        acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
        OK(acgp_options_set_method(options, method));
        acgp_model *model = fitted(prior, data, options);
        ck_assert(acgp_model_describe(model)->method == method);
        NEAR(nlpd_of(model, test), exact, method == ACGP_METHOD_ITERATIVE ? 0.005 : 0.03);
    }
}

/* With neighbours' own inverse, Newton's steps diverge on these. */
HOST_TEST(dense_classes_get_a_head_and_reach_the_best_loss, 1) {
    sample s = make_sample(14000, 2, 4), draws = make_sample(14000, 1, 5);
    double best = 0, least = INFINITY, most = -INFINITY;
    for (int i = 0; i < s.rows; i++) {
        least = fmin(least, draws.x[i]);
        most = fmax(most, draws.x[i]);
    }
    for (int64_t i = 0; i < s.rows; i++) {
        double chance = 1 / (1 + exp(-2 * sin(s.x[2 * i] + s.x[2 * i + 1])));
        s.y[i] = (draws.x[i] - least) / (most - least) < chance;
        best -= log(s.y[i] ? chance : 1 - chance) / (double)s.rows;
    }
    acgp_prior *prior = prior_for(ACGP_LIKELIHOOD_BERNOULLI, "matern32");
    acgp_model *model = fitted(prior, data_of(s), strategy_of(ACGP_STRATEGY_STAGED));
    ck_assert(acgp_model_describe(model)->converged && acgp_model_describe(model)->head_rank);
    NEAR(nlpd_of(model, s), best, 0.005);
}

/* By the trapezoid rule over the link's Gaussian. */
TEST(a_probability_is_the_mean_over_the_log_odds) {
    acgp_model *model = conditioned(prior_for(ACGP_LIKELIHOOD_BERNOULLI, "se(variance=30)"),
                                    data_of(observed(ACGP_LIKELIHOOD_BERNOULLI, 30, 6)));
    acgp_data *points = data_of(make_sample(5, 2, 7));
    double mean[5], variance[5], chance[5];
    OK(acgp_predict_link(model, points, ACGP_HOST, mean, variance));
    OK(acgp_predict(model, points, ACGP_HOST, chance, NULL, NULL));
    for (int i = 0; i < 5; i++) {
        double sum = 0;
        for (int k = -800; k <= 800; k++)
            sum += exp(-k * k / 2e4) / (1 + exp(-mean[i] - k * sqrt(variance[i]) / 100));
        NEAR(chance[i], sum / 100 / sqrt(2 * M_PI), 1e-7);
    }
}

LOOP_TEST(a_saved_model_predicts_alike, LIKELIHOODS + 1) {
    bool varies = _i == LIKELIHOODS;
    acgp_options *options = strategy_of(varies ? ACGP_STRATEGY_STAGED : ACGP_STRATEGY_NONE);
    OK(acgp_options_set_varying_noise(options, varies ? ACGP_CHOICE_ON : ACGP_CHOICE_AUTO));
    sample s = observed(kind_of(_i), 40, 8);
    acgp_model *model =
                   fitted(varies ? prior_of("se", 0.1) : prior_for(kind_of(_i), "se"), data_of(s), options),
               *loaded;
    OK(acgp_model_save(model, scratch_path("model")));
    OK(acgp_model_load(context, scratch_path("model"), &loaded));
    ck_assert_int_eq(acgp_model_describe(keep_model(loaded))->varying_noise, varies);
    CLOSE(nlpd_of(loaded, s), nlpd_of(model, s), 1e-9);
}

HOST_TEST(counts_that_are_all_zero_have_finite_parameters, 1) {
    sample s = make_sample(50, 2, 9);
    memset(s.y, 0, 50 * sizeof *s.y);
    acgp_model *model =
        fitted(prior_for(ACGP_LIKELIHOOD_POISSON, "se"), data_of(s), strategy_of(ACGP_STRATEGY_STAGED));
    ck_assert(isfinite(acgp_model_describe(model)->mean));
    NEAR(*predictions(model, data_of(s)), 0.02, 0.02);
}

HOST_TEST(bad_targets_are_refused_with_their_row_and_column, 6) {
    static const char *const cases[][3] = {
        {"1,1,2\n2,1,-1\n3,1,0", "poisson", "row 2: the target in column \"y\" is -1"},
        {"1,1,2\n2,1,1\n3,1,0.5", "negative-binomial", "row 3: the target in column \"y\" is 0.5"},
        {"1,1,2\n2,0,1\n3,1,0", "poisson --exposure e",
         "row 2: the target in column \"y\" is 1, but its exposure is 0"},
        {"1,1,yes\n2,1,no\n3,1,maybe", "bernoulli", "\"maybe\" in column \"y\" is a third label"},
        {"1,1,0\n2,1,1\n3,1,2", "bernoulli", "row 3: 2 in column \"y\" is a third label"},
        {"1,1,yes\n2,1,yes\n3,1,yes", "bernoulli", "column \"y\" has only one class"}};
    outcome fit =
        run("acgp fit %s -o %s --likelihood %s", write_text("rows.csv", text("x,e,y\n%s\n", cases[_i][0])),
            scratch_path("model"), cases[_i][1]);
    ck_assert_int_eq(fit.status, 1);
    CONTAINS(fit.err, cases[_i][2]);
}

/* The mode is near 80, which no double can tell from 0 beside such a mean. */
TEST(a_mode_that_cannot_be_found_is_an_error) {
    acgp_prior *prior = prior_for(ACGP_LIKELIHOOD_POISSON, "se(variance=1e-6)");
    OK(acgp_prior_set_mean(prior, 1e30));
    acgp_result *result;
    FAILS(acgp_lml(prior, data_of(observed(ACGP_LIKELIHOOD_POISSON, 10, 1)), NULL, &result), ACGP_ERROR_DATA,
          "no mode");
}

TEST(filling_takes_the_median_and_marks_the_gap) {
    double x[] = {1, 5, NAN, 6, 3, 7, 9, NAN}, y[4] = {0}, got[16];
    acgp_data *filled;
    OK(acgp_data_fill(data_of((sample){4, 2, x, y}), NULL, &filled));
    ck_assert_int_eq(acgp_data_filled_cells(filled), 2);
    ck_assert_int_eq(acgp_data_inputs(filled), 4);
    OK(acgp_data_copy(filled, got, NULL, NULL));
    acgp_data_destroy(filled);
    for (int i = 0; i < 16; i++)
        NEAR(got[i], ((double[]){1, 0, 5, 0, 3, 1, 6, 0, 3, 0, 7, 0, 9, 0, 6, 1})[i], 0);
}
