/* A model of several members, or of a transformed target, against its members fitted one by one. */
#include "support.h"

#include "base/statistics.h"

enum { ROWS = 24, POINTS = 3 };

static const double places[2 * POINTS] = {0.2, 0.3, 0.8, 0.5, 0.25, 0.35};

static acgp_data *points_at(const double *x, const double *y) {
    return data_of((sample){POINTS, 2, (double *)x, (double *)y});
}

static sample positive_rows(int64_t rows) {
    sample s = make_sample(rows, 2, 5);
    for (int64_t i = 0; i < rows; i++)
        s.y[i] = exp(s.y[i]);
    return s;
}

static acgp_model *automatic(sample s, acgp_transform transform) {
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_transform(options, transform));
    OK(acgp_options_set_varying_noise(options, ACGP_CHOICE_OFF));
    return fitted(prior_of("auto", NAN), data_of(s), options);
}

/* The emulator is too slow for the dozens of fits and members of so few rows. */
static acgp_model *mixture_of(sample s, acgp_transform transform) {
    acgp_context *tested = context;
    context = new_context();
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    acgp_model *model = automatic(s, transform), *loaded;
    size_t size = 0;
    OK(acgp_model_to_bytes(model, NULL, &size));
    void *bytes = doubles((int64_t)size);
    OK(acgp_model_to_bytes(model, bytes, &size));
    context = tested;
    OK(acgp_model_from_bytes(context, bytes, size, &loaded));
    return keep_model(loaded);
}

/* Past the largest target, the exponential goes on along its tangent. */
static double unwarp(acgp_transform transform, sample s, double z) {
    double largest = 0;
    for (int64_t i = 0; i < s.rows; i++)
        largest = fmax(largest, s.y[i]);
    return transform == ACGP_TRANSFORM_LOG    ? z < log(largest) ? exp(z) : largest * (1 + z - log(largest))
              : transform == ACGP_TRANSFORM_SQRT ? square(fmax(z, 0))
                                              : z;
}

/* By brute force over each member's Gaussian: the moments, the chance below `target`, and the CRPS at it. */
typedef struct {
    double mean, variance, below, crps;
} summed;

static summed sum_members(const acgp_model *model, sample s, int point, double target) {
    enum { CELLS = 4000 };
    acgp_transform transform = acgp_model_describe(model)->transform;
    double *y = doubles(s.rows), *cdf = doubles(CELLS + 1), least = -12, width = 24.0 / CELLS;
    for (int64_t i = 0; i < s.rows; i++)
        y[i] = transform == ACGP_TRANSFORM_LOG    ? log(s.y[i])
               : transform == ACGP_TRANSFORM_SQRT ? sqrt(s.y[i])
                                                  : s.y[i];
    acgp_context *tested = context;
    context = new_context();
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    const acgp_member *m;
    for (int k = 0; (m = acgp_model_member(model, k)); k++) {
        acgp_prior *prior = prior_of(m->kernel, m->noise);
        OK(acgp_prior_set_mean(prior, m->mean));
        const double *own =
            predictions(conditioned(prior, data_of((sample){s.rows, 2, s.x, y})), points_at(places, NULL));
        for (int c = 0; c <= CELLS; c++)
            cdf[c] += m->weight *
                      erfc((own[point] - least - c * width) / sqrt(2 * (own[POINTS + point] + m->noise))) / 2;
    }
    context = tested;
    summed found = {0};
    for (int c = 0; c < CELLS; c++) {
        double from = unwarp(transform, s, least + c * width),
               to = unwarp(transform, s, least + (c + 1) * width), chance = cdf[c + 1] - cdf[c],
               level = (cdf[c] + cdf[c + 1]) / 2,
               under = to > from ? fmin(1, fmax(0, (target - from) / (to - from))) : target > to;
        found.mean += chance * (from + to) / 2;
        found.variance += chance * square((from + to) / 2);
        found.below += chance * under;
        found.crps += (to - from) * (under * square(level) + (1 - under) * square(1 - level));
    }
    found.variance -= square(found.mean);
    return found;
}

