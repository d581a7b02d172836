/* What the kernel "auto" chooses, and what it refuses. */
#include "support.h"

#include "base/random.h"
#include "base/statistics.h"

#define MONTH 2629800.0

static sample series_of(int64_t rows, double step, double period, double size, bool walks, uint64_t seed) {
    sample s = {rows, 1, doubles(rows), doubles(rows)};
    double level = 0;
    for (int64_t i = 0; i < rows; i++) {
        s.x[i] = step * (double)i;
        level = walks * level + random_normal(seed, i);
        s.y[i] = level + size * (sin(2 * M_PI * (double)i / period) + cos(6 * M_PI * (double)i / period));
    }
    return s;
}

static const acgp_model_info *choose(sample s, bool dated) {
    acgp_data *data = data_of(s);
    if (dated)
        OK(acgp_data_set_date(data, 0));
    return acgp_model_describe(fitted(prior_of("auto", NAN), data, NULL));
}

LOOP_TEST(noise_and_random_walks_seldom_get_a_season, 2) {
    int found = 0;
    for (int seed = 0; seed < 24; seed++)
        found += strstr(choose(series_of(60, MONTH, 1, 0, seed % 2, seed), _i)->kernel, "periodic") != NULL;
    ck_assert_int_le(found, 1);
}

LOOP_TEST(a_season_is_found, 4) {
    static const struct {
        double step, period;
        bool dated;
        const char *words;
    } cases[] = {{MONTH, 12, true, "a season of 1y."},
                 {86400, 7, true, "steps of 1d, with a season of 7d."},
                 {1, 10, false, "steps of 1, with a season of 10."},
                 {1, 11.4, false, "a season of 11."}};
    const acgp_model_info *info =
        choose(series_of(120, cases[_i].step, cases[_i].period, 2, true, 3), cases[_i].dated);
    CONTAINS(info->findings, cases[_i].words);
    ck_assert(info->series && !info->transform);
}

TEST(irregular_times_have_seasons_too) {
    sample s = series_of(150, 1, 1, 0, false, 1);
    for (int64_t i = 0; i < s.rows; i++) {
        s.x[i] = 100 * random_uniform(2, i);
        s.y[i] += 3 * sin(2 * M_PI * s.x[i] / 7.3);
    }
    const char *period = strstr(choose(s, false)->kernel, "period=");
    ck_assert_ptr_nonnull(period);
    NEAR(strtod(period + strlen("period="), NULL), 7.3, 0.05);
}

TEST(a_season_that_grows_with_the_level_takes_the_logarithm) {
    sample s = series_of(96, MONTH, 12, 8, false, 1);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = exp(3 + 0.03 * (double)i + 0.02 * s.y[i]);
    ck_assert_int_eq(choose(s, true)->transform, ACGP_TRANSFORM_LOG);
}

TEST(a_series_that_is_too_short_says_so) {
    CONTAINS(choose(series_of(18, MONTH, 12, 5, false, 1), true)->findings,
             "too short to show a season of 1y");
}

/* One row, two, a constant, one time for all the rows, and gaps with repeated times. */
LOOP_TEST(awkward_series_give_finite_forecasts, 5) {
    sample s = series_of(_i < 2 ? _i + 1 : 40, 86400, 7, 2, false, 1);
    for (int64_t i = 0; i < s.rows; i++) {
        s.y[i] = _i == 2 ? 4 : s.y[i];
        s.x[i] = _i == 3 ? 0 : _i == 4 ? s.x[i / 2 * 2] + 864000 * (i > 20) : s.x[i];
    }
    acgp_data *data = data_of(s);
    OK(acgp_data_set_date(data, 0));
    const double *found =
        predictions(fitted(prior_of("auto", NAN), data, NULL), data_of((sample){1, 1, (double[]){5e6}}));
    ck_assert(fabs(found[0]) < 10 && found[1] >= 0 && found[1] < 1000);
}

TEST(rain_is_never_negative) {
    sample s = make_sample(150, 2, 3), at = make_sample(200, 2, 4);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = square(fmax(0, s.y[i]));
    acgp_model *model = fitted(prior_of("auto", NAN), data_of(s), NULL);
    double *quantiles = doubles(at.rows);
    OK(acgp_predict_quantiles(model, data_of(at), 1, (double[]){0.001}, false, ACGP_HOST, quantiles));
    sort_ascending(quantiles, at.rows);
    ck_assert(quantiles[0] == 0 && quantiles[at.rows - 1] > 0);
}

