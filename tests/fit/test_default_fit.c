/* The fit that a new user gets: it finds the signal, its intervals hold, and it says what is wrong. */
#include "oracle.h"

#include "base/random.h"
#include "base/statistics.h"

#define FITS DATA_DIR "/fits/"

static const char *backend_flag(void) {
    return text("--backend %s", getenv("ACGP_TEST_BACKEND") ? getenv("ACGP_TEST_BACKEND") : "cpu");
}

/* The RMSE is scikit-learn's from a well-chosen start. */
static const struct {
    const char *name, *kernel;
    double rmse;
} cases[] = {{"sine5-se", "se", 0.11},      {"sine15", "matern32", 0.145}, {"season", "matern32", 0.34},
             {"season", "se+se", 0.32},     {"co2", "matern32", 0.34},     {"far-input", "matern32", 0.11},
             {"periodic", "periodic", 0.30}};

LOOP_TEST(fine_structure_is_found_in_silence, scaled_down() ? 1 : COUNT(cases)) {
    acgp_data *test = data_from_file(text(FITS "%s-test.csv", cases[_i].name));
    acgp_model *model =
        fitted(prior_of(cases[_i].kernel, NAN), data_from_file(text(FITS "%s.csv", cases[_i].name)), NULL);
    ck_assert_str_eq(acgp_context_warning(context), "");
    double rmse;
    OK(acgp_score(model, test, &rmse, NULL));
    ck_assert_double_le(rmse, 1.15 * cases[_i].rmse);
}

static sample wave(int64_t rows, int inputs, double cycles, uint64_t seed) {
    sample s = make_sample(rows, inputs, seed);
    for (int64_t i = 0; i < rows; i++)
        s.y[i] = sin(M_PI / 2 * cycles * s.x[i * inputs]) + 0.1 * random_normal(seed, i);
    return s;
}

static const acgp_verdict *verdict(acgp_model *model) {
    const acgp_verdict *found;
    OK(acgp_model_verdict(model, &found));
    return found;
}

TEST(a_given_start_is_kept_until_restarts_are_asked_for) {
    acgp_data *data = data_of(wave(70, 1, 8, 1));
    acgp_prior *prior = prior_of("se(lengthscale=9)", NAN);
    ck_assert_double_gt(verdict(fitted(prior, data, NULL))->rmse, 0.6);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_restarts(options, 5));
    ck_assert_double_lt(verdict(fitted(prior, data, options))->rmse, 0.2);
    FAILS(acgp_options_set_restarts(options, -1), ACGP_ERROR_ARGUMENT, "restarts");
}

TEST(the_verdict_is_that_of_leaving_each_row_out) {
    sample s = make_sample(30, 2, 2);
    const acgp_verdict *got = verdict(conditioned(prior_of(oracle_kernels[0].expression, 0.05), data_of(s)));
    double squares = 0, covered = 0, mean, variance;
    for (int i = 0; i < s.rows; i++) { /* the first row is left out, and then goes to the end */
        double x[2] = {s.x[0], s.x[1]}, y = s.y[0];
        memmove(s.x, s.x + 2, 58 * sizeof(double));
        memmove(s.y, s.y + 1, 29 * sizeof(double));
        oracle_predict(oracle_kernels[0].function, (sample){29, 2, s.x, s.y}, 0.05, (sample){1, 2, x}, &mean,
                       &variance);
        squares += pow(y - mean, 2) / 30;
        covered += (fabs(y - mean) < 1.959964 * sqrt(variance + 0.05)) / 30.0;
        memcpy(s.x + 58, x, sizeof x);
        s.y[29] = y;
    }
    CLOSE(got->rmse, sqrt(squares), 1e-9);
    CLOSE(got->coverage, covered, 1e-12);
}

TEST(a_verdict_on_many_rows_is_from_a_sample_of_them) {
    sample s = make_sample(1100, 1, 3);
    acgp_model *model = conditioned(prior_of("se", 0.09), data_of(s));
    double *mean = doubles(s.rows), squares = 0;
    OK(acgp_leave_one_out(model, ACGP_HOST, mean, NULL));
    const acgp_verdict *got = verdict(model);
    for (int i = 0; i < got->rows; i++) {
        int64_t row = shuffle_at(shuffle_make(s.rows, 0, true), i);
        squares += pow(mean[row] - s.y[row], 2) / (double)got->rows;
    }
    ck_assert_int_eq(got->rows, 512);
    CLOSE(got->rmse, sqrt(squares), 1e-9);
}

