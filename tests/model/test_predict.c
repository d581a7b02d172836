/* Predictions, against scikit-learn, the oracle and finite differences. */
#include "oracle.h"

static acgp_prior *zero_mean(const char *kernel, double noise) {
    acgp_prior *prior = prior_of(kernel, noise);
    OK(acgp_prior_set_mean(prior, 0));
    return prior;
}

LOOP_TEST(predictions_match_scikit_learn, 4) {
    const cJSON *entry = reference(_i);
    acgp_model *model = conditioned(prior_from_json(entry), data_from_file(DATA_DIR "/small-train.csv"));
    double *got = predictions(model, data_from_file(DATA_DIR "/small-test.csv"));
    for (int i = 0; i < 10; i++) {
        CLOSE(got[i], element(entry, "mean", i), 1e-10);
        CLOSE(sqrt(got[10 + i]), element(entry, "latent_std", i), 1e-10);
    }
}

LOOP_TEST(means_and_covariances_match_the_oracle, ORACLE_KERNELS) {
    enum { POINTS = 23 };
    sample s = make_sample(290, 2, _i), at = make_sample(POINTS, 2, 100);
    double mean[POINTS], expected[POINTS][POINTS], covariance[POINTS][POINTS], observed[POINTS];
    oracle_predict(oracle_kernels[_i].function, s, 0.1, at, mean, &expected[0][0]);
    acgp_model *model = conditioned(zero_mean(oracle_kernels[_i].expression, 0.1), data_of(s));
    at.noise = doubles(POINTS);
    at.noise[3] = 2;
    at.y[5] = NAN; /* targets are not used */
    double *got = predictions(model, data_of(at));
    OK(acgp_predict(model, data_of(at), ACGP_HOST, NULL, NULL, observed));
    OK(acgp_predict_covariance(model, data_of(at), ACGP_HOST, &covariance[0][0]));
    for (int i = 0; i < POINTS; i++) {
        CLOSE(got[i], mean[i], 1e-10);
        CLOSE(got[POINTS + i], expected[i][i], 1e-10);
        CLOSE(observed[i], expected[i][i] + 0.1 + at.noise[i], 1e-10);
        for (int j = 0; j < POINTS; j++)
            NEAR(covariance[i][j], expected[i][j], 1e-10);
    }
}

static void check_input_slopes(acgp_model *model, sample at, double step, double tolerance) {
    double *mean = doubles(at.rows * at.inputs), *variance = doubles(at.rows * at.inputs);
    OK(acgp_predict_gradient(model, data_of(at), ACGP_HOST, mean, variance));
    for (int d = 0; d < at.inputs; d++) {
        double *sides[2];
        for (int side = 0; side < 2; side++) {
            sample moved = {at.rows, at.inputs,
                            memcpy(doubles(at.rows * at.inputs), at.x, at.rows * at.inputs * sizeof(double)),
                            NULL};
            for (int64_t i = 0; i < at.rows; i++)
                moved.x[i * at.inputs + d] += side ? step : -step;
            sides[side] = predictions(model, data_of(moved));
        }
        for (int64_t i = 0; i < at.rows; i++) {
            NEAR(mean[i * at.inputs + d], (sides[1][i] - sides[0][i]) / (2 * step), tolerance);
            /* The difference has the rounding of two variances. */
            double slope = (sides[1][at.rows + i] - sides[0][at.rows + i]) / (2 * step);
            NEAR(variance[i * at.inputs + d], slope, tolerance * fabs(slope) + 2e-15 / step);
        }
    }
}

/* At the kink of OU, the central difference is the mean of the two slopes, and so is the gradient. */
LOOP_TEST(hard_case_4_input_gradients_on_and_off_the_training_rows, ORACLE_KERNELS) {
    sample s = make_sample(270, 2, _i), at = make_sample(9, 2, 101);
    memcpy(at.x, s.x, 4 * sizeof *at.x);
    check_input_slopes(conditioned(prior_of(oracle_kernels[_i].expression, 0.1), data_of(s)), at, 1e-7, 2e-5);
}

TEST(hard_case_18_input_gradients_are_in_the_callers_units) {
    sample s = make_sample(120, 2, 1);
    for (int64_t i = 0; i < s.rows; i++) {
        s.x[2 * i] = 5000 + 300 * s.x[2 * i];
        s.y[i] = 1e4 * s.y[i] - 7e5;
    }
    acgp_model *model = fitted(prior_of("se", NAN), data_of(s), NULL);
    s.rows = 5;
    check_input_slopes(model, s, 1e-3, 1e-3);
}

TEST(hard_case_6_variances_stay_above_zero) {
    sample s = make_sample(10, 1, 2);
    double *got = predictions(
        conditioned(prior_of("linear(variance=1)*linear(variance=1)", 1e-10), data_of(s)), data_of(s));
    for (int i = 0; i < 10; i++)
        ck_assert(got[10 + i] >= 0 && got[10 + i] < 1e-9);
}

