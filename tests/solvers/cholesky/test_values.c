/* The likelihood and the paper's bounds, against scikit-learn, the paper's authors' code and the oracle. */
#include "oracle.h"

LOOP_TEST(exact_value_matches_the_reference_at_any_block_size, 4) {
    const cJSON *entry = reference(_i);
    const int64_t sizes[] = {0, 7, 100, 599, 600, 5000};
    for (int i = 0; i < COUNT(sizes); i++) {
        const acgp_summary *s = lml_of(prior_from_json(entry), data_from_file(DATA_DIR "/small-train.csv"),
                                       options_of(0, sizes[i]));
        CLOSE(s->lml, number(entry, "lml"), 1e-10);
        CLOSE(s->logdet_lower, number(entry, "logdet"), 1e-10);
        CLOSE(s->quad_upper, number(entry, "quad"), 1e-10);
        ck_assert(s->stop == ACGP_STOP_EXACT && s->lower == s->lml && s->upper == s->lml &&
                  s->rows_factored == 600);
    }
}

static sample small_train(void) {
    sample s = {600, 3, doubles(1800), doubles(600), NULL};
    char *at = strchr(read_bytes(DATA_DIR "/small-train.csv", NULL), '\n');
    for (int i = 0; i < 2400; i++)
        *(i % 4 == 3 ? &s.y[i / 4] : &s.x[i - i / 4]) = strtod(at + 1, &at);
    return s;
}

typedef struct {
    sample rows;
    int64_t reads, highest;
} source;

static int read_rows(void *user, int64_t count, const int64_t *index, double *x, double *y, double *noise) {
    source *from = user;
    for (int64_t i = 0; i < count; i++) {
        if (index[i] >= from->rows.rows)
            return 1;
        memcpy(x + i * from->rows.inputs, from->rows.x + index[i] * from->rows.inputs,
               from->rows.inputs * sizeof *x);
        y[i] = from->rows.y[index[i]];
        noise[i] = from->rows.noise ? from->rows.noise[index[i]] : 0;
        from->highest = index[i] > from->highest ? index[i] : from->highest;
    }
    from->reads += count;
    return 0;
}

static acgp_options *paper_in_order(double rtol, int64_t block_size) {
    acgp_options *options = options_of(rtol, block_size);
    OK(acgp_options_set_rule(options, ACGP_RULE_PAPER));
    OK(acgp_options_set_shuffle(options, 0));
    return options;
}

LOOP_TEST(paper_bounds_match_the_authors_code, 12) {
    const cJSON *entry = reference(_i / 3),
                *checks = cJSON_GetArrayItem(cJSON_GetObjectItem(entry, "paper_bounds"), _i % 3);
    int64_t rows = strtoll(checks->string, NULL, 10);
    source from = {small_train(), 0, 0};
    acgp_data *data;
    OK(acgp_data_from_callback(context, rows, 3, read_rows, &from, &data));
    acgp_options *options = paper_in_order(0, 100);
    OK(acgp_options_set_max_points(options, 400));
    const acgp_result *result = result_of(prior_from_json(entry), data, options);
    ck_assert_int_eq(acgp_result_summary(result)->checks, 4);
    for (int i = 0; i < 4; i++) {
        const acgp_check *check = acgp_result_check(result, i);
        const cJSON *expected = cJSON_GetArrayItem(checks, i);
        CLOSE((double)check->rows_factored, number(expected, "s"), 0);
        CLOSE(check->logdet_lower, number(expected, "logdet_lower"), 1e-10);
        CLOSE(check->logdet_upper, number(expected, "logdet_upper"), 1e-10);
        CLOSE(check->quad_lower, number(expected, "quad_lower"), 1e-10);
        CLOSE(check->quad_upper, number(expected, "quad_upper"), 1e-10);
        NEAR(check->lower, -(check->logdet_upper + check->quad_upper + (double)rows * log(2 * M_PI)) / 2,
             1e-12);
        CLOSE(check->estimate, (check->lower + check->upper) / 2, 1e-12);
    }
    acgp_data_destroy(data);
}

