/* The choice between neighbours and the exact factor, and a fit that is cut short. */
#include "support.h"

static acgp_options *defaults(void) {
    return strategy_of(ACGP_STRATEGY_STAGED);
}

/* A wave of `cycles` along the first input, over a trend along the second, with noise of deviation 0.1. */
static sample wave(int64_t rows, double cycles, uint64_t seed) {
    sample s = make_sample(rows, 2, seed), other = make_sample(rows, 1, seed + 99);
    for (int64_t i = 0; i < rows; i++)
        s.y[i] = sin(cycles * s.x[2 * i]) + 0.3 * s.x[2 * i + 1] + 0.1 * sqrt(2) * sin(1e5 * other.x[i]);
    return s;
}

static double rmse_on(acgp_model *model, sample s) {
    double rmse;
    OK(acgp_score(model, data_of(s), &rmse, NULL));
    return rmse;
}

TEST(large_rough_data_gets_neighbours_and_keeps_every_row) {
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(wave(20000, 150, 1)), NULL);
    const acgp_model_info *info = acgp_model_describe(model);
    ck_assert(info->neighbours > 0 && info->rows_factored == 20000 && info->converged);
    CONTAINS(info->reason, "as good as more");
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_double_lt(rmse_on(model, wave(2000, 150, 2)), 0.12);
}

LOOP_TEST(small_or_capped_data_stays_exact, 3) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_context_set_memory_limit(context, 8 << 20));
    OK(acgp_options_set_max_points(options, _i == 1 ? 300 : 0));
    OK(acgp_options_set_method(options, _i == 2 ? ACGP_METHOD_EXACT : ACGP_METHOD_AUTO));
    const acgp_model_info *info = acgp_model_describe(
        fitted(prior_of("se", 0.1), data_of(make_sample(_i ? 20000 : 500, 2, 1)), options));
    ck_assert(info->neighbours == 0 && info->rows_factored < 2000);
}

TEST(past_memory_every_row_is_still_used) {
    OK(acgp_context_set_memory_limit(context, 8 << 20));
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(wave(6000, 60, 1)), NULL);
    ck_assert_int_eq(acgp_model_describe(model)->rows_factored, 6000);
    ck_assert_double_lt(rmse_on(model, wave(2000, 60, 2)), 0.12);
}

/* With a smooth kernel in many inputs, every row tells of every point. */
TEST(past_memory_held_out_rows_decide_where_neighbours_fall_short) {
    sample s = make_sample(3000, 12, 1);
    OK(acgp_context_set_memory_limit(context, 11 << 20));
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = s.x[12 * i] * s.x[12 * i + 1] * s.x[12 * i + 2];
    const acgp_model_info *info =
        acgp_model_describe(conditioned(prior_of("se(lengthscale=8,variance=1000)", 1e-6), data_of(s)));
    CONTAINS(info->reason, "on held-out rows");
    ck_assert(info->neighbours == 0 && info->rows_factored > 1500 && info->rows_factored < 3000);
    OK(acgp_context_set_memory_limit(context, 36 << 20)); /* which holds iterations, but no factor */
    info = acgp_model_describe(conditioned(prior_of("se(lengthscale=8,variance=1000)", 1e-6), data_of(s)));
    ck_assert(info->method == ACGP_METHOD_ITERATIVE && info->rows_factored == 3000);
}

/* However little time there is, the model is whole and the user is told. */
LOOP_TEST(a_fit_without_time_still_gives_a_model, 3) {
    acgp_options *options = defaults();
    OK(acgp_options_set_method(options, (acgp_method)_i));
    OK(acgp_options_set_max_seconds(options, 1e-6));
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(wave(30000, 1, 1)), options);
    CONTAINS(acgp_context_warning(context), "time ran out");
    ck_assert(!acgp_model_describe(model)->converged);
    ck_assert_double_lt(rmse_on(model, wave(500, 1, 2)), 0.5);
}

static int stop_when(void *user, const acgp_fit_step *step) {
    return *(int *)user == 0 ? step->evaluations > 3 : step->expected_seconds > 0;
}

LOOP_TEST(an_interrupted_fit_keeps_its_best, 2) {
    acgp_options *options = defaults();
    OK(acgp_options_set_fit_progress(options, stop_when, &_i));
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(wave(14000, 1, 1)), options);
    CONTAINS(acgp_context_warning(context), "interrupted");
    ck_assert_int_eq(acgp_model_describe(model)->rows_factored, 14000);
    ck_assert_double_lt(rmse_on(model, wave(500, 1, 2)), 0.2);
}

TEST(settings_that_clash_are_refused) {
    acgp_options *options = defaults();
    acgp_data *data = data_of(make_sample(20, 1, 1));
    acgp_model *model;
    FAILS(acgp_options_set_neighbours(options, -1), ACGP_ERROR_ARGUMENT, "neighbours");
    FAILS(acgp_options_set_max_seconds(options, NAN), ACGP_ERROR_ARGUMENT, "seconds");
    OK(acgp_options_set_neighbours(options, 8));
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_PAPER));
    FAILS(acgp_fit(prior_of("se", NAN), data, options, &model), ACGP_ERROR_ARGUMENT, "paper's strategy");
    OK(acgp_options_set_method(options, ACGP_METHOD_EXACT));
    FAILS(acgp_fit(prior_of("se", NAN), data, options, &model), ACGP_ERROR_ARGUMENT, "has no neighbours");
}

TEST(the_command_says_what_it_chose) {
    const char *path = scratch_path("model");
    cJSON *out = json_of(
        run("acgp fit " DATA_DIR "/small-train.csv --neighbours 20 --max-seconds 100 --json -o %s", path));
    ck_assert_str_eq(string(out, "method"), "neighbours");
    CLOSE(number(out, "neighbours"), 20, 0);
    CONTAINS(run("acgp show %s", path).out, "20 neighbours");
    ck_assert_str_eq(
        string(json_of(run("acgp fit " DATA_DIR "/small-train.csv --json -o %s", path)), "method"), "exact");
}

/* Rows that stay exact, and rows that get neighbours, with and without a search. */
LOOP_TEST(a_limit_that_does_not_bind_changes_no_bit, 4) {
    acgp_data *data = data_of(wave(_i / 2 ? 13000 : 2200, 150, 1));
    acgp_prior *prior = prior_of("matern32(lengthscale=[0.03,30])", 0.01);
    acgp_options *options = _i % 2 ? strategy_of(ACGP_STRATEGY_NONE) : defaults();
    OK(acgp_options_set_method(options, _i == 3 ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_AUTO));
    const acgp_model_info *free_run = acgp_model_describe(fitted(prior, data, options));
    OK(acgp_options_set_max_seconds(options, 1e5));
    const acgp_model_info *limited = acgp_model_describe(fitted(prior, data, options));
    ck_assert_str_eq(limited->kernel, free_run->kernel);
    ck_assert(limited->lml == free_run->lml && limited->neighbours == free_run->neighbours);
}