TEST(the_command_gives_the_verdict_and_names_the_idle_input) {
    const char *table = scratch_path("table");
    run("awk 'BEGIN { print \"a,dust,y\"; for (i = 1; i < 90; i++) print i / 2 \",\" (i * 37) %% 17 \",\" "
        "sin(i "
        "/ 9) + sin(i * i) / 9 }' >%s",
        table);
    outcome finished = run("acgp fit %s -o /dev/null --json %s", table, backend_flag());
    const cJSON *got = cJSON_GetObjectItem(json_of(finished), "verdict");
    ck_assert_str_eq(finished.err, "");
    ck_assert(number(got, "rmse") < 0.11 && number(got, "deviation") > 0.6 && number(got, "coverage") > 0.9);
    ck_assert_str_eq(keep(cJSON_PrintUnformatted(cJSON_GetObjectItem(got, "idle_inputs")), free),
                     "[\"dust\"]");
    CONTAINS(run("acgp fit %s -o /dev/null --backend cpu", table).out, "\nno effect dust\n");
}

/* The rest is the host's work, and the same on any back end. */
HOST_TEST(structure_too_fine_for_a_subset_is_found, 1) {
    ck_assert_double_lt(
        verdict(fitted(prior_of("matern32", NAN), data_of(wave(2700, 2, 300, 4)), NULL))->rmse, 0.25);
}

HOST_TEST(structure_that_no_single_input_shows_is_found, 1) {
    sample s = make_sample(300, 5, 5);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = sin(5 * s.x[5 * i + 1]) * sin(5 * s.x[5 * i + 3]) + 0.1 * random_normal(5, i);
    const acgp_verdict *got = verdict(fitted(prior_of("matern32", NAN), data_of(s), NULL));
    ck_assert(got->rmse < 0.2 && got->idle_count == 3 && got->idle_inputs[1] == 2);
}

/* In these two samples the first climb passes close to the rows, by short scales along idle inputs. To miss
 * the cycle leaves an RMSE of 0.77. */
HOST_TEST(scales_that_chance_made_short_do_not_hide_a_cycle, 2) {
    uint64_t seed = _i ? 54 : 12;
    sample s = make_sample(120, 6, seed);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = sin(7 * M_PI * s.x[6 * i]) + s.x[6 * i + 1] / 2 + 0.3 * random_normal(~seed, i);
    ck_assert_double_lt(verdict(fitted(prior_of("matern32", NAN), data_of(s), NULL))->rmse, 0.6);
}

/* Under a steep trend one kernel suits the cycle so badly that the likelihood has little to choose by. */
HOST_TEST(a_cycle_under_a_trend_wins_by_its_predictions, 8) {
    sample s = make_sample(90, 1, 0);
    for (int i = 0; i < s.rows; i++) {
        s.x[i] = i;
        s.y[i] = 0.15 * i + sin(i * 2 * M_PI / 6.2) + 0.37 * random_normal(_i, i);
    }
    ck_assert_double_lt(verdict(fitted(prior_of("matern32", NAN), data_of(s), NULL))->rmse, 0.7);
}

/* A clean cycle at regular steps, with a noise of variance 0.01. A rough kernel alone would pass through
 * every row. */
HOST_TEST(the_default_does_not_hide_the_noise, 3) {
    sample s = make_sample(_i == 2 ? 1400 : _i ? 150 : 48, 1, 0);
    for (int i = 0; i < s.rows; i++) {
        s.x[i] = i;
        s.y[i] = i / 50.0 + sin(i * 2 * M_PI / 9.3) + 0.1 * random_normal(_i, i);
    }
    const acgp_model_info *got = acgp_model_describe(fitted(prior_of("auto", NAN), data_of(s), NULL));
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_double_eq_tol(log(got->noise), log(0.01), log(2));
}

