/* Fitting: the optimum, its invariances, and what happens on the way. */
#include "support.h"

#include "base/random.h"
#include "fit/optimiser/minimise.h"

static double parameter(const acgp_model *model, int index, int d) {
    return acgp_model_parameter(model, index)->values[d];
}

static double per_row(const acgp_model *model) {
    return acgp_model_describe(model)->lml / (double)acgp_model_describe(model)->rows_factored;
}

TEST(the_strategies_agree_and_find_the_noise_and_the_idle_input) {
    int rows = scaled_down() ? 200 : 1400;
    acgp_data *data = data_of(make_sample(rows, 3, 1));
    acgp_options *plain = strategy_of(ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_priors(plain, ACGP_PRIORS_NONE)); /* as the others have */
    acgp_model *staged = fitted(prior_of("se", NAN), data, plain),
               *exact = fitted(prior_of("se", NAN), data, strategy_of(ACGP_STRATEGY_EXACT));
    CLOSE(per_row(staged), per_row(exact), 1e-3);
    CLOSE(per_row(fitted(prior_of("se", NAN), data, strategy_of(ACGP_STRATEGY_PAPER))), per_row(exact), 5e-3);
    NEAR(acgp_model_describe(staged)->noise, 0.09, 3 * 0.09 * sqrt(2.0 / rows));
    ck_assert(acgp_model_describe(staged)->converged &&
              parameter(staged, 1, 1) > 20 * parameter(staged, 1, 0));
}

TEST(newton_stages_end_where_the_gradient_vanishes) {
    acgp_data *data = data_of(make_sample(1320, 1, 2));
    acgp_model *model = fitted(prior_of("matern32", NAN), data, NULL);
    const acgp_model_info *info = acgp_model_describe(model);
    acgp_prior *found = prior_of(info->kernel, info->noise);
    acgp_options *options = options_of(0, 0);
    OK(acgp_prior_set_mean(found, info->mean));
    OK(acgp_options_set_gradient(options, 1));
    const acgp_result *result = result_of(found, data, options);
    CLOSE(acgp_result_summary(result)->lml, info->lml, 1e-9);
    for (int i = 0; i < 3; i++)
        NEAR(acgp_result_parameter(result, i)->gradient[0] / 1320, 0, 0.003);
    /* The optimum of the first stage's 660 rows is half a nat short. */
    NEAR(acgp_model_describe(fitted(found, data, strategy_of(ACGP_STRATEGY_EXACT)))->lml, info->lml, 0.05);
}

/* On these rows the last step is an improvement, and so its factor becomes the model's. */
LOOP_TEST(a_staged_model_predicts_as_its_parameters_do, scaled_down() ? 1 : 2) {
    acgp_data *data = data_of(make_sample(1320 + 500 * _i, 2, 4)), *points = data_of(make_sample(5, 2, 3));
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_max_points(options, 1320));
    acgp_model *model = fitted(prior_of("matern32", NAN), data, options);
    const acgp_model_info *info = acgp_model_describe(model);
    acgp_prior *found = prior_of(info->kernel, info->noise);
    OK(acgp_prior_set_mean(found, info->mean));
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_NONE));
    const double *got = predictions(model, points),
                 *expected = predictions(fitted(found, data, options), points);
    for (int i = 0; i < 10; i++)
        CLOSE(got[i], expected[i], 1e-9);
}

typedef struct {
    int steps;
    double per_row[2];
} last_stage;

static int watch_two_steps(void *user, const acgp_fit_step *step) {
    last_stage *seen = user;
    if (step->rows == 1320)
        seen->per_row[seen->steps++] = step->lml / 1320;
    return seen->steps == 2;
}

TEST(a_stage_recovers_in_one_step_from_a_repeat_that_the_last_one_lacked) {
    sample s = make_sample(1320, 1, 2);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = sin(3 * s.x[i]);
    s.x[1319] = s.x[0] + 1e-9;
    s.y[1319] = s.y[0] + 2;
    last_stage seen = {0};
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_shuffle(options, 0));
    OK(acgp_options_set_fit_progress(options, watch_two_steps, &seen));
    fitted(prior_of("se", NAN), data_of(s), options);
    ck_assert_msg(seen.per_row[0] < -100 && seen.per_row[1] > 0, "%g, then %g", seen.per_row[0],
                  seen.per_row[1]);
}

TEST(units_make_no_difference) {
    sample s = make_sample(150, 2, 3);
    acgp_model *plain = fitted(prior_of("matern52", NAN), data_of(s), NULL);
    for (int64_t i = 0; i < s.rows; i++) {
        s.x[2 * i] = 1e9 + 1e5 * s.x[2 * i];
        s.y[i] = 40 + 1e-3 * s.y[i];
    }
    acgp_model *scaled = fitted(prior_of("matern52", NAN), data_of(s), NULL);
    CLOSE(per_row(scaled), per_row(plain) - log(1e-3), 1e-5);
    CLOSE(parameter(scaled, 1, 0) / 1e5, parameter(plain, 1, 0), 0.02);
    CLOSE((acgp_model_describe(scaled)->mean - 40) * 1e3, acgp_model_describe(plain)->mean, 0.02);
}

