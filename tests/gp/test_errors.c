/* Bad input, caps and cancelling: a clear status, and a context that still works. */
#include "support.h"

static acgp_status try_lml(const acgp_prior *prior, const acgp_data *data, const acgp_options *options) {
    acgp_result *result;
    acgp_status status = acgp_lml(prior, data, options, &result);
    ck_assert((status == ACGP_OK) == (result != NULL));
    acgp_result_destroy(result);
    return status;
}

LOOP_TEST(hard_case_5_identical_rows_without_noise, 6) {
    double x[] = {0.3, 0.3, 0.3, 0.3}, y[] = {1, 1, 1, 1};
    acgp_prior *prior = prior_of(text("se(variance=%.17g)", 1 + 0.37 * _i), 0);
    acgp_options *options = options_of(0, _i % 2 ? 2 : 0);
    OK(acgp_options_set_shuffle(options, 0));
    FAILS(try_lml(prior, data_of((sample){4, 1, x, y}), options), ACGP_ERROR_NOT_POSITIVE_DEFINITE,
          "at row 2,");
    CONTAINS(acgp_context_message(context), "raise the noise");
    OK(acgp_prior_set_noise(prior, 1e-6));
    OK(try_lml(prior, data_of((sample){4, 1, x, y}), options));
}

TEST(a_failed_pivot_deep_in_a_block_is_named) {
    sample s = make_sample(500, 4, 1);
    memcpy(s.x + 4L * 430, s.x + 4L * 10, 4 * sizeof *s.x);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_shuffle(options, 0));
    FAILS(try_lml(prior_of("ou", 0), data_of(s), options), ACGP_ERROR_NOT_POSITIVE_DEFINITE, "at row 431,");
}

LOOP_TEST(no_noise_is_fine_for_distinct_rows_but_bounds_nothing, 2) {
    acgp_data *data = data_of(make_sample(300, 4, 1));
    acgp_options *options = options_of(0.01, 50);
    OK(acgp_options_set_rule(options, _i ? ACGP_RULE_PAPER : ACGP_RULE_CALIBRATED));
    OK(acgp_options_set_max_points(options, 100));
    const acgp_summary *s = lml_of(prior_of("ou", 0), data, options);
    ck_assert(isfinite(s->lml) && s->lower < s->lml && s->lml < s->upper);
    CLOSE(lml_of(prior_of("ou", 0), data, options_of(0, 50))->lml,
          lml_of(prior_of("ou", 1e-14), data, options_of(0, 0))->lml, 1e-9);
}

LOOP_TEST(hard_case_7_a_value_that_is_not_finite_is_named, 4) {
    sample s = make_sample(400, 2, 2);
    s.noise = doubles(s.rows);
    double *places[] = {&s.x[2 * 316 + 1], &s.x[2L * 316], &s.y[316], &s.noise[316]};
    const double values[] = {NAN, INFINITY, -INFINITY, -1};
    const char *const words[] = {"row 317: input 2 is NaN", "row 317: input 1 is inf", "row 317: the target",
                                 "row 317: the noise"};
    *places[_i] = values[_i];
    FAILS(try_lml(prior_of("se", 0.1), data_of(s), options_of(0, 64)), ACGP_ERROR_DATA, words[_i]);
}

TEST(an_overflow_is_an_error_and_not_a_result) {
    sample s = make_sample(20, 1, 2);
    s.y[3] = 1e200;
    FAILS(try_lml(prior_of("se", 0.1), data_of(s), NULL), ACGP_ERROR_NOT_POSITIVE_DEFINITE, "overflows");
}

TEST(bad_parameters_are_named_and_change_nothing) {
    acgp_prior *prior = prior_of("se", 0.1);
    acgp_options *options = options_of(0, 0);
    acgp_data *data = data_of(make_sample(20, 3, 3)), *none;
    double before = lml_of(prior, data, options)->lml;
    FAILS(acgp_prior_set_variance(prior, 0), ACGP_ERROR_ARGUMENT, "variance of se is 0");
    FAILS(acgp_prior_set_noise(prior, -1), ACGP_ERROR_ARGUMENT, "noise is -1");
    FAILS(acgp_prior_set_mean(prior, NAN), ACGP_ERROR_ARGUMENT, "mean");
    FAILS(acgp_prior_set_lengthscale(prior, 3, (double[]){2, -1, 2}), ACGP_ERROR_ARGUMENT,
          "lengthscale of se is -1");
    FAILS(acgp_options_set_tolerance(options, NAN, 0), ACGP_ERROR_ARGUMENT, "rtol");
    FAILS(acgp_options_set_block_size(options, 1), ACGP_ERROR_ARGUMENT, "block size");
    FAILS(acgp_context_set_threads(context, -2), ACGP_ERROR_ARGUMENT, "threads");
    FAILS(acgp_data_create(context, 0, 1, &before, &before, &none), ACGP_ERROR_ARGUMENT, "at least one row");
    FAILS(acgp_data_create(context, 1, 1, NULL, &before, &none), ACGP_ERROR_ARGUMENT, "x are NULL");
    FAILS(try_lml(prior, NULL, NULL), ACGP_ERROR_ARGUMENT, "needs data");
    FAILS(try_lml(prior, data_of((sample){1, 1, &before, NULL}), NULL), ACGP_ERROR_ARGUMENT, "no targets");
    FAILS(try_lml(prior_of("se(lengthscale=[1,2])", 1), data, NULL), ACGP_ERROR_ARGUMENT,
          "2 values for 3 inputs");
    FAILS(try_lml(prior_of("se(columns=4)", 1), data, NULL), ACGP_ERROR_ARGUMENT, "column 4");
    ck_assert_double_eq(lml_of(prior, data, options)->lml, before);
}

