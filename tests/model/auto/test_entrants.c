/* The models that a choice can give: with a noise for each row, censored, bent, and with gaps. Each is saved,
 * grown and fitted again on every back end. */
#include "support.h"

#include "base/random.h"
#include "base/statistics.h"

enum { WEIGHED, CENSORED, BENT, GAPPY, KINDS };

static double truth_at(const double *x) {
    return 2 * sin(1.5 * x[0]) + x[1];
}

static sample rows_of(int kind, int64_t rows, uint64_t seed) {
    sample s = make_sample(rows, 2, seed);
    s.noise = NULL;
    for (int64_t i = 0; i < rows; i++) {
        double *x = s.x + 2 * i,
               y = truth_at(x) + (kind == WEIGHED ? x[1] > 0 ? 1 : 0.02 : 0.1) * random_normal(seed + 9, i);
        s.y[i] = kind == CENSORED ? fmax(0, y) : kind == BENT ? exp(y) : y;
        x[1] = kind == GAPPY && i % 4 == 0 ? NAN : x[1];
    }
    return s;
}

static void destroy_data(void *data) {
    acgp_data_destroy(data);
}

static acgp_data *filled(int kind, sample s, const acgp_model *model) {
    acgp_data *data = data_of(s);
    if (kind == GAPPY)
        OK(acgp_data_fill(data, model, &data));
    return kind == GAPPY ? keep(data, destroy_data) : data;
}

/* Without the hyperprior it is one member, which an emulated card has time for. */
static acgp_model *fit_kind(int kind) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_priors(options, ACGP_PRIORS_NONE));
    OK(acgp_options_set_varying_noise(options, kind == WEIGHED ? ACGP_CHOICE_ON : ACGP_CHOICE_OFF));
    OK(acgp_options_set_transform(options, kind == CENSORED ? ACGP_TRANSFORM_AUTO
                                           : kind == BENT   ? ACGP_TRANSFORM_LOG
                                                            : ACGP_TRANSFORM_NONE));
    return fitted(prior_of("se", NAN), filled(kind, rows_of(kind, 64, 1), NULL), options);
}

static double nlpd_of(acgp_model *model, const acgp_data *rows) {
    double nlpd;
    OK(acgp_score(model, rows, NULL, &nlpd));
    return nlpd;
}

LOOP_TEST(it_is_saved_whole_and_gains_by_more_rows, KINDS) {
    acgp_model *model = fit_kind(_i), *loaded, *again;
    acgp_data *held = filled(_i, rows_of(_i, 500, 2), model);
    OK(acgp_model_save(model, scratch_path("model")));
    OK(acgp_model_load(context, scratch_path("model"), &loaded));
    const double *before = predictions(model, held), *after = predictions(keep_model(loaded), held);
    for (int i = 0; i < 1000; i++)
        NEAR(after[i], before[i], 1e-7 * (1 + fabs(before[i])));
    double nlpd = nlpd_of(model, held);
    NEAR(nlpd_of(loaded, held), nlpd, 1e-6);
    OK(acgp_model_add_rows(loaded, filled(_i, rows_of(_i, 128, 3), model)));
    ck_assert_double_lt(nlpd_of(loaded, held), nlpd);
    if (scaled_down())
        return;
    OK(acgp_refit(loaded, NULL, NULL, &again));
    ck_assert_double_lt(nlpd_of(keep_model(again), held), nlpd);
    ck_assert_int_eq(acgp_model_describe(again)->varying_noise, _i == WEIGHED);
}

/* Fitted as they are, the zeros put a kink in the function, which a smooth kernel misses by 0.1 and more. */
TEST(zeros_are_censored_rows) {
    sample at = make_sample(200, 2, 5);
    const double *mean = predictions(fit_kind(CENSORED), data_of(at));
    double squares = 0;
    for (int64_t i = 0; i < at.rows; i++)
        squares += square(mean[i] - fmax(0, truth_at(at.x + 2 * i))) / (double)at.rows;
    ck_assert_double_lt(sqrt(squares), 0.07);
}

/* Far from its rows a logarithm has its prior's variance, and a plain exponential would give e^50. */
TEST(a_mean_follows_the_tangent_past_the_largest_target) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_transform(options, ACGP_TRANSFORM_LOG));
    acgp_prior *prior = prior_of("se(variance=100,lengthscale=1)", 1e-9);
    OK(acgp_prior_set_mean(prior, 0));
    acgp_model *model = fitted(prior, data_of((sample){2, 1, (double[]){0, 9}, (double[]){1, 20}}), options);
    acgp_data *far = data_of((sample){1, 1, (double[]){99}});
    double moments[2] = {0}, upper;
    for (int step = -80000; step < 80000; step++) {
        double z = (step + 0.5) / 1000, y = z < log(20) ? exp(z) : 20 * (1 + z - log(20));
        moments[0] += y * exp(-z * z / 200) / sqrt(200 * M_PI) / 1000;
        moments[1] += y * y * exp(-z * z / 200) / sqrt(200 * M_PI) / 1000;
    }
    double found[2];
    OK(acgp_predict(model, far, ACGP_HOST, found, NULL, found + 1));
    CLOSE(found[0], moments[0], 1e-6);
    CLOSE(found[1], moments[1] - square(moments[0]), 1e-6);
    OK(acgp_predict_quantiles(model, far, 1, (double[]){0.975}, true, ACGP_HOST, &upper));
    CLOSE(upper, 20 * (1 + 19.59964 - log(20)), 1e-6);
}