TEST(hard_case_9_samples_at_dense_points) {
    enum { POINTS = 1000, DRAWS = 1500 };
    sample s = make_sample(6, 1, 3), at = {POINTS, 1, doubles(POINTS), NULL};
    for (int i = 0; i < POINTS; i++)
        at.x[i] = 6.0 * i / POINTS - 3;
    double *draws = doubles((int64_t)DRAWS * POINTS), *mean = doubles(POINTS),
           *covariance = doubles((int64_t)POINTS * POINTS);
    oracle_predict(oracle_kernels[0].function, s, 0.1, at, mean, covariance);
    OK(acgp_sample(conditioned(prior_of(oracle_kernels[0].expression, 0.1), data_of(s)), data_of(at), DRAWS,
                   4, ACGP_HOST, draws));
    CONTAINS(acgp_context_warning(context), "jitter");
    for (int64_t i = 0; i < POINTS; i += 111) {
        int64_t j = (i + 150) % POINTS;
        double first = 0, second = 0, spread = sqrt(covariance[i * POINTS + i] * covariance[j * POINTS + j]);
        for (const double *draw = draws; draw < draws + (int64_t)DRAWS * POINTS; draw += POINTS) {
            first += (draw[i] - mean[i]) / DRAWS;
            second += (draw[i] - mean[i]) * (draw[j] - mean[j]) / DRAWS;
        }
        NEAR(first, 0, 4 * sqrt(covariance[i * POINTS + i] / DRAWS));
        NEAR(second, covariance[i * POINTS + j], 4 * spread * sqrt(2.0 / DRAWS));
    }
}

TEST(hard_case_10_a_periodic_kernel_on_a_grid) {
    sample s = make_sample(16, 2, 4);
    for (int64_t i = 0; i < 16; i++) {
        s.x[2 * i] = (double)(i & 3);
        s.x[2 * i + 1] = (double)(i >> 2);
    }
    CLOSE(lml_of(prior_of(oracle_kernels[5].expression, 1e-6), data_of(s), NULL)->lml,
          oracle_lml(oracle_kernels[5].function, s, 1e-6), 1e-7);
}

TEST(hard_case_13_many_points_in_bounded_memory) {
    int64_t count = scaled_down() ? 30000 : 1500000;
    sample s = make_sample(800, 1, 5), at = {count, 1, doubles(count), NULL};
    for (int64_t i = 0; i < count; i++)
        at.x[i] = s.x[i % 7];
    OK(acgp_context_set_memory_limit(context, 24 << 20));
    acgp_model *model = conditioned(prior_of("se", 0.1), data_of(s));
    double *mean = doubles(count);
    OK(acgp_predict(model, data_of(at), ACGP_HOST, mean, NULL, NULL));
    at.rows /= 5; /* their kernel matrix is still many times the limit */
    double *got = predictions(model, data_of(at));
    CLOSE(mean[count - 1], got[(count - 1) % 7], 1e-12);
    CLOSE(got[2 * at.rows - 1], got[at.rows + (at.rows - 1) % 7], 1e-12);
    ck_assert(got[at.rows] > 0 && fabs(got[0] - s.y[0]) < 1.5);
}

static acgp_data *rows_of(sample s, int64_t first, int64_t count) {
    return data_of((sample){count, s.inputs, s.x + first * s.inputs, s.y + first, NULL});
}

TEST(hard_case_15_added_rows_leave_nothing_stale) {
    sample s = make_sample(700, 2, 6);
    acgp_prior *prior = zero_mean(oracle_kernels[8].expression, 0.1);
    acgp_data *points = data_of(make_sample(8, 2, 7));
    acgp_model *model = conditioned(prior, rows_of(s, 0, 300)), *fresh = conditioned(prior, data_of(s));
    double *before = predictions(model, points), *expected = predictions(fresh, points);
    sample bad = make_sample(5, 2, 8);
    bad.y[4] = NAN;
    FAILS(acgp_model_add_rows(model, data_of(bad)), ACGP_ERROR_DATA, "row 5");
    ck_assert_mem_eq(predictions(model, points), before, 16 * sizeof(double));
    OK(acgp_model_add_rows(model, rows_of(s, 300, 1)));
    OK(acgp_model_add_rows(model, rows_of(s, 301, 399)));
    double *got = predictions(model, points);
    for (int i = 0; i < 16; i++)
        CLOSE(got[i], expected[i], 1e-10);
    CLOSE(acgp_model_describe(model)->lml, acgp_model_describe(fresh)->lml, 1e-10);
    ck_assert(acgp_model_describe(model)->rows_factored == 700 &&
              acgp_model_describe(model)->row_index[699] == 699);
}

