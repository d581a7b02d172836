/* log p(y) and models by iterations, and neighbours with inducing points, against the oracle and the factor.
 */
#include "oracle.h"

#include "base/random.h"
#include "model/model.h"

static acgp_options *iterating(double atol) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_tolerance(options, 0, atol));
    OK(acgp_options_set_confidence(options, 0.999));
    OK(acgp_options_set_method(options, ACGP_METHOD_ITERATIVE));
    return options;
}

/* Enough for leaves that lack most of the earlier rows. */
static int64_t row_count(void) {
    return emulated() ? 280 : 500;
}

LOOP_TEST(the_interval_holds_the_oracles_value, scaled_down() ? 2 : ORACLE_KERNELS) {
    const kernel_pair *k = &oracle_kernels[_i * 7 % ORACLE_KERNELS];
    sample s = make_sample(row_count(), 4, _i);
    const acgp_summary *got = lml_of(prior_of(k->expression, 0.02), data_of(s), iterating(8));
    double truth = oracle_lml(k->function, s, 0.02);
    ck_assert(got->iterations > 0 && got->stop == ACGP_STOP_TOLERANCE && got->upper - got->lower <= 16);
    NEAR(got->lml, truth, got->upper - got->lml + 1e-6);
}

TEST(the_gradient_is_within_its_errors) {
    acgp_data *data = data_of(make_sample(row_count(), 3, 1));
    acgp_prior *prior = prior_of("matern52(lengthscale=[1,2,3])+linear", 0.01);
    acgp_options *options = iterating(1), *exact = options_of(0, 0);
    OK(acgp_options_set_confidence(options, 0.5));
    OK(acgp_options_set_gradient(options, 1));
    OK(acgp_options_set_gradient(exact, 1));
    const acgp_result *got = result_of(prior, data, options), *expected = result_of(prior, data, exact);
    const acgp_parameter *p;
    for (int i = 0; (p = acgp_result_parameter(got, i)); i++)
        for (int d = 0; d < p->count; d++)
            NEAR(p->gradient[d], acgp_result_parameter(expected, i)->gradient[d],
                 5 * p->gradient_error[d] + 0.5);
}

/* Rough, and of low rank under heavy noise. */
static const struct {
    const char *kernel;
    int inputs;
    double noise;
} problems[] = {{"matern32(lengthscale=2)", 5, 0.01}, {"se(lengthscale=3)+linear", 2, 4}};

static sample noisy(int64_t rows, int problem, uint64_t seed) {
    sample s = make_sample(rows, problems[problem].inputs, seed);
    for (int64_t i = 0; i < rows; i++)
        s.y[i] += sqrt(problems[problem].noise) * random_normal(seed + 77, i);
    return s;
}

static acgp_prior *prior_for(int problem) {
    return prior_of(problems[problem].kernel, problems[problem].noise);
}

static void check_predictions(acgp_model *model, acgp_model *exact, sample at, double tolerance) {
    const double *got = predictions(model, data_of(at)), *expected = predictions(exact, data_of(at));
    for (int64_t i = 0; i < at.rows; i++) {
        NEAR(got[i], expected[i], tolerance * sqrt(expected[at.rows + i]));
        CLOSE(got[at.rows + i], expected[at.rows + i], tolerance);
    }
}

static acgp_model *approximated(int problem, acgp_data *data, bool by_neighbours) {
    acgp_options *options = iterating(1);
    if (by_neighbours)
        OK(acgp_options_set_method(options, ACGP_METHOD_NEIGHBOURS));
    return fitted(prior_for(problem), data, options);
}