TEST(a_level_that_the_others_imply_is_not_called_idle) {
    const char *said = run("acgp fit examples/houses.csv %s -o %s", backend_flag(), scratch_path("m")).out;
    CONTAINS(said, "no effect door\n");
}

TEST(the_command_lists_what_it_has_taken_from_the_data) {
    const char *fit = text("acgp fit %s --no-optimize --lengthscale 2 %s -o %s",
                           write_text("rows.csv", "x,y\n0,1\n1,5\n"), backend_flag(), scratch_path("m"));
    const cJSON *list = cJSON_GetObjectItem(json_of(run("%s --json", fit)), "adjustments");
    ck_assert_int_eq(cJSON_GetArraySize(list), 3);
    for (int i = 0; i < 3; i++) {
        const cJSON *entry = cJSON_GetArrayItem(list, i);
        ck_assert_str_eq(string(entry, "name"), "from_data");
        ck_assert_str_eq(string(entry, "quantity"), ((const char *[]){"variance", "noise", "mean"})[i]);
        NEAR(number(entry, "before"), ((double[]){1, 0.1, 0})[i], 0);
        NEAR(number(entry, "after"), ((double[]){4, 0.4, 3})[i], 1e-12);
    }
    CONTAINS(run("%s", fit).out, "adjusted  the variance from 1 to 4: it was not given");
    list = cJSON_GetObjectItem(json_of(run("%s --json --variance 3 --noise 1", fit)), "adjustments");
    ck_assert(cJSON_IsArray(list) && !cJSON_GetArraySize(list));
}

HOST_TEST(like_terms_take_an_input_each, 1) {
    sample s = wave(200, 3, 6, 6);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] += sin(7 * s.x[3 * i + 2]);
    ck_assert_double_lt(verdict(fitted(prior_of("se+se", NAN), data_of(s), NULL))->rmse, 0.13);
}

static double coverage_of(const char *name, const char *flags) {
    const char *model = scratch_path("model");
    outcome finished =
        run("cd %s; acgp fit %s.csv -o %s %s >/dev/null && acgp predict %s %s-test.csv | paste -d, - "
            "%s-test.csv | "
            "awk -F, 'NR > 1 { n += ($1 - $NF) ^ 2 < (1.96 * $2) ^ 2 } END { print n / (NR - 1) }'",
            FITS, name, model, flags, model, name, name);
    return strtod(finished.out, NULL);
}

HOST_TEST(weak_priors_make_the_intervals_of_few_rows_hold, 2) {
    const char *name = _i ? "wide-linear" : "noise-collapse";
    ck_assert_double_ge(coverage_of(name, ""), 0.85);
    ck_assert_double_ge(coverage_of(name, "--strategy exact --priors weak"), 0.85);
    ck_assert_double_lt(coverage_of(name, "--priors none"), 0.7);
    ck_assert_double_lt(coverage_of(name, "--strategy exact"), 0.7);
}

HOST_TEST(a_given_kernel_averages_over_its_parameters_on_few_rows, 2) {
    double coverage = 0;
    for (int seed = 0; seed < 20; seed++) {
        sample s = make_sample(230, 4, seed), test = {200, 4, s.x + 120, s.y + 30};
        for (int i = 0; i < s.rows; i++)
            s.y[i] = sin(s.x[4 * i]) + s.x[4 * i + 1] * s.x[4 * i + 2] / 2 + 0.2 * random_normal(~seed, i);
        s.rows = 30;
        acgp_model *model = fitted(prior_of(_i ? "se" : "matern32", NAN), data_of(s), NULL);
        ck_assert(acgp_model_describe(model)->members == 17 && acgp_model_member(model, 1)->drawn);
        const acgp_scores *scores;
        OK(acgp_model_scores(model, data_of(test), &scores));
        coverage += scores->coverage / 20;
    }
    NEAR(coverage, 0.95, 0.03);
}