TEST(parameters_can_be_fixed_and_bounded) {
    acgp_prior *prior = prior_of("se(lengthscale=3)+0.7", 0.3);
    OK(acgp_prior_fix(prior, "noise"));
    OK(acgp_prior_fix(prior, "2.variance"));
    OK(acgp_prior_set_bounds(prior, "lengthscale", 2.5, 4));
    OK(acgp_prior_set_bounds(prior, "1.variance", 0.5, 1));
    FAILS(acgp_prior_fix(prior, "2.lengthscale"), ACGP_ERROR_ARGUMENT, "no parameter");
    FAILS(acgp_prior_set_bounds(prior, "noise", 2, 1), ACGP_ERROR_ARGUMENT, "lower first");
    acgp_model *model = fitted(prior, data_of(make_sample(150, 1, 4)), NULL);
    CONTAINS(acgp_context_warning(context), "lengthscale of se ended at its lower bound");
    CLOSE(parameter(model, 1, 0), 2.5, 1e-12);
    ck_assert(parameter(model, 2, 0) == 0.7 && acgp_model_describe(model)->noise == 0.3);
}

TEST(pure_noise_is_called_that) {
    sample s = make_sample(200, 2, 5);
    for (int i = 0; i < s.rows; i++)
        s.y[i] = random_normal(5, i);
    fitted(prior_of("matern32", NAN), data_of(s), NULL);
    CONTAINS(acgp_context_warning(context), "explains nothing");
}

/* Without noise, a straight line drives the length scale and the variance up until the factorisation fails.
 */
LOOP_TEST(hard_case_8_the_search_backs_off_from_extremes, 4) {
    const char *const kernels[] = {"se", "matern52", "ou(lengthscale=1e-307)", "se(lengthscale=1e307)"};
    sample s = make_sample(60, 1, 6);
    for (int i = 0; i < s.rows; i++)
        s.y[i] = 2 * s.x[i];
    acgp_prior *prior = prior_of(kernels[_i], NAN);
    double start = acgp_model_describe(conditioned(prior, data_of(s)))->lml;
    const char *const names[] = {"lengthscale", "variance", "noise"};
    for (int i = 0; i < COUNT(names); i++)
        OK(acgp_prior_set_bounds(prior, names[i], 0, INFINITY));
    acgp_model *model = fitted(prior, data_of(s), NULL);
    ck_assert(acgp_model_describe(model)->lml > start + (_i < 2 ? 100 : 0) &&
              isfinite(predictions(model, data_of(s))[0]));
}

TEST(hard_case_5_a_fit_adds_jitter_and_says_so) {
    sample s = make_sample(40, 1, 7);
    memcpy(s.x + 20, s.x, 20 * sizeof *s.x);
    memcpy(s.y + 20, s.y, 20 * sizeof *s.y);
    acgp_prior *prior = prior_of("ou", 0);
    OK(acgp_prior_fix(prior, "noise"));
    const acgp_model *model = fitted(prior, data_of(s), NULL);
    double noise = acgp_model_describe(model)->noise;
    CONTAINS(acgp_context_warning(context), "jitter was added");
    const acgp_adjustment *added = acgp_model_adjustment(model, 0);
    added =
        acgp_model_adjustment(model, 1) ? acgp_model_adjustment(model, 1) : added; /* after any widening */
    ck_assert(!strcmp(added->name, "jitter") && added->before == 0 && added->after == noise);
    ck_assert(noise > 0 && noise < 1e-6);
}

TEST(a_constant_target_and_a_single_row) {
    sample s = make_sample(30, 2, 8);
    for (int i = 0; i < s.rows; i++)
        s.y[i] = 4;
    CLOSE(predictions(fitted(prior_of("se", NAN), data_of(s), NULL), data_of(s))[0], 4, 1e-9);
    s.rows = 1;
    CLOSE(predictions(fitted(prior_of("se", NAN), data_of(s), NULL), data_of(s))[0], 4, 1e-9);
}

typedef struct {
    int calls;
    bool by_interrupt;
    double best;
} watcher;

static int stop_at_the_fourth(void *user, const acgp_fit_step *step) {
    watcher *w = user;
    ck_assert(step->lml >= w->best && strncmp(step->kernel, "se(", 3) == 0);
    w->best = step->lml;
    if (++w->calls == 4 && w->by_interrupt)
        acgp_context_interrupt(context);
    return w->calls == 4 && !w->by_interrupt;
}

LOOP_TEST(an_interrupted_fit_keeps_its_best, 2) {
    watcher w = {0, _i, -INFINITY};
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_fit_progress(options, stop_at_the_fourth, &w));
    const acgp_model_info *info =
        acgp_model_describe(fitted(prior_of("se", NAN), data_of(make_sample(200, 2, 9)), options));
    CONTAINS(acgp_context_warning(context), "interrupted");
    ck_assert(w.calls == 4 && !info->converged);
    CLOSE(info->lml, w.best, 1e-9);
}