static const char *const bad_kernels[][2] = {
    {"", "expected se"},
    {"gauss", "character 1"},
    {"se+", "character 4"},
    {"se ou", "or the end"},
    {"(se", "\")\""},
    {"se(period=1)", "has no period"},
    {"se(lengthscale=1,2)", "brackets"},
    {"se(variance=1,variance=2)", "twice"},
    {"se(lengthscale=[1,)", "a number"},
    {"se(variance=[1,2])", "2 values"},
    {"se(columns=0.5)", "counted from 1"},
    {"((((((((((((((((((((((((((((((((((se", "nests more than 32"},
};

LOOP_TEST(bad_kernel_expressions, COUNT(bad_kernels)) {
    acgp_prior *prior;
    FAILS(acgp_prior_create(context, bad_kernels[_i][0], &prior), ACGP_ERROR_ARGUMENT, bad_kernels[_i][1]);
    ck_assert_ptr_null(prior);
}

static int cancel_at_the_third(void *user, const acgp_check *check) {
    return check->rows_factored > 0 && ++*(int *)user == 3;
}

TEST(the_progress_callback_can_cancel) {
    int calls = 0;
    acgp_options *options = options_of(0, 50);
    acgp_data *data = data_of(make_sample(500, 2, 4));
    OK(acgp_options_set_progress(options, cancel_at_the_third, &calls));
    FAILS(try_lml(prior_of("se", 0.1), data, options), ACGP_ERROR_CANCELLED, "cancelled");
    ck_assert_int_eq(calls, 3);
    OK(try_lml(prior_of("se", 0.1), data, options));
}

static int refuse(void *user, int64_t count, const int64_t *index, double *x, double *y, double *noise) {
    (void)user, (void)count, (void)index, (void)x, (void)y, (void)noise;
    return 42;
}

TEST(a_failing_row_callback) {
    acgp_data *data;
    OK(acgp_data_from_callback(context, INT64_MAX, 1, refuse, NULL, &data));
    FAILS(try_lml(prior_of("se", 0.1), data, NULL), ACGP_ERROR_CALLBACK, "returned 42");
    acgp_data_destroy(data);
}

LOOP_TEST(the_cap_on_rows_gives_an_interval_and_a_warning, 4) {
    const int64_t caps[] = {1, 257, 512, 699};
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_max_points(options, caps[_i]));
    const acgp_summary *s = lml_of(prior_of("ou", 0.1), data_of(make_sample(700, 2, 5)), options);
    CONTAINS(acgp_context_warning(context), "raise max_points");
    ck_assert(s->stop == ACGP_STOP_MAX_POINTS && s->rows_factored == caps[_i] && s->lower <= s->lml &&
              s->lml <= s->upper);
}

TEST(the_end_of_memory_acts_like_the_cap) {
    acgp_data *data = data_of(make_sample(4000, 2, 6));
    OK(acgp_context_set_memory_limit(context, 12 << 20));
    const acgp_summary *s = lml_of(prior_of("ou", 0.1), data, options_of(0, 0));
    CONTAINS(acgp_context_warning(context), "memory holds no more");
    ck_assert(s->stop == ACGP_STOP_MAX_POINTS && s->rows_factored >= 512 && s->rows_factored <= 1536 &&
              s->lower < s->upper);
    OK(acgp_context_set_memory_limit(context, 100000));
    FAILS(try_lml(prior_of("ou", 0.1), data, NULL), ACGP_ERROR_MEMORY, "first block");
}

TEST(the_version_macros_agree_with_the_library) {
    ck_assert_str_eq(acgp_version(), text("%d.%d.%d", ACGP_VERSION_NUMBER / 10000,
                                          ACGP_VERSION_NUMBER / 100 % 100, ACGP_VERSION_NUMBER % 100));
}