/* The last case is neighbours, whose own variances are several times too high there. */
LOOP_TEST(a_model_predicts_as_the_exact_one_and_its_file_as_it, 3) {
    int problem = _i > 0;
    acgp_data *data = data_of(noisy(scaled_down() ? 280 : 1500, problem, 1));
    acgp_model *model = approximated(problem, data, _i == 2), *loaded;
    const acgp_model_info *info = acgp_model_describe(model);
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_int_eq(info->method, _i == 2 ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_ITERATIVE);
    ck_assert_int_eq(info->head_rank > 0, problem);
    acgp_model *exact = conditioned(prior_for(problem), data);
    sample at = noisy(6, problem, 2);
    at.x[0] = 40;
    check_predictions(model, exact, at, 0.1);
    NEAR(info->lml, acgp_model_describe(exact)->lml, 0.005 * (double)info->rows);

    size_t size = 0;
    OK(acgp_model_to_bytes(model, NULL, &size));
    void *bytes = doubles((int64_t)size / 8 + 1);
    OK(acgp_model_to_bytes(model, bytes, &size));
    OK(acgp_model_from_bytes(context, bytes, size, &loaded));
    check_predictions(keep_model(loaded), model, at, 1e-12);
    ck_assert_int_eq(acgp_model_describe(loaded)->iterations, info->iterations);
}

/* The mean is smooth only between changes of the neighbours, so the step is tiny. */
LOOP_TEST(slopes_and_the_covariance_agree_with_the_moments, scaled_down() ? 1 : 3) {
    int problem = _i != 1, inputs = problems[problem].inputs;
    acgp_data *data = data_of(noisy(scaled_down() ? 280 : 1200, problem, 1));
    acgp_model *model = approximated(problem, data, _i == 2);
    sample at = noisy(3, problem, 3);
    double slopes[2][15], covariance[9], exact[9];
    for (int d = 0; d < inputs; d++)
        at.x[inputs + d] = at.x[d] + 0.05;
    OK(acgp_predict_gradient(model, data_of(at), ACGP_HOST, slopes[0], slopes[1]));
    OK(acgp_predict_covariance(model, data_of(at), ACGP_HOST, covariance));
    OK(acgp_predict_covariance(conditioned(prior_for(problem), data), data_of(at), ACGP_HOST, exact));
    CLOSE(covariance[1], exact[1], 0.15);
    at.x[0] += 1e-5;
    const double *above = predictions(model, data_of(at));
    at.x[0] -= 2e-5;
    const double *below = predictions(model, data_of(at));
    NEAR(slopes[0][0], (above[0] - below[0]) / 2e-5, 1e-4);
    CLOSE(slopes[1][0], (above[3] - below[3]) / 2e-5, 1e-3);
    CLOSE(covariance[0], above[3], 1e-3);
}

static void check_left_out(acgp_model *model, acgp_model *exact) {
    int64_t rows = acgp_model_describe(model)->rows;
    double *got = doubles(2 * rows), *expected = doubles(2 * rows);
    OK(acgp_leave_one_out(model, ACGP_HOST, got, got + rows));
    OK(acgp_leave_one_out(exact, ACGP_HOST, expected, expected + rows));
    for (int64_t i = 0; i < rows; i++) {
        NEAR(got[i], expected[i], 0.15 * sqrt(expected[rows + i]));
        CLOSE(got[rows + i], expected[rows + i], 0.05);
    }
}

HOST_TEST(replicates_added_rows_and_rows_left_out, 3) {
    sample s = noisy(700, _i > 0, 4);
    memcpy(s.x + 100L * s.inputs, s.x, 50L * s.inputs * sizeof *s.x);
    acgp_model *model = approximated(_i > 0, data_of((sample){600, s.inputs, s.x, s.y}), _i == 2),
               *exact = conditioned(prior_for(_i > 0), data_of(s));
    OK(acgp_model_add_rows(model, data_of((sample){100, s.inputs, s.x + 600L * s.inputs, s.y + 600})));
    check_predictions(model, exact, noisy(5, _i > 0, 5), 0.1);
    check_left_out(model, exact);
}