TEST(an_early_stop_touches_nothing_past_its_last_block) {
    source from = {make_sample(3000, 1, 1), 0, 0};
    acgp_data *data;
    OK(acgp_data_from_callback(context, 3000, 1, read_rows, &from, &data));
    const acgp_summary *s = lml_of(prior_of("se", 0.1), data, paper_in_order(0.3, 100));
    ck_assert(s->stop == ACGP_STOP_TOLERANCE && s->rows_seen == s->rows_factored + 100 &&
              s->rows_seen < 2000);
    ck_assert_int_eq(from.reads, s->rows_seen);
    ck_assert_int_eq(from.highest, s->rows_seen - 1);
    ck_assert_int_eq(s->kernel_entries,
                     s->rows_factored * (s->rows_factored + 1) / 2 + 100 * s->rows_factored);
    ck_assert((s->upper - s->lower) / 2 < 0.3 * fmin(fabs(s->lower), fabs(s->upper)));
    acgp_data_destroy(data);
}

LOOP_TEST(every_kernel_matches_the_oracle, ORACLE_KERNELS) {
    const int inputs[] = {_i < SINGLE_KERNELS ? 1 : 2, 8, 100};
    for (int i = 0; i < COUNT(inputs); i++) {
        sample s = make_sample(131 + 18 * i, inputs[i], _i);
        for (int64_t j = 0; j < s.rows * s.inputs; j++)
            s.x[j] /= sqrt(s.inputs);
        CLOSE(lml_of(prior_of(oracle_kernels[_i].expression, 0.05), data_of(s), options_of(0, 67))->lml,
              oracle_lml(oracle_kernels[_i].function, s, 0.05), 1e-10);
    }
}

static double sloping_mean(void *user, const double *x, int inputs) {
    return *(double *)user * x[inputs - 1];
}

TEST(noise_per_row_and_a_mean_function) {
    sample s = make_sample(301, 2, 2);
    s.noise = doubles(s.rows);
    for (int i = 0; i < s.rows; i++)
        s.noise[i] = 0.01 * (1 + i % 9);
    acgp_prior *prior = prior_of(oracle_kernels[2].expression, 0.02);
    double slope = 0.4;
    OK(acgp_prior_set_mean(prior, 3));
    OK(acgp_prior_set_mean_function(prior, sloping_mean, &slope));
    source from = {s, 0, 0};
    acgp_data *called;
    OK(acgp_data_from_callback(context, s.rows, 2, read_rows, &from, &called));
    double from_arrays = lml_of(prior, data_of(s), options_of(0, 64))->lml,
           from_callback = lml_of(prior, called, options_of(0, 0))->lml;
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] -= 3 + slope * s.x[2 * i + 1];
    CLOSE(from_arrays, oracle_lml(oracle_kernels[2].function, s, 0.02), 1e-10);
    CLOSE(from_callback, from_arrays, 1e-10);
    acgp_data_destroy(called);
}

TEST(floats_with_reversed_and_column_major_strides) {
    enum { N = 90 };
    sample s = make_sample(N, 2, 3);
    float x[2][N], y[N][3];
    for (int64_t i = 0; i < N; i++) {
        s.x[2 * i] = x[0][N - 1 - i] = (float)s.x[2 * i];
        s.x[2 * i + 1] = x[1][N - 1 - i] = (float)s.x[2 * i + 1];
        s.y[i] = y[i][1] = (float)s.y[i];
    }
    acgp_data *data;
    OK(acgp_data_from_arrays(context, N, 2, &(acgp_array){&x[0][N - 1], -1, N, ACGP_SINGLE},
                             &(acgp_array){&y[0][1], 3, 0, ACGP_SINGLE}, NULL, &data));
    CLOSE(lml_of(prior_of(oracle_kernels[0].expression, 0.1), data, NULL)->lml,
          oracle_lml(oracle_kernels[0].function, s, 0.1), 1e-11);
    acgp_data_destroy(data);
}

LOOP_TEST(hard_case_1_a_huge_offset_changes_nothing, RADIAL_KERNELS) {
    const char *const names[] = {"se", "ou", "matern32", "matern52"};
    double near[] = {0, 100}, far[] = {1e13, 1e13 + 100}, y[] = {1, -0.5};
    acgp_prior *prior = prior_of(text("%s(lengthscale=100)", names[_i]), 0.1);
    ck_assert_double_eq(lml_of(prior, data_of((sample){2, 1, far, y}), NULL)->lml,
                        lml_of(prior, data_of((sample){2, 1, near, y}), NULL)->lml);
}

