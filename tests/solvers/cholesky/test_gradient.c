/* Gradients by the parameters, against scikit-learn and against finite differences. */
#include "oracle.h"

#include "gp/kernel/parameters.h"

static acgp_options *with_gradient(double rtol, int64_t block_size) {
    acgp_options *options = options_of(rtol, block_size);
    OK(acgp_options_set_gradient(options, 1));
    return options;
}

LOOP_TEST(the_gradient_matches_scikit_learn, 8) {
    const cJSON *entry = reference(_i / 2), *expected = cJSON_GetObjectItem(entry, "gradient");
    const acgp_result *result = result_of(prior_from_json(entry), data_from_file(DATA_DIR "/small-train.csv"),
                                          with_gradient(0, _i % 2 ? 77 : 0));
    CLOSE(acgp_result_parameter(result, 0)->gradient[0], number(expected, "variance"), 1e-9);
    for (int d = 0; d < 3; d++)
        CLOSE(acgp_result_parameter(result, 1)->gradient[d], element(expected, "lengthscale", d), 1e-9);
    ck_assert_str_eq(acgp_result_parameter(result, 2)->name, "noise");
    CLOSE(acgp_result_parameter(result, 2)->gradient[0], number(expected, "noise"), 1e-9);
    ck_assert_ptr_null(acgp_result_parameter(result, 4));
}

static void check_differences(acgp_prior *prior, const acgp_data *data) {
    const double step = 1e-5;
    const acgp_result *result = result_of(prior, data, with_gradient(0, 37));
    parameter_layout layout;
    parameters_lay_out(prior, &layout);
    double *values = doubles(layout.count), *slopes = (double *)acgp_result_parameter(result, 0)->gradient;
    parameters_get(prior, &layout, values);
    for (int p = 0; p < layout.count; p++) {
        double centre = values[p], sides[2];
        for (int side = 0; side < 2; side++) {
            double change = side ? step : -step;
            values[p] = p == mean_index(&layout) ? centre + change : centre * exp(change);
            ck_assert(parameters_set(prior, &layout, values, &(fault){0}));
            sides[side] = lml_of(prior, data, options_of(0, 0))->lml;
        }
        values[p] = centre;
        CLOSE(slopes[p], (sides[1] - sides[0]) / (2 * step), 2e-6);
    }
}

LOOP_TEST(every_kernel_matches_finite_differences, ORACLE_KERNELS) {
    for (int seed = 0; seed < 2; seed++) {
        sample s = make_sample(70 + 31 * seed, 2 + seed, 10 * _i + seed);
        s.noise = seed ? doubles(s.rows) : NULL;
        for (int i = 0; s.noise && i < s.rows; i++)
            s.noise[i] = 0.05 * (i % 3);
        check_differences(prior_of(oracle_kernels[_i].expression, 0.2), data_of(s));
    }
}

TEST(one_parameter_per_axis_past_a_staged_tile) {
    const char *list = "[3,4,5,6,7,8,9,3,4,5,6,7,8,9,3,4,5,6,7]";
    check_differences(
        prior_of(text("periodic(period=%s, lengthscale=%s) + linear(lengthscale=%s)", list, list, list), 0.2),
        data_of(make_sample(45, 19, 1)));
}

LOOP_TEST(hard_case_3_repeated_rows, RADIAL_KERNELS) {
    sample s = make_sample(60, 2, 2);
    memcpy(s.x + 60, s.x, 60 * sizeof *s.x);
    check_differences(prior_of(oracle_kernels[_i].expression, 0.2), data_of(s));
}

TEST(after_an_early_stop_it_is_the_scaled_gradient_of_the_subset) {
    sample s = make_sample(900, 2, 3);
    acgp_options *options = with_gradient(0.01, 100);
    OK(acgp_options_set_shuffle(options, 0));
    OK(acgp_options_set_max_points(options, 300));
    const acgp_result *stopped = result_of(prior_of("se", 0.1), data_of(s), options);
    s.rows = 300;
    const acgp_result *subset = result_of(prior_of("se", 0.1), data_of(s), with_gradient(0, 0));
    CLOSE(acgp_result_summary(stopped)->subset_lml, 3 * acgp_result_summary(subset)->lml, 1e-10);
    CLOSE(acgp_result_parameter(stopped, 1)->gradient[0], 3 * acgp_result_parameter(subset, 1)->gradient[0],
          1e-9);
}