TEST(a_smooth_function_is_fitted_better_than_by_the_default) {
    sample s = make_sample(260, 2, 3), held = {200, 2, s.x + 120, s.y + 60};
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = sin(3 * s.x[2 * i]) * cos(2 * s.x[2 * i + 1]);
    s.rows = 60;
    double rmse[2];
    for (int k = 0; k < 2; k++)
        OK(acgp_score(fitted(prior_of(k ? "auto" : "matern32", NAN), data_of(s), NULL), data_of(held),
                      rmse + k, NULL));
    ck_assert_double_lt(rmse[1], 0.6 * rmse[0]);
}

TEST(a_subset_keeps_its_places_in_the_data) {
    sample s = make_sample(300, 2, 3);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_max_points(options, 110));
    acgp_model *model = fitted(prior_of("auto", NAN), data_of(s), options);
    CONTAINS(acgp_context_warning(context), "110 of the 300 rows");
    const acgp_model_info *info = acgp_model_describe(model);
    const acgp_scores *scores;
    double mean[110], squares = 0;
    OK(acgp_leave_one_out(model, ACGP_HOST, mean, NULL));
    for (int i = 0; i < 110; i++)
        squares += square(mean[i] - s.y[info->row_index[i]]) / 110;
    OK(acgp_model_scores(model, NULL, &scores));
    CLOSE(sqrt(squares), scores->rmse, 1e-9);
}

static int stop_at(void *user, const acgp_fit_step *step) {
    (void)step;
    return --*(int *)user == 0;
}

LOOP_TEST(an_interrupted_choice_still_gives_a_model, 6) {
    int steps = 1 + _i / 2 * 6;
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_fit_progress(options, stop_at, &steps));
    sample s = _i % 2 ? make_sample(60, 2, 3) : series_of(60, 1, 10, 2, false, 1);
    const acgp_model_info *info = acgp_model_describe(fitted(prior_of("auto", NAN), data_of(s), options));
    CONTAINS(acgp_context_warning(context), "interrupted");
    ck_assert_ptr_null(strstr(acgp_context_warning(context), "time ran out"));
    ck_assert(info->rows_factored == 60 && !info->converged);
}

LOOP_TEST(what_cannot_be_done_is_refused, 6) {
    static const char *const cases[][2] = {
        {"lml --kernel auto", "only a fit can choose"},
        {"fit -o /dev/null --kernel auto --no-optimize", "no parameters until"},
        {"fit -o /dev/null --kernel auto --lengthscale 2", "no lengthscale to set"},
        {"fit -o /dev/null --transform log", "row 2: the target is 0, which has no logarithm"},
        {"fit -o /dev/null --transform sqrt", "row 3: the target is -1, which has no square root"},
        {"fit -o /dev/null --transform cube", "none|log|sqrt|auto"}};
    outcome refused = run("acgp %s %s", cases[_i][0], write_text("rows.csv", "x,y\n1,2\n2,0\n3,-1\n4,1\n"));
    ck_assert_int_eq(refused.status, strstr(cases[_i][1], "row ") ? 1 : 2);
    CONTAINS(refused.err, cases[_i][1]);
}

/* The kernels that it prints give each member again. */
TEST(a_member_can_be_pasted_back) {
    const char *file = "examples/sales.csv", *model = scratch_path("model");
    const cJSON *chosen = json_of(run("acgp fit %s --kernel auto -o %s --json", file, model));
    const cJSON *again = json_of(
        run("acgp show %s | sed -n 's/^kernels *//p' | xargs acgp fit %s --no-optimize -o /dev/null --json",
            model, file));
    CLOSE(number(again, "lml"), number(chosen, "lml"), 1e-9);
    ck_assert_str_eq(string(cJSON_GetArrayItem(cJSON_GetObjectItem(chosen, "members"), 0), "kernel"),
                     string(again, "kernel"));
}

/* The file is never to be made again: it holds the reader to this format. */
TEST(a_saved_mixture_predicts_as_it_did) {
    const cJSON *found =
        json_of(run("acgp predict " DATA_DIR "/mixture.acgp --ahead 1 --quantiles 0.1 --json"));
    CLOSE(element(found, "mean", 0), 110.19577540989097, 1e-9);
    CLOSE(element(cJSON_GetObjectItem(found, "quantiles"), "0.1", 0), 100.15613072211757, 1e-9);
    CONTAINS(run("acgp show " DATA_DIR "/mixture.acgp").out, "the target's logarithm");
}