LOOP_TEST(hard_case_2_rows_that_nearly_coincide, RADIAL_KERNELS) {
    sample s = make_sample(40, 3, 4);
    for (int64_t i = 0; i < 3 * s.rows; i++)
        s.x[i] = i < 3 ? -1e9 : 31.55 + 1e-8 * s.x[i];
    CLOSE(lml_of(prior_of(oracle_kernels[_i].expression, 1e-4), data_of(s), NULL)->lml,
          oracle_lml(oracle_kernels[_i].function, s, 1e-4), 1e-10);
}

TEST(hard_case_14_the_same_call_gives_the_same_bits) {
    acgp_data *data = data_of(make_sample(900, 3, 5));
    const acgp_summary *first = lml_of(prior_of("matern52", 0.1), data, options_of(0, 0));
    lml_of(prior_of("ou", 0.3), data, options_of(0, 0));
    ck_assert_double_eq(lml_of(prior_of("matern52", 0.1), data, options_of(0, 0))->lml, first->lml);
}

TEST(hard_case_20_a_value_near_zero_runs_to_the_end_or_to_atol) {
    acgp_prior *prior = prior_from_json(reference(0)); /* log p(y) is 3.29 over 600 rows */
    acgp_data *data = data_from_file(DATA_DIR "/small-train.csv");
    acgp_options *options = options_of(0.01, 100);
    ck_assert_int_eq(lml_of(prior, data, options)->stop, ACGP_STOP_EXACT);
    OK(acgp_options_set_tolerance(options, 0.01, 60));
    OK(acgp_options_set_rule(options, ACGP_RULE_PAPER));
    const acgp_summary *s = lml_of(prior, data, options);
    ck_assert(s->stop == ACGP_STOP_TOLERANCE && s->upper - s->lower <= 120 && fabs(s->lml - 3.29) < 60);
}

LOOP_TEST(extreme_length_scales_give_their_limits, RADIAL_KERNELS) {
    const char *const names[] = {"se", "ou", "matern32", "matern52"};
    sample s = make_sample(30, 2, 6);
    double independent = 0;
    for (int i = 0; i < s.rows; i++)
        independent -= (s.y[i] * s.y[i] / 1.1 + log(2 * M_PI * 1.1)) / 2;
    CLOSE(lml_of(prior_of(text("%s(lengthscale=1e-300)", names[_i]), 0.1), data_of(s), NULL)->lml,
          independent, 1e-12);
    CLOSE(
        lml_of(prior_of(text("%s(lengthscale=1e300, variance=0.75)", names[_i]), 0.1), data_of(s), NULL)->lml,
        oracle_lml(oracle_kernels[7].function, s, 0.1), 1e-12);
}

TEST(the_vector_path_is_the_one_asked_for) {
    const char *wanted = getenv("ACGP_VECTOR_PATH");
    const acgp_info *info;
    OK(acgp_context_info(context, &info));
    CONTAINS(wanted ? wanted : "avx512 avx2 portable", info->vector_path);
}

/* It takes minutes and 10 GB, so it runs only on request. One block holds all the rows but one, which makes a
 * single matrix of over 2^31 elements. OU on an even grid is Markov, and a Kalman filter gives its value. */
LOOP_TEST(hard_case_11_more_than_46340_rows, getenv("ACGP_LONG_RUN") != NULL) {
    sample s = make_sample(46500, 1, 7);
    double mean = 0, variance = 1, expected = 0, decay = exp(-0.125);
    for (int i = 0; i < s.rows; i++) {
        s.x[i] = 0.125 * i;
        double total = variance + 0.5, residual = s.y[i] - mean;
        expected -= (residual * residual / total + log(2 * M_PI * total)) / 2;
        mean = decay * (mean + variance / total * residual);
        variance = 1 + decay * decay * (variance * 0.5 / total - 1);
    }
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *result = lml_of(prior_of("ou", 0.5), data_of(s), options_of(0, s.rows - 1));
    ck_assert_int_eq(result->stop, ACGP_STOP_EXACT);
    CLOSE(result->lml, expected, 1e-5);
}