HOST_TEST(each_of_many_targets_gets_its_own_weights, 2) {
    enum { ROWS = 500, TARGETS = 10 };
    sample s = noisy(ROWS, _i, 6), at = noisy(2, _i, 7);
    double *y = doubles(ROWS * TARGETS), got[2 * TARGETS], expected[2 * TARGETS], variances[2 * TARGETS];
    for (int64_t i = 0; i < ROWS * TARGETS; i++)
        y[i] = s.y[i / TARGETS] + sin((double)(i % TARGETS) * s.x[i / TARGETS * s.inputs] / 4);
    acgp_data *data = data_of(s);
    OK(acgp_data_set_targets(data, TARGETS, &(acgp_array){y, TARGETS, 1}));
    OK(acgp_predict_targets(approximated(_i, data, false), data_of(at), ACGP_HOST, got, NULL, NULL));
    OK(acgp_predict_targets(conditioned(prior_for(_i), data), data_of(at), ACGP_HOST, expected, variances,
                            NULL));
    for (int i = 0; i < 2 * TARGETS; i++)
        NEAR(got[i], expected[i], 0.1 * sqrt(variances[i]));
    const acgp_summary *sum = lml_of(prior_for(_i), data, iterating(60));
    NEAR(sum->lml, lml_of(prior_for(_i), data, NULL)->lml, sum->upper - sum->lml + 1e-6);
}

HOST_TEST(the_factor_is_made_on_demand, 1) {
    enum { ROWS = 300 };
    acgp_data *data = data_of(noisy(ROWS, 0, 8));
    double *got = doubles(ROWS * (ROWS + 1)), *expected = doubles(ROWS * (ROWS + 1));
    OK(acgp_model_factor(approximated(0, data, false), ACGP_HOST, got + ROWS, got));
    OK(acgp_model_factor(conditioned(prior_for(0), data), ACGP_HOST, expected + ROWS, expected));
    for (int i = 0; i < ROWS * (ROWS + 1); i++)
        NEAR(got[i], expected[i], 1e-9);
}

HOST_TEST(the_count_of_threads_changes_no_bit, 2) {
    acgp_data *data = data_of(noisy(1700, _i, 9));
    double found[3][2];
    for (int threads = 1; threads <= 3; threads++) {
        OK(acgp_context_set_threads(context, threads));
        found[threads - 1][0] = lml_of(prior_for(_i), data, iterating(30))->lml;
        found[threads - 1][1] = predictions(approximated(_i, data, false), data_of(noisy(1, _i, 1)))[0];
        ck_assert(found[threads - 1][0] == found[0][0] && found[threads - 1][1] == found[0][1]);
    }
}

HOST_TEST(a_fit_by_iterations_reaches_the_exact_optimum, 1) {
    acgp_data *data = data_of(noisy(3300, 0, 10));
    acgp_options *options = strategy_of(ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_method(options, ACGP_METHOD_ITERATIVE));
    acgp_prior *start = prior_of("matern52(lengthscale=[3,3,3,3,3])", NAN);
    const acgp_model_info *got = acgp_model_describe(fitted(start, data, options));
    ck_assert(got->converged && got->method == ACGP_METHOD_ITERATIVE);
    OK(acgp_options_set_method(options, ACGP_METHOD_EXACT));
    acgp_prior *found = prior_of(got->kernel, got->noise);
    OK(acgp_prior_set_mean(found, got->mean));
    ck_assert_double_gt(lml_of(found, data, options_of(0, 0))->lml,
                        acgp_model_describe(fitted(start, data, options))->lml - 0.002 * 3300);
}

/* Smooth in many inputs, so that neither probes nor neighbours can stop. */
HOST_TEST(lml_turns_to_iterations_by_itself, 1) {
    acgp_data *data = data_of(make_sample(card_has_fast_double() ? 12000 : 7000, 8, 11));
    acgp_prior *prior = prior_of("se(lengthscale=1.5)", 1e-3);
    acgp_options *options = options_of(0.01, 0);
    OK(acgp_context_set_precision(context, ACGP_DOUBLE));
    const acgp_summary *got = lml_of(prior, data, options);
    ck_assert(got->iterations > 0 && got->rows_factored < 3500);
    CLOSE(got->lml, lml_of(prior, data, options_of(0, 0))->lml, 0.01);
}

