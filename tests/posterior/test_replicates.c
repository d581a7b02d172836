/* Rows at one site are merged, which changes no number. Other copies of a row are left out only where chance
 * could not have made them. */
#include "oracle.h"

#include "base/random.h"

/* The sites have from one row to many, in no order. */
static sample replicated(int64_t rows, int sites, uint64_t seed) {
    sample s = make_sample(rows, 2, seed), at = make_sample(sites, 2, ~seed);
    for (int64_t i = 0; i < rows; i++) {
        int64_t site = (int64_t)(sites * pow(random_uniform(seed, i), 3));
        memcpy(s.x + 2 * i, at.x + 2 * site, 2 * sizeof(double));
        s.y[i] = at.y[site] + 0.3 * random_normal(seed, i);
    }
    return s;
}

static acgp_model *with_method(const acgp_prior *prior, sample s, bool near) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_neighbours(options, near ? 32 : 0));
    return fitted(prior, data_of(s), options);
}

static acgp_prior *known_prior(void) {
    acgp_prior *prior = prior_of(oracle_kernels[0].expression, 0.1);
    OK(acgp_prior_set_mean(prior, 0));
    return prior;
}

static void expect_exact(acgp_model *model, sample s) {
    sample points = make_sample(4, 2, 9);
    double mean[4], covariance[16], *got = predictions(model, data_of(points));
    oracle_predict(oracle_kernels[0].function, s, 0.1, points, mean, covariance);
    CLOSE(acgp_model_describe(model)->lml, oracle_lml(oracle_kernels[0].function, s, 0.1), 1e-10);
    for (int i = 0; i < 4; i++) {
        CLOSE(got[i], mean[i], 1e-8);
        CLOSE(got[4 + i], covariance[5 * i], 1e-8);
    }
}

static sample with_own_noise(sample s) {
    s.noise = doubles(s.rows);
    for (int64_t i = 0; i < s.rows; i++)
        s.noise[i] = 0.2 * (double)(i % 3);
    return s;
}

/* With a neighbour for each site, though far fewer than the rows, neighbours are exact too. */
LOOP_TEST(a_model_of_replicates_is_that_of_all_its_rows, 4) {
    sample s = _i / 2 ? with_own_noise(replicated(150, 24, 1)) : replicated(150, 24, 1);
    acgp_model *model = with_method(known_prior(), s, _i % 2), *loaded;
    ck_assert_int_eq(acgp_model_describe(model)->rows_factored, 150);
    expect_exact(model, s);
    OK(acgp_model_save(model, scratch_path("model")));
    OK(acgp_model_load(context, scratch_path("model"), &loaded));
    expect_exact(keep_model(loaded), s);
}

LOOP_TEST(added_rows_join_old_sites_or_make_new_ones, 2) {
    sample all = replicated(90, 24, 2), known = all;
    for (int64_t i = 2 * 80L; i < 2 * 90L; i++)
        all.x[i] = (double)(i % 4);
    known.rows = 3;
    acgp_model *model = with_method(known_prior(), known, _i);
    for (int step = 0; step < 3; step++) {
        int64_t end = (int64_t[]){60, 80, 90}[step];
        OK(acgp_model_add_rows(
            model, data_of((sample){end - known.rows, 2, all.x + 2 * known.rows, all.y + known.rows})));
        known.rows = end;
        expect_exact(model, known);
    }
}

/* A row's density given the others is the ratio of two likelihoods. */
LOOP_TEST(a_row_is_left_out_without_its_replicates, 2) {
    sample s = with_own_noise(replicated(40, 12, 3));
    double *mean = doubles(40), *variance = doubles(40), all = oracle_lml(oracle_kernels[0].function, s, 0.1);
    OK(acgp_leave_one_out(with_method(known_prior(), s, _i), ACGP_HOST, mean, variance));
    for (int64_t i = 0; i < 40; i++) {
        sample others = {39, 2, doubles(78), doubles(39), doubles(39)};
        for (int64_t j = 0; j < 39; j++) {
            memcpy(others.x + 2 * j, s.x + 2 * (j + (j >= i)), 2 * sizeof(double));
            others.y[j] = s.y[j + (j >= i)];
            others.noise[j] = s.noise[j + (j >= i)];
        }
        ck_assert_double_eq_tol(-(pow(s.y[i] - mean[i], 2) / variance[i] + log(2 * M_PI * variance[i])) / 2,
                                all - oracle_lml(oracle_kernels[0].function, others, 0.1), 1e-8);
    }
}

TEST(the_factor_and_the_weights_are_of_the_rows) {
    sample s = replicated(30, 8, 4);
    double *l = doubles(30L * 30), *weights = doubles(30);
    OK(acgp_model_factor(with_method(known_prior(), s, false), ACGP_HOST, l, weights));
    for (int64_t i = 0; i < 30; i++) {
        double y = 0, diagonal = 0;
        for (int64_t j = 0; j < 30; j++) {
            y += ((double)oracle_kernels[0].function(s.x + 2 * i, s.x + 2 * j, 2) + 0.1 * (i == j)) *
                 weights[j];
            diagonal += l[30 * i + j] * l[30 * i + j];
        }
        CLOSE(y, s.y[i], 1e-9);
        CLOSE(diagonal, (double)oracle_kernels[0].function(s.x + 2 * i, s.x + 2 * i, 2) + 0.1, 1e-12);
    }
}