LOOP_TEST(a_mixture_has_its_own_moments_quantiles_and_scores, 3) {
    sample s = positive_rows(scaled_down() ? 110 : ROWS);
    acgp_model *model = mixture_of(s, _i);
    ck_assert(acgp_model_describe(model)->members > (scaled_down() ? 2 : 16) &&
              !acgp_model_describe(model)->gaussian);
    double mean[POINTS], variance[POINTS], quantiles[2 * POINTS];
    OK(acgp_predict(model, points_at(places, NULL), ACGP_HOST, mean, NULL, variance));
    OK(acgp_predict_quantiles(model, points_at(places, NULL), 2, (double[]){0.1, 0.975}, false, ACGP_HOST,
                              quantiles));
    summed low = sum_members(model, s, 1, quantiles[2]), high = sum_members(model, s, 1, quantiles[3]);
    CLOSE(mean[1], low.mean, 1e-4);
    CLOSE(variance[1], low.variance, 2e-3);
    NEAR(low.below, 0.1, 1e-3);
    NEAR(high.below, 0.975, 1e-3);
    const acgp_scores *scores;
    OK(acgp_model_scores(model, data_of((sample){1, 2, (double *)places + 2, quantiles + 2}), &scores));
    CLOSE(scores->crps, low.crps, 2e-3);
    double near[POINTS * 2]; /* the density is the slope of the level along the quantiles */
    OK(acgp_predict_quantiles(model, points_at(places, NULL), 2, (double[]){0.0999, 0.1001}, false, ACGP_HOST,
                              near));
    NEAR(scores->nlpd, -log(0.0002 / (near[3] - near[2])), 1e-4);
}

HOST_TEST(gradients_match_differences, 3) {
    acgp_model *model = automatic(positive_rows(ROWS), _i);
    double slopes[3][2 * POINTS], moved[2 * POINTS], ends[2][3][POINTS];
    OK(acgp_predict_gradient(model, points_at(places, NULL), ACGP_HOST, slopes[0], slopes[1]));
    OK(acgp_predict_observed_gradient(model, points_at(places, NULL), ACGP_HOST, slopes[2]));
    for (int end = 0; end < 2; end++) {
        for (int i = 0; i < 2 * POINTS; i++)
            moved[i] = places[i] + (i % 2) * (2 * end - 1) * 1e-5;
        OK(acgp_predict(model, points_at(moved, NULL), ACGP_HOST, ends[end][0], ends[end][1], ends[end][2]));
    }
    for (int which = 0; which < 3; which++)
        for (int i = 0; i < POINTS; i++)
            CLOSE(slopes[which][2 * i + 1], (ends[1][which][i] - ends[0][which][i]) / 2e-5, 1e-4);
}

/* The targets are near the floor, where a covariance takes Mehler's formula. */
HOST_TEST(draws_have_the_moments_that_are_predicted, 3) {
    enum { DRAWS = 40000 };
    sample s = make_sample(ROWS, 2, 5);
    for (int64_t i = 0; i < ROWS; i++)
        s.y[i] = _i == ACGP_TRANSFORM_LOG ? exp(s.y[i] / 3) : square(fmax(0, s.y[i] + (double)(i % 3 - 1)));
    acgp_model *model = automatic(s, _i ? (acgp_transform)_i : ACGP_TRANSFORM_AUTO);
    double mean[POINTS], observed[POINTS], covariance[POINTS * POINTS], *draws = doubles(2L * DRAWS * POINTS),
                                                                        sums[4] = {0};
    OK(acgp_predict(model, points_at(places, NULL), ACGP_HOST, mean, NULL, observed));
    OK(acgp_predict_covariance(model, points_at(places, NULL), ACGP_HOST, covariance));
    OK(acgp_sample(model, points_at(places, NULL), DRAWS, 1, ACGP_HOST, draws));
    OK(acgp_sample_observed(model, points_at(places, NULL), DRAWS, 2, ACGP_HOST, draws + DRAWS * POINTS));
    for (const double *d = draws; d < draws + DRAWS * POINTS; d += POINTS) {
        sums[0] += d[0] / DRAWS;
        sums[1] += square(d[0] - mean[0]) / DRAWS;
        sums[2] += (d[0] - mean[0]) * (d[2] - mean[2]) / DRAWS;
        sums[3] += square(d[DRAWS * POINTS] - mean[0]) / DRAWS;
        ck_assert(d[0] >= 0 && d[DRAWS * POINTS] >= 0);
    }
    NEAR(sums[0], mean[0], 4 * sqrt(covariance[0] / DRAWS));
    CLOSE(sums[1], covariance[0], 0.1);
    CLOSE(sums[2], covariance[2], 0.1);
    CLOSE(sums[3], observed[0], 0.1);
}