/* Friedman's function, from 15 and from 30 rows. */
HOST_TEST(the_priors_cost_a_simulation_next_to_nothing, 1) {
    acgp_options *plain = options_of(0, 0);
    OK(acgp_options_set_priors(plain, ACGP_PRIORS_NONE));
    double loss = 0;
    for (int seed = 0; seed < 24; seed++) {
        sample all = make_sample(230, 5, seed), s = all;
        for (int i = 0; i < all.rows; i++) {
            double *u = all.x + 5 * i;
            for (int d = 0; d < 5; d++)
                u[d] = random_uniform(seed, 5 * i + d);
            all.y[i] = 10 * sin(M_PI * u[0] * u[1]) + 20 * pow(u[2] - 0.5, 2) + 10 * u[3] + 5 * u[4];
        }
        s.rows = seed % 2 ? 15 : 30;
        for (int weak = 0; weak < 2; weak++) {
            const double *means =
                predictions(fitted(prior_of("matern32", NAN), data_of(s), weak ? NULL : plain), data_of(all));
            double squares = 0;
            for (int i = 30; i < all.rows; i++)
                squares += pow(means[i] - all.y[i], 2);
            loss += (weak ? 1 : -1) * log(squares) / 2 / 24;
        }
    }
    ck_assert_double_lt(loss, 0.03);
}

HOST_TEST(a_simulation_is_interpolated_in_silence, 2) {
    sample s = make_sample(25, 1, 7);
    for (int i = 0; i < s.rows; i++)
        s.y[i] = sin(3 * s.x[i]);
    acgp_model *model = fitted(prior_of(_i ? "se" : "matern32", NAN), data_of(s), NULL);
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_double_lt(acgp_model_describe(model)->noise, 1e-5);
}

static sample stacked(sample s, int times) {
    sample all = make_sample(s.rows * times, s.inputs, 0);
    for (int i = 0; i < times; i++) {
        memcpy(all.x + i * s.rows * s.inputs, s.x, s.rows * s.inputs * sizeof(double));
        memcpy(all.y + i * s.rows, s.y, s.rows * sizeof(double));
    }
    return all;
}

HOST_TEST(copies_count_once_and_replicates_count_all, 3) {
    sample distinct = stacked(make_sample(40, 1, 8), _i ? 3 : 1);
    for (int i = 0; _i && i < distinct.rows; i++) /* replicates, which if rounded often agree */
        distinct.y[i] = sin(2 * distinct.x[i]) + 0.3 * random_normal(9, i);
    for (int i = 0; _i == 2 && i < distinct.rows; i++)
        distinct.y[i] = round(2 * distinct.y[i]) / 2;
    const acgp_model_info *once =
        acgp_model_describe(fitted(prior_of("matern32", NAN), data_of(distinct), NULL));
    ck_assert(once->repeats == 0 && !*acgp_context_warning(context));
    const acgp_model_info *twice =
        acgp_model_describe(fitted(prior_of("matern32", NAN), data_of(stacked(distinct, 2)), NULL));
    CONTAINS(acgp_context_warning(context), "repeat others exactly");
    CLOSE(twice->noise, once->noise, _i == 2 ? 0.03 : 1e-4);
    double drawn = 0;
    for (int i = 0; i < distinct.rows; i++)
        drawn += pow(distinct.y[i] - sin(2 * distinct.x[i]) - (_i ? 0 : distinct.x[i] / 2), 2) /
                 (double)distinct.rows;
    CLOSE(once->noise, drawn, 0.15);
    ck_assert(twice->rows == 2 * distinct.rows && twice->rows_factored + twice->repeats == twice->rows);
}

static const struct {
    const char *command, *words;
} faults[] = {
    {"acgp fit " FITS "outlier.csv --numbers y", "the target of row 1 (-999) is a far outlier"},
    {"acgp fit " FITS "season.csv --kernel linear", "structure left along column \"hour\""},
    {"acgp fit " FITS "sine15.csv --kernel se --lengthscale 0.03 --noise 0.001 --fix noise,lengthscale",
     "intervals are too narrow"},
    {"acgp fit " FITS "noise-collapse.csv --priors none", "the noise has collapsed"},
    {"awk 'BEGIN { for (i = 0; i < 200; i++) print i \",\" exp(i / 40 + sin(i * i) / 2) }' | acgp fit - "
     "--kernel matern32",
     "fit its logarithm"},
};

HOST_TEST(each_fault_gets_its_own_warning, COUNT(faults)) {
    const char *said = run("%s -o /dev/null", faults[_i].command).err;
    CONTAINS(said, faults[_i].words);
    ck_assert_msg(!strstr(said, "widen") && !strstr(said, "explains nothing"), "%s", said);
}