/* The search is on the sites, and the check on the rows, with nothing merged. */
LOOP_TEST(a_fit_of_replicates_ends_at_the_optimum_of_all_its_rows, scaled_down() ? 1 : 4) {
    sample s = _i == 2 ? with_own_noise(replicated(300, 30, 5)) : replicated(300, 30, 5);
    for (int64_t i = 0; _i == 2 && i < s.rows; i++)
        s.noise[i] /= 10;
    acgp_options *options = strategy_of(_i == 3 ? ACGP_STRATEGY_EXACT : ACGP_STRATEGY_STAGED),
                 *check = options_of(0, 0);
    OK(acgp_options_set_priors(options, ACGP_PRIORS_NONE));
    OK(acgp_options_set_neighbours(options, _i == 1 ? 128 : 0));
    const acgp_model_info *got =
        acgp_model_describe(fitted(prior_of("se(lengthscale=1)", NAN), data_of(s), options));
    acgp_prior *found = prior_of(got->kernel, got->noise);
    OK(acgp_prior_set_mean(found, got->mean));
    OK(acgp_options_set_gradient(check, 1));
    const acgp_result *result = result_of(found, data_of(s), check);
    CLOSE(got->lml, acgp_result_summary(result)->lml, 1e-9);
    for (int i = 0; i < 4; i++)
        ck_assert_double_eq_tol(acgp_result_parameter(result, i)->gradient[0], 0, _i == 1 ? 0.3 : 0.01);
}

/* Each dose has far more rows than a point has neighbours. */
LOOP_TEST(many_rows_at_few_sites_give_the_sites_means, scaled_down() ? 0 : 2) {
    sample s = make_sample(40000, 1, 6), doses = {5, 1, s.x};
    double means[5] = {0};
    for (int64_t i = 0; i < s.rows; i++) {
        s.x[i] = (double)(i % 5);
        s.y[i] = 0.1 * s.x[i] + random_normal(6, i);
        means[i % 5] += s.y[i] / 8000;
    }
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_method(options, _i ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_AUTO));
    acgp_model *model = fitted(prior_of("matern32", NAN), data_of(s), options);
    doses.y = s.y;
    const double *got = predictions(model, data_of(doses));
    for (int dose = 0; dose < 5; dose++)
        ck_assert_double_eq_tol(got[dose], means[dose], 0.02);
    CLOSE(acgp_model_describe(model)->noise, 1, 0.03);
}

TEST(a_cap_counts_rows_and_keeps_their_places) {
    sample s = replicated(400, 30, 7);
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_max_points(options, 100));
    acgp_model *model = fitted(known_prior(), data_of(s), options);
    sample kept = {100, 2, doubles(200), doubles(100)};
    ck_assert_int_eq(acgp_model_describe(model)->rows_factored, 100);
    for (int64_t i = 0; i < 100; i++) {
        int64_t row = acgp_model_describe(model)->row_index[i];
        memcpy(kept.x + 2 * i, s.x + 2 * row, 2 * sizeof(double));
        kept.y[i] = s.y[row];
    }
    expect_exact(model, kept);
}

static int64_t repeats_of(sample s) {
    acgp_prior *prior = prior_of("se(lengthscale=1)", NAN);
    OK(acgp_prior_fix(prior, "lengthscale"));
    return acgp_model_describe(fitted(prior, data_of(s), NULL))->repeats;
}

/* Rare events, amounts that are mostly 0, a target with a ceiling, and one that is rounded. */
LOOP_TEST(targets_that_agree_by_chance_are_kept, scaled_down() ? 1 : 4) {
    sample s = replicated(600, 250, 8);
    for (int64_t i = 0; i < s.rows; i++) {
        bool event = random_uniform(~8, i) < 0.03;
        s.y[i] = (double[]){event, event * exp(s.y[i]), fmin(s.y[i], 0.8), round(2 * s.y[i])}[_i];
    }
    ck_assert_int_eq(repeats_of(s), 0);
}

/* Three copies show in a target of many digits. In one of few values, it takes many, and no site that
 * differs. */
LOOP_TEST(copies_that_chance_could_not_make_are_dropped, 3) {
    int64_t copies = _i == 2 ? 60 : 3;
    sample s = make_sample(200 + copies, 2, 9);
    for (int64_t i = 0; _i && i < 200; i++)
        s.y[i] = round(s.y[i]);
    memcpy(s.x + 400, s.x, 2 * copies * sizeof(double));
    memcpy(s.y + 200, s.y, copies * sizeof(double));
    ck_assert_int_eq(repeats_of(s), _i == 1 ? 0 : copies);
}