TEST(a_cap_gives_a_model_of_so_many_shuffled_rows) {
    sample s = make_sample(5000, 1, 10);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_max_points(options, 120));
    const acgp_model_info *info = acgp_model_describe(fitted(prior_of("se", NAN), data_of(s), options));
    CONTAINS(acgp_context_warning(context), "120 of the 5000 rows");
    sample used = make_sample(120, 1, 0);
    for (int i = 0; i < 120; i++) {
        used.x[i] = s.x[info->row_index[i]];
        used.y[i] = s.y[info->row_index[i]] - info->mean;
    }
    CLOSE(lml_of(prior_of(info->kernel, info->noise), data_of(used), NULL)->lml, info->lml, 1e-9);
    ck_assert(info->rows == 5000 && info->row_index[0] + info->row_index[1] > 1);
}

TEST(a_fit_in_single_precision_reaches_the_same_optimum) {
    acgp_data *data = data_of(make_sample(250, 2, 11));
    double expected = per_row(fitted(prior_of("matern32", NAN), data, NULL));
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    CLOSE(per_row(fitted(prior_of("matern32", NAN), data, NULL)), expected, 2e-3);
}

/* The value is least at 0, where the gradient claims a slope. */
static double misleading(void *slope, const double *x, double *gradient) {
    *gradient = *(double *)slope;
    return fabs(*x);
}

LOOP_TEST(a_failed_line_search_is_convergence_only_on_a_small_slope, 2) {
    double slope = _i ? 1e-4 : 0.5, x = 0;
    fault f = {0};
    minimisation problem = {1, (double[]){-9}, (double[]){9}, misleading, &slope, 1e-9, 1e-6, 500};
    ck_assert_int_eq(minimise(&problem, &x, &f), _i ? OPTIMISER_CONVERGED : OPTIMISER_STALLED);
}

/* With a second target in other units, and a noise that stays fixed. */
HOST_TEST(a_refit_reaches_a_fresh_fits_optimum_in_fewer_steps, 1) {
    enum { ROWS = 300, FIRST = 200 };
    sample s = make_sample(ROWS, 2, 7);
    double y[ROWS][2];
    for (int i = 0; i < ROWS; i++)
        y[i][1] = 100 * (y[i][0] = s.y[i]) + 5;
    acgp_data *parts[] = {data_of((sample){FIRST, 2, s.x, s.y}),
                          data_of((sample){ROWS - FIRST, 2, s.x + 2L * FIRST, s.y + FIRST}), data_of(s)};
    for (int i = 0; i < 3; i++)
        OK(acgp_data_set_targets(parts[i], 2, &(acgp_array){y[i == 1 ? FIRST : 0], 2, 1}));
    acgp_prior *prior = prior_of("se", 0.1);
    OK(acgp_prior_fix(prior, "noise"));
    acgp_model *model = fitted(prior, parts[0], NULL), *again, *fresh = fitted(prior, parts[2], NULL);
    OK(acgp_model_set_note(model, "kept", 3));
    OK(acgp_model_add_rows(model, parts[1]));
    OK(acgp_refit(model, NULL, NULL, &again));
    const acgp_model_info *got = acgp_model_describe(keep_model(again)),
                          *expected = acgp_model_describe(fresh);
    ck_assert(got->rows == ROWS && got->noise == 0.1 && got->converged &&
              got->evaluations < expected->evaluations);
    ck_assert(got->lml > acgp_model_describe(model)->lml && acgp_model_note(again, "kept") == 3);
    NEAR(got->lml, expected->lml, 0.2);
    double means[2][2 * ROWS], left_out[ROWS];
    OK(acgp_predict_targets(again, parts[2], ACGP_HOST, means[0], NULL, NULL));
    OK(acgp_predict_targets(fresh, parts[2], ACGP_HOST, means[1], NULL, NULL));
    OK(acgp_leave_one_out(again, ACGP_HOST, left_out, NULL));
    for (int i = 0; i < ROWS; i++) {
        NEAR(means[0][2 * i + 1], means[1][2 * i + 1], 1);
        NEAR(left_out[i], means[0][2 * got->row_index[i]], 0.3);
    }
    OK(acgp_refit(model, prior_of("se", 1), NULL, &again));
    /* That prior leaves the noise free, so it goes to the rows' own 0.09, as in a fresh fit. */
    got = acgp_model_describe(keep_model(again));
    NEAR(got->noise, 0.09, 0.02);
    CLOSE(got->noise, acgp_model_describe(fitted(prior_of("se", 1), parts[2], NULL))->noise, 0.01);
    FAILS(acgp_refit(model, prior_of("se+ou", 1), NULL, &again), ACGP_ERROR_ARGUMENT, "other terms");
}