TEST(a_row_that_cannot_be_added_leaves_the_model_whole) {
    sample s = make_sample(20, 2, 9);
    acgp_model *model = conditioned(prior_of("ou", 0), data_of(s));
    double *before = predictions(model, data_of(make_sample(3, 2, 1)));
    FAILS(acgp_model_add_rows(model, rows_of(s, 4, 1)), ACGP_ERROR_NOT_POSITIVE_DEFINITE, "row 21");
    ck_assert_mem_eq(predictions(model, data_of(make_sample(3, 2, 1))), before, 6 * sizeof(double));
    FAILS(acgp_predict(model, data_of(make_sample(3, 1, 1)), ACGP_HOST, before, NULL, NULL),
          ACGP_ERROR_ARGUMENT, "has 1 inputs");
}

TEST(leave_one_out_matches_leaving_one_out) {
    enum { ROWS = 300 };
    sample s = make_sample(ROWS, 2, 10);
    double mean[ROWS], variance[ROWS], expected_mean, expected_variance;
    OK(acgp_leave_one_out(conditioned(prior_of(oracle_kernels[2].expression, 0.1), data_of(s)), ACGP_HOST,
                          mean, variance));
    for (int64_t last = 0; last < 2; last++) {
        int64_t out = last * (ROWS - 1);
        sample others = {ROWS - 1, 2, s.x + 2 * (1 - last), s.y + (1 - last), NULL},
               at = {1, 2, s.x + 2 * out, NULL};
        oracle_predict(oracle_kernels[2].function, others, 0.1, at, &expected_mean, &expected_variance);
        CLOSE(mean[out], expected_mean, 1e-10);
        CLOSE(variance[out], expected_variance + 0.1, 1e-10);
    }
}

static double ramp(void *user, const double *x, int inputs) {
    (void)user, (void)inputs;
    return 3 * x[0];
}

TEST(far_from_the_data_the_mean_is_the_priors) {
    acgp_prior *prior = prior_of("se(variance=2)", 0.1);
    OK(acgp_prior_set_mean(prior, 5));
    OK(acgp_prior_set_mean_function(prior, ramp, NULL));
    double *got = predictions(conditioned(prior, data_of(make_sample(30, 1, 11))),
                              data_of((sample){1, 1, (double[]){1000}, (double[]){9}}));
    CLOSE(got[0], 3005, 1e-14);
    CLOSE(got[1], 2, 1e-14);
}

TEST(samples_are_never_nan) {
    acgp_model *model = conditioned(prior_of("linear*linear", 0.1), data_of(make_sample(10, 1, 1)));
    FAILS(acgp_sample(model, data_of((sample){2, 1, (double[]){1, 1e100}}), 1, 0, ACGP_HOST, doubles(2)),
          ACGP_ERROR_NOT_POSITIVE_DEFINITE, "not finite");
}

TEST(live_models_make_room_for_each_other) {
    uint64_t limit = scaled_down() ? 3 << 19 : 5 << 20;
    OK(acgp_context_set_memory_limit(context, limit));
    sample s = make_sample(scaled_down() ? 300 : 700, 1, 1);
    acgp_data *data = data_of(s), *points = data_of(make_sample(3, 1, 2));
    enum { MODELS = 8 };
    acgp_model *models[MODELS];
    for (int i = 0; i < MODELS; i++) {
        models[i] = conditioned(prior_of(oracle_kernels[0].expression, 0.1), data);
        ck_assert_int_eq(acgp_model_describe(models[i])->rows_factored, s.rows);
    }
    double expected = predictions(models[7], points)[4];
    for (int i = 0; i < MODELS; i++)
        CLOSE(predictions(models[i], points)[4], expected, 1e-12);
    const acgp_info *info;
    for (int i = 0; i < MODELS; i++)
        OK(acgp_model_release_memory(models[i]));
    OK(acgp_context_info(context, &info));
    /* CUDA sets an eighth aside for its workspaces. */
    ck_assert_uint_eq(info->memory, backend_under_test() == ACGP_BACKEND_CUDA ? limit / 8 * 7 : limit);
}

/* Errors of 0 and 3 deviations. The two ranked scores are SciPy's integrals. */
TEST(predictions_that_the_caller_holds_are_scored) {
    const acgp_scores *got;
    double targets[] = {1, 8}, means[] = {1, 2}, variances[] = {1, 4};
    OK(acgp_score_predictions(context, 2, targets, means, variances, &got));
    CLOSE(got->rmse, sqrt(18), 1e-14);
    CLOSE(got->nlpd, (log(2 * M_PI) + 4.5 + log(2)) / 2, 1e-14);
    CLOSE(got->crps, (0.233695 + 4.873149) / 2, 1e-6);
    ck_assert(got->rows == 2 && got->mae == 3 && got->coverage == 0.5);
    targets[1] = NAN;
    ck_assert(acgp_score_predictions(context, 2, targets, means, variances, &got) == ACGP_ERROR_DATA && !got);
    CONTAINS(acgp_context_message(context), "row 2");
}
