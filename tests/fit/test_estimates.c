/* A trend's effects and the parameters' standard errors. */
#include "oracle.h"
#include "support.h"

#include "base/random.h"

#include <math.h>

/* The second input is a covariate with the slope 3, beside an Ornstein-Uhlenbeck process along the first. */
static sample walk(int64_t rows, uint64_t seed) {
    sample s = make_sample(rows, 2, seed);
    double f = random_normal(seed, 3 * rows), kept = exp(-0.25);
    for (int64_t i = 0; i < rows; i++) {
        f = kept * f + sqrt(1 - kept * kept) * random_normal(seed, 3 * i);
        s.x[2 * i] = 0.25 * (double)i;
        s.x[2 * i + 1] = 5 + sin(0.1 * (double)i) + 0.3 * random_normal(seed, 3 * i + 1);
        s.y[i] = 7 + 3 * s.x[2 * i + 1] + f + 0.5 * random_normal(seed, 3 * i + 2);
    }
    return s;
}

static long double along_first(const double *x, const double *z, int inputs) {
    (void)inputs;
    return expl(-fabsl(x[0] - z[0]));
}

/* a'K^-1 b, from the quadratic in the oracle's log p(y). */
static double product(sample s, const double *a, const double *b) {
    double sides[2];
    s.y = doubles(s.rows);
    for (int side = 0; side < 2; side++) {
        for (int64_t i = 0; i < s.rows; i++)
            s.y[i] = a[i] + (side ? b[i] : -b[i]);
        sides[side] = oracle_lml(along_first, s, 0.25);
    }
    return (sides[0] - sides[1]) / 2;
}

static acgp_prior *with_trend(const char *kernel) {
    acgp_prior *prior = prior_of(kernel, 0.25);
    OK(acgp_prior_set_trend(prior, "2"));
    return prior;
}

LOOP_TEST(effects_and_predictions_are_universal_krigings, 3) {
    sample s = walk(100, 1), at = {1, 2, (double[]){3.1, 9}};
    double *ones = doubles(s.rows), *h = doubles(s.rows), *k = doubles(s.rows);
    for (int64_t i = 0; i < s.rows; i++) {
        ones[i] = 1;
        h[i] = s.x[2 * i + 1];
        k[i] = (double)along_first(at.x, s.x + 2 * i, 2);
    }
    double a = product(s, ones, ones), b = product(s, ones, h), c = product(s, h, h),
           determinant = a * c - b * b,
           slope = (a * product(s, h, s.y) - b * product(s, ones, s.y)) / determinant,
           level = (product(s, ones, s.y) - b * slope) / a,
           left[2] = {1 - product(s, k, ones), 9 - product(s, k, h)};
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_method(options, (acgp_method)(ACGP_METHOD_EXACT + _i)));
    acgp_model *model = fitted(with_trend("ou(variance=1,lengthscale=1)"), data_of(s), options);
    double tolerance = _i ? 1e-2 : 1e-4;
    CLOSE(acgp_model_effect(model, 0)->estimate, slope, tolerance);
    CLOSE(acgp_model_effect(model, 0)->error, sqrt(a / determinant), tolerance);
    CLOSE(acgp_model_effect(model, 1)->estimate, level, tolerance);
    CLOSE(acgp_model_effect(model, 1)->error, sqrt(c / determinant), tolerance);
    ck_assert(acgp_model_effect(model, 1)->input == -1 && !acgp_model_effect(model, 2));
    const double *got = predictions(model, data_of(at));
    CLOSE(got[0], product(s, k, s.y) + left[0] * level + left[1] * slope, tolerance);
    CLOSE(got[1],
          1 - product(s, k, k) +
              (c * left[0] * left[0] - 2 * b * left[0] * left[1] + a * left[1] * left[1]) / determinant,
          10 * tolerance);
}

HOST_TEST(intervals_of_the_slope_and_the_noise_hold, 1) {
    int slopes = 0, noises = 0;
    for (int seed = 0; seed < 200; seed++) {
        acgp_model *model =
            fitted(with_trend("ou"), data_of(walk(100, 100 + seed)), strategy_of(ACGP_STRATEGY_STAGED));
        const acgp_effect *e = acgp_model_effect(model, 0);
        const acgp_parameter *noise = acgp_model_parameter(model, 4);
        slopes += fabs(e->estimate - 3) < 1.96 * e->error;
        noises += fabs(log(*noise->values / 0.25)) < 1.96 * *noise->errors / *noise->values;
    }
    NEAR(slopes, 190, 6);
    NEAR(noises, 190, 9);
}

/* With no signal, the noise is a sample variance and the mean a sample mean. */
LOOP_TEST(errors_of_plain_noise_are_the_textbooks, scaled_down() ? 1 : 3) {
    sample s = make_sample(_i ? 3000 : 200, 2, 2);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = 40 + 6 * random_normal(3, i);
    acgp_prior *prior = prior_of("se(variance=1e-9,lengthscale=1)", 1);
    OK(acgp_prior_fix(prior, "variance"));
    acgp_options *options = strategy_of(ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_method(options, _i == 2 ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_EXACT));
    acgp_model *model = fitted(prior, data_of(s), options), *loaded;
    OK(acgp_model_save(model, scratch_path("model")));
    OK(acgp_model_load(context, scratch_path("model"), &loaded));
    double noise = acgp_model_describe(keep_model(loaded))->noise;
    NEAR(*acgp_model_parameter(loaded, 0)->errors, 0, 0);
    ck_assert(isinf(*acgp_model_parameter(loaded, 1)->errors));
    CLOSE(*acgp_model_parameter(loaded, 2)->errors, noise * sqrt(2 / (double)s.rows), 0.1);
    CLOSE(*acgp_model_parameter(loaded, 3)->errors, sqrt(noise / (double)s.rows), 0.1);
}

HOST_TEST(a_trend_names_its_levels_and_refuses_a_collinear_column, 1) {
    const char *rows = "x,soil,depth,twice,y\n";
    for (int i = 0; i < 30; i++)
        rows = text("%s%d,%c,%d,%d,%g\n", rows, i, 'a' + i % 3, i % 7, 2 * (i % 7),
                    10 * (i % 3) + i % 7 + 0.01 * sin(i * i));
    const char *fit = text("acgp fit %s -o %s", write_text("rows.csv", rows), scratch_path("model"));
    outcome refused = run("%s --trend depth,twice", fit);
    CONTAINS(refused.err, "collinear: column \"twice\"");
    ck_assert_int_eq(run("%s --trend soil,depth --ignore twice", fit).status, 0);
    const cJSON *trend =
        cJSON_GetObjectItem(json_of(run("acgp show %s --json", scratch_path("model"))), "trend");
    ck_assert_int_eq(cJSON_GetArraySize(trend), 4);
    ck_assert_str_eq(string(cJSON_GetArrayItem(trend, 1), "name"), "soil=c");
    NEAR(number(cJSON_GetArrayItem(trend, 1), "estimate"), 20, 0.02);
}