TEST(single_precision_gives_nearly_the_same) {
    acgp_data *data = data_of(make_sample(400, 2, 4));
    acgp_prior *prior = prior_of(oracle_kernels[9].expression, 0.3);
    const acgp_result *wide = result_of(prior, data, with_gradient(0, 0));
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_result *narrow = result_of(prior, data, with_gradient(0, 0));
    ck_assert_int_eq(acgp_result_summary(narrow)->precision, ACGP_SINGLE);
    for (int i = 0; acgp_result_parameter(wide, i); i++)
        CLOSE(acgp_result_parameter(narrow, i)->gradient[0], acgp_result_parameter(wide, i)->gradient[0],
              1e-3);
}

/* The limit is the factor's panels and a tenth more; one stored derivative would take twice the triangle. */
TEST(hard_case_12_sixty_length_scales_take_no_more_memory) {
    sample s = make_sample(scaled_down() ? 1500 : 4000, 60, 5);
    double *lengthscale = doubles(60);
    for (int d = 0; d < 60; d++)
        lengthscale[d] = 10;
    acgp_prior *prior = prior_of("matern32(lengthscale=10)", 0.1);
    uint64_t limit = 4 * s.rows * s.rows * 11 / 10 + 2048 * s.rows + (2 << 20);
    /* A card sets an eighth aside for its libraries' workspaces. */
    bool on_card = backend_under_test() == ACGP_BACKEND_CUDA && !emulated();
    OK(acgp_context_set_memory_limit(context, on_card ? limit / 7 * 8 : limit));
    double shared =
               acgp_result_parameter(result_of(prior, data_of(s), with_gradient(0, 256)), 1)->gradient[0],
           total = 0;
    OK(acgp_prior_set_lengthscale(prior, 60, lengthscale));
    const acgp_result *result = result_of(prior, data_of(s), with_gradient(0, 256));
    ck_assert_int_eq(acgp_result_summary(result)->stop, ACGP_STOP_EXACT);
    for (int d = 0; d < 60; d++)
        total += acgp_result_parameter(result, 1)->gradient[d];
    CLOSE(total, shared, 1e-9);
}

static int host_kernel(void *user, const acgp_kernel_block *b) {
    for (int64_t j = 0; j < b->columns && !*(int *)user; j++)
        for (int64_t i = 0; i < b->rows; i++)
            ((double *)b->out)[j * b->ld + i] = exp(-fabs(b->x[b->x_ld + i] - b->z[b->z_ld + j]));
    return *(int *)user;
}

/* test_pipeline.c has the same on the device. */
LOOP_TEST(a_custom_kernel_within_an_expression, backend_under_test() != ACGP_BACKEND_CUDA) {
    int code = 0;
    acgp_data *data = data_of(make_sample(150, 2, 6)), *points = data_of(make_sample(5, 2, 7));
    acgp_prior *prior = prior_of("se(variance=1,lengthscale=1)*custom(variance=2)+custom(variance=1)", 0.1),
               *twin = prior_of("se(variance=1,lengthscale=1)*ou(variance=2,lengthscale=1,columns=2)+ou("
                                "variance=1,lengthscale=1,columns=2)",
                                0.1);
    acgp_result *none;
    FAILS(acgp_lml(prior, data, NULL, &none), ACGP_ERROR_ARGUMENT, "acgp_prior_set_custom_kernel");
    OK(acgp_prior_set_custom_kernel(prior, host_kernel, &code));
    CLOSE(lml_of(prior, data, options_of(0, 64))->lml, lml_of(twin, data, NULL)->lml, 1e-11);
    double *got = predictions(conditioned(prior, data), points),
           *expected = predictions(conditioned(twin, data), points);
    for (int i = 0; i < 10; i++)
        CLOSE(got[i], expected[i], 1e-10);
    check_differences(prior, data);
    code = 7;
    FAILS(acgp_lml(prior, data, NULL, &none), ACGP_ERROR_CALLBACK, "returned 7");
}