/* A rare switch has a small deviation, and a weak trend is small beside the noise. */
HOST_TEST(an_input_that_moves_the_mean_is_not_called_idle, 2) {
    sample s = make_sample(_i ? 1000 : 500, 3, 1);
    for (int64_t i = 0; i < s.rows; i++) {
        double *x = s.x + 3 * i;
        x[1] = _i ? x[1] : i % 100 == 7;
        s.y[i] = (_i ? 0.13 * x[1] : 3 * x[0] + 1.5 * x[1]) + random_normal(2, i);
    }
    const acgp_verdict *got = verdict(fitted(prior_of("matern32", NAN), data_of(s), NULL));
    ck_assert(got->idle_count >= 1 && got->idle_inputs[got->idle_count - 1] == 2);
    for (int i = 0; i < got->idle_count; i++)
        ck_assert_int_ne(got->idle_inputs[i], 1);
}

LOOP_TEST(a_constant_target_keeps_the_start_and_says_so, 2) {
    sample s = make_sample(_i ? 12 : 1, 2, 1);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = 7;
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(s), NULL);
    CONTAINS(acgp_context_warning(context), _i ? "the target is constant" : "only one row");
    const double *far = predictions(model, data_of((sample){1, 2, (double[]){1e3, 1e3}, s.y}));
    ck_assert(far[0] == 7 && far[1] == 1 && !acgp_model_describe(model)->converged);
}

/* The noise is two billionths of the target's variance. */
HOST_TEST(no_default_bound_hides_the_optimum, 3) {
    sample s = make_sample(_i ? 1500 : 300, 3, 1);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = 2500 * (s.x[3 * i] + s.x[3 * i + 1] / 2 - 2 * s.x[3 * i + 2]) + 0.32 * random_normal(1, i);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_neighbours(options, _i == 2 ? 64 : 0));
    acgp_model *model = fitted(prior_of("linear", NAN), data_of(s), options);
    ck_assert_str_eq(acgp_context_warning(context), "");
    ck_assert_double_eq_tol(acgp_model_describe(model)->noise, 0.1024, 0.025);
}

/* The noise is below the bound's first move, and a climb along the whole gradient is stuck by then. */
HOST_TEST(a_bound_is_followed_past_its_first_move, 4) {
    sample s = make_sample(200, 5, 1 + _i);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = 700 + 3 * s.x[5 * i] - s.x[5 * i + 1] + s.x[5 * i + 4] + 1e-5 * random_normal(_i, i);
    CLOSE(acgp_model_describe(fitted(prior_of("linear", NAN), data_of(s), NULL))->noise, 1e-10, 0.4);
}

HOST_TEST(a_parameter_on_a_bound_is_reported, 1) {
    const char *command = "acgp fit " FITS "sine15.csv -o /dev/null --bounds lengthscale=50:90";
    const cJSON *listed = cJSON_GetObjectItem(json_of(run("%s --json", command)), "at_bounds");
    CONTAINS((char *)keep(cJSON_PrintUnformatted(listed), free),
             "{\"parameter\":\"1.lengthscale\",\"index\":0,\"bound\":");
    CONTAINS(run("%s", command).out, "bound)\n");
    listed =
        cJSON_GetObjectItem(json_of(run("acgp fit " FITS "sine15.csv -o /dev/null --json")), "at_bounds");
    ck_assert(cJSON_IsArray(listed) && !cJSON_GetArraySize(listed));
}

/* A fifth of the rows are near twins of others, with the same target. */
HOST_TEST(ties_in_the_target_do_not_lower_the_floor_of_the_noise, 1) {
    sample s = make_sample(100, 1, 3);
    for (int i = 0; i < 100; i++) {
        s.x[i] = i < 80 ? i : i - 80 + 1e-7;
        s.y[i] = i < 80 ? s.y[i] : s.y[i - 80];
    }
    const acgp_model *model = fitted(prior_of("matern32", NAN), data_of(s), NULL);
    CLOSE(acgp_model_describe(model)->noise / acgp_model_parameter(model, 0)->values[0], 1e-6, 0.5);
}