TEST(a_logarithm_is_the_same_as_fitting_it_by_hand) {
    sample s = positive_rows(ROWS), logs = make_sample(ROWS, 2, 5);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_NONE));
    acgp_model *plain = fitted(prior_of("se", 0.1), data_of(logs), options);
    OK(acgp_options_set_transform(options, ACGP_TRANSFORM_LOG));
    acgp_model *model = fitted(prior_of("se", 0.1), data_of(s), options);
    for (int round = 0; round < 2; round++) {
        double jacobian = 0, *theirs = predictions(plain, points_at(places, NULL));
        for (int64_t i = 0; i < ROWS + round * 5L; i++)
            jacobian -= logs.y[i % ROWS];
        CLOSE(acgp_model_describe(model)->lml, acgp_model_describe(plain)->lml + jacobian, 1e-9);
        double mean = 0;
        for (int k = -16000; k <= 16000; k++)
            mean += normal_density(k / 2e3) / 2e3 *
                    unwarp(ACGP_TRANSFORM_LOG, s, theirs[0] + k / 2e3 * sqrt(theirs[POINTS] + 0.1));
        CLOSE(predictions(model, points_at(places, NULL))[0], mean, 1e-9);
        OK(acgp_model_add_rows(model, data_of((sample){5, 2, s.x, s.y})));
        OK(acgp_model_add_rows(plain, data_of((sample){5, 2, s.x, logs.y})));
    }
    FAILS(acgp_model_add_rows(model, points_at(places, (double[]){1, 0, 1})), ACGP_ERROR_DATA,
          "row 2: the target is 0");
    ck_assert_int_eq(acgp_model_describe(model)->rows, ROWS + 10);
}

HOST_TEST(rows_that_are_added_reach_every_member, 1) {
    sample s = positive_rows(ROWS + 1);
    acgp_model *model = automatic((sample){ROWS, 2, s.x, s.y}, ACGP_TRANSFORM_SQRT), *again;
    acgp_data *last = data_of((sample){1, 2, s.x + 2L * ROWS, s.y + ROWS});
    double before = predictions(model, last)[0], left_out[ROWS + 1];
    OK(acgp_model_add_rows(model, last));
    CLOSE(predictions(model, points_at(places, NULL))[1], sum_members(model, s, 1, 0).mean, 1e-4);
    OK(acgp_leave_one_out(model, ACGP_HOST, left_out, NULL));
    CLOSE(left_out[ROWS], before, 1e-8);
    OK(acgp_refit(model, NULL, NULL, &again));
    CLOSE(predictions(keep_model(again), last)[0], predictions(automatic(s, ACGP_TRANSFORM_SQRT), last)[0],
          1e-6);
}

/* Against the formula, from the factor and the weights that the model gives. */
TEST(components_are_those_of_each_part) {
    sample s = make_sample(ROWS, 2, 5);
    acgp_model *model = conditioned(
        prior_of("se(variance=2,lengthscale=1,columns=2)+linear(variance=3,lengthscale=1)", 0.1), data_of(s));
    double l[ROWS * ROWS], weights[ROWS], t[ROWS], mean[2 * POINTS], variance[2 * POINTS], expected = 0,
                                                                                           left = 2;
    OK(acgp_model_factor(model, ACGP_HOST, l, weights));
    OK(acgp_predict_components(model, points_at(places, NULL), ACGP_HOST, mean, variance));
    for (int i = 0; i < ROWS; i++) {
        t[i] = 2 * exp(-square(s.x[2 * i + 1] - places[1]) / 2);
        expected += t[i] * weights[i];
        for (int j = 0; j < i; j++)
            t[i] -= l[i * ROWS + j] * t[j];
        left -= square(t[i] /= l[i * ROWS + i]);
    }
    CLOSE(mean[0], expected, 1e-8);
    CLOSE(variance[0], left, 1e-7);
    CLOSE(mean[0] + mean[1], predictions(model, points_at(places, NULL))[0], 1e-8);
    const char *name;
    OK(acgp_model_component(model, 0, &name));
    ck_assert_str_eq(name, "se(2)");
    OK(acgp_model_component(model, 2, &name));
    ck_assert_ptr_null(name);
}

TEST(a_series_is_chosen_and_backtested_on_this_back_end) {
    sample s = {16, 1, doubles(16), doubles(16)};
    for (int i = 0; i < 16; i++) {
        s.x[i] = i;
        s.y[i] = i + sin(i * i) - 3;
    }
    acgp_model *model = fitted(prior_of("auto", NAN), data_of(s), NULL);
    const acgp_backtest *b;
    OK(acgp_model_backtest(model, 4, &b));
    ck_assert(acgp_model_describe(model)->members >= 17 && b->scores->rows == 8 &&
              b->scores->rmse < b->naive_rmse / 2);
}
