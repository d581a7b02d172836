/* A level that the model has not seen, against its predictions at the levels that it has. */
#include "support.h"

#include "base/random.h"

enum { ROWS = 60, LEVEL_COUNT = 3, INPUTS = 1 + LEVEL_COUNT, POINTS = 2 };

/* The second target has other effects of the levels. */
static acgp_model *model_of_levels(bool near, int targets) {
    sample s = make_sample(ROWS, INPUTS, 1);
    double *y = doubles(2L * ROWS);
    for (int64_t i = 0; i < ROWS; i++) {
        for (int level = 0; level < LEVEL_COUNT; level++)
            s.x[INPUTS * i + 1 + level] = i % LEVEL_COUNT == level;
        y[2 * i] = (double)(1 + i % LEVEL_COUNT) * sin(s.x[INPUTS * i]) + 0.1 * random_normal(1, i);
        y[2 * i + 1] = (i % LEVEL_COUNT == 1) + 0.1 * random_normal(2, i);
    }
    acgp_data *data = data_of(s);
    OK(acgp_data_set_targets(data, targets, &(acgp_array){y, 2, 1}));
    OK(acgp_data_set_levels(data, 1, LEVEL_COUNT, (const char *[]){"a", "b", "c"}));
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_neighbours(options, near ? ROWS : 0));
    return fitted(prior_of("se(lengthscale=1.5)", 0.01), data, options);
}

/* Past the last level there is none. */
static acgp_data *points_at(int level, double shift) {
    double *x = doubles((int64_t)POINTS * INPUTS);
    for (int64_t i = 0; i < POINTS; i++) {
        x[INPUTS * i] = 0.3 + 0.9 * (double)i + shift;
        if (level < LEVEL_COUNT)
            x[INPUTS * i + 1 + level] = 1;
    }
    return data_of((sample){POINTS, INPUTS, x});
}

LOOP_TEST(a_new_level_has_the_moments_of_the_known_ones, 4) {
    acgp_model *model = model_of_levels(_i % 2, 1 + _i / 2);
    OK(acgp_model_select_target(model, _i / 2));
    double *means[LEVEL_COUNT + 1], joint[LEVEL_COUNT + 1][POINTS * POINTS], all[2][2 * POINTS];
    for (int level = 0; level <= LEVEL_COUNT; level++) {
        means[level] = predictions(model, points_at(level, 0));
        OK(acgp_predict_covariance(model, points_at(level, 0), ACGP_HOST, joint[level]));
    }
    OK(acgp_predict_targets(model, points_at(LEVEL_COUNT, 0), ACGP_HOST, all[0], all[1], NULL));
    const double *got = means[LEVEL_COUNT];
    for (int i = 0; i < POINTS; i++) {
        CLOSE(got[i], (means[0][i] + means[1][i] + means[2][i]) / 3, 1e-9);
        for (int j = 0; j < POINTS; j++) {
            double expected = 0;
            for (int level = 0; level < LEVEL_COUNT; level++)
                expected += (joint[level][POINTS * i + j] +
                             2 * (means[level][i] - got[i]) * (means[level][j] - got[j])) /
                            3;
            CLOSE(joint[LEVEL_COUNT][POINTS * i + j], expected, 1e-9);
        }
        CLOSE(got[POINTS + i], joint[LEVEL_COUNT][(POINTS + 1) * i], 1e-9);
        CLOSE(all[0][(1 + _i / 2) * i + _i / 2], got[i], 1e-9);
        CLOSE(all[1][(1 + _i / 2) * i + _i / 2], got[POINTS + i], 1e-9);
    }
}

LOOP_TEST(its_gradients_are_those_of_its_predictions, 2) {
    acgp_model *model = model_of_levels(_i, 1);
    double slopes[2][POINTS * INPUTS], *above = predictions(model, points_at(LEVEL_COUNT, 1e-5)),
                                       *below = predictions(model, points_at(LEVEL_COUNT, -1e-5));
    OK(acgp_predict_gradient(model, points_at(LEVEL_COUNT, 0), ACGP_HOST, slopes[0], slopes[1]));
    for (int at = 0; at < 2 * POINTS; at++)
        CLOSE(slopes[at / POINTS][at % POINTS * INPUTS], (above[at] - below[at]) / 2e-5, 1e-6);
}

LOOP_TEST(the_intervals_of_a_saved_model_cover_a_new_level, scaled_down() ? 0 : 1) {
    const char *model = scratch_path("model");
    json_of(run("acgp fit " DATA_DIR "/fits/new-level.csv -o %s --json", model));
    CLOSE(
        number(json_of(run("acgp score %s " DATA_DIR "/fits/new-level-test.csv --json", model)), "coverage"),
        1, 0);
}