/* A scale so short that single cannot place the rows, and a variance so high that double barely can. */
HOST_TEST(rounding_is_found_by_the_true_residual, 2) {
    sample s = make_sample(600, 1, 12);
    for (int64_t i = 0; i < s.rows && !_i; i++)
        s.x[i] += 3e6 * floor((double)i / 100);
    acgp_prior *prior = prior_of(_i ? "se(variance=1e9)" : "matern32(lengthscale=0.1)", 1e-2);
    const acgp_summary *got = lml_of(prior, data_of(s), iterating(2));
    /* A card's kernels in single take the differences of such rows in double, and so can place them. */
    if (_i || backend_under_test() != ACGP_BACKEND_CUDA)
        ck_assert_int_eq(got->precision, ACGP_DOUBLE);
    NEAR(got->lml, lml_of(prior, data_of(s), options_of(0, 0))->lml, 2);
}

TEST(without_noise_it_is_right_or_names_the_row) {
    sample s = make_sample(scaled_down() ? 100 : 400, 3, 13);
    acgp_model *model = fitted(prior_of("ou", 0), data_of(s), iterating(1));
    const double *got = predictions(model, data_of((sample){3, 3, s.x}));
    for (int i = 0; i < 3; i++) {
        NEAR(got[i], s.y[i], 1e-6);
        ck_assert(got[3 + i] >= 0 && got[3 + i] < 1e-6);
    }
    memcpy(s.x + 30, s.x, 3 * sizeof *s.x);
    acgp_result *result;
    FAILS(acgp_lml(prior_of("ou", 0), data_of(s), iterating(1), &result), ACGP_ERROR_NOT_POSITIVE_DEFINITE,
          "at row");
    FAILS(acgp_fit(prior_of("ou", 0), data_of(s), iterating(1), &model), ACGP_ERROR_NOT_POSITIVE_DEFINITE,
          "at row");
}

static int stop_at_the_second(void *user, const acgp_check *check) {
    (void)user;
    return check->iterations == 2;
}

TEST(limits_and_clashes) {
    acgp_data *data = data_of(noisy(row_count(), 0, 14));
    acgp_options *options = iterating(1);
    acgp_result *result;
    acgp_model *model;
    OK(acgp_options_set_progress(options, stop_at_the_second, NULL));
    FAILS(acgp_lml(prior_for(0), data, options, &result), ACGP_ERROR_CANCELLED, "callback");
    FAILS(acgp_lml(prior_for(0), data, iterating(0), &result), ACGP_ERROR_ARGUMENT, "tolerance above 0");
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_EXACT));
    FAILS(acgp_fit(prior_for(0), data, options, &model), ACGP_ERROR_ARGUMENT, "exact gradients");
    OK(acgp_context_set_memory_limit(context, 1 << 19));
    FAILS(acgp_lml(prior_for(0), data, iterating(1), &result), ACGP_ERROR_MEMORY, "of memory for each");
}

HOST_TEST(the_command_names_the_method, 1) {
    const char *path = scratch_path("model"), *table = DATA_DIR "/small-train.csv --method iterative --json";
    cJSON *out = json_of(run("acgp lml %s", table));
    ck_assert(!strcmp(string(out, "method"), "iterative") && number(out, "iterations") > 0);
    out = json_of(run("acgp fit %s -o %s", table, path));
    ck_assert(!strcmp(string(out, "method"), "iterative") && number(out, "iterations") > 0);
    CONTAINS(run("acgp show %s", path).out, text("iterative, in %.0f iterations", number(out, "iterations")));
}

HOST_TEST(scaling_a_model_keeps_its_means_and_scales_its_variances, 2) {
    acgp_data *data = data_of(noisy(600, _i, 15));
    acgp_model *model = approximated(_i, data, false);
    const double *before = predictions(model, data_of(noisy(4, _i, 16)));
    for (int i = 0; i < model->posterior->prior->kernel.term_count; i++)
        model->posterior->prior->kernel.terms[i].fields[FIELD_VARIANCE].at[0] *= 3;
    model->posterior->prior->noise *= 3;
    model->posterior->solver->table->condition(model->posterior, &(conditioning){CHANGE_SCALE, .scale = 3});
    const double *after = predictions(model, data_of(noisy(4, _i, 16)));
    for (int i = 0; i < 4; i++) {
        NEAR(after[i], before[i], 1e-6);
        CLOSE(after[4 + i], 3 * before[4 + i], 1e-6);
    }
}
