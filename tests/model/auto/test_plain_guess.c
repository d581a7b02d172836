/* With no flag but the likelihood, no answer is worse than a plain guess. The tables are in data/models. */
#include "support.h"

#define MODELS DATA_DIR "/models/"

static outcome fit_table(const char *name, const char *flags) {
    return run("acgp fit " MODELS "%s.csv %s -o %s --json", name, flags, scratch_path("model"));
}

static const cJSON *fit(const char *name, const char *flags) {
    return json_of(fit_table(name, flags));
}

static const cJSON *predict(const char *points) {
    return json_of(run("acgp predict %s %s --quantiles 0.025,0.975 --json", scratch_path("model"), points));
}

static const cJSON *score(const char *name) {
    return json_of(run("acgp score %s " MODELS "%s-test.csv --json", scratch_path("model"), name));
}

static double extreme(const cJSON *object, const char *key, double (*of_two)(double, double)) {
    double found = NAN;
    const cJSON *value;
    cJSON_ArrayForEach(value, cJSON_GetObjectItem(object, key)) {
        found = of_two(found, value->valuedouble);
    }
    return found;
}

static const cJSON *quantiles(const cJSON *predicted) {
    return cJSON_GetObjectItem(predicted, "quantiles");
}

LOOP_TEST(a_rare_class_without_a_signal_gets_its_rate, 2) {
    outcome fitting = fit_table("rare-class", _i ? "--likelihood bernoulli" : "");
    CONTAINS(fitting.err, "the constant is the model");
    ck_assert_str_eq(string(json_of(fitting), "likelihood"), "bernoulli");
    const cJSON *found = predict(MODELS "rare-class.csv");
    NEAR(extreme(found, "mean", fmin), 0.016, 0.002);
    NEAR(extreme(found, "mean", fmax), 0.016, 0.002);
}

/* The log odds rise by 0.8 along a. With 58 rows of the class, that has a standard error of 0.14. */
TEST(a_rare_class_with_a_signal_has_it_found) {
    fit("rare-signal", "--likelihood bernoulli");
    const cJSON *found = predict(write_text("points.csv", "a,b,c\n-1,0,0\n1,0,0\n"));
    double low = element(found, "mean", 0), high = element(found, "mean", 1);
    NEAR(log(high / (1 - high) * (1 - low) / low) / 2, 0.8, 0.14);
}

TEST(classes_that_separate_are_sure_far_from_their_border) {
    fit("separable", "--likelihood bernoulli");
    const cJSON *found = predict(write_text("points.csv", "x\n-0.75\n0.75\n"));
    ck_assert(element(found, "mean", 0) < 0.01 && element(found, "mean", 1) > 0.99);
}

LOOP_TEST(counts_are_near_zero_where_every_one_is, 4) {
    static const char *const cases[][3] = {
        {"empty-region", "--likelihood poisson", "x\n0\n1\n2\n"},
        {"empty-region", "--likelihood negative-binomial", "x\n0\n1\n2\n"},
        {"closed-at-night", "--likelihood negative-binomial", "hour\n23\n3\n"},
        {"closed-at-night", "", "hour\n23\n3\n"}};
    fit(cases[_i][0], cases[_i][1]);
    const cJSON *found = predict(write_text("points.csv", cases[_i][2]));
    ck_assert(extreme(found, "mean", fmin) >= 0 && extreme(found, "mean", fmax) < 0.1);
}

LOOP_TEST(the_mean_of_sparse_counts_does_not_explode, 2) {
    fit(_i ? "lumpy" : "sparse-counts", "--likelihood poisson");
    const cJSON *found =
        predict(_i ? "--ahead 30" : write_text("points.csv", "a,b,c\n0,0,0\n9,9,9\n1,-1,1\n"));
    ck_assert(extreme(found, "mean", fmin) > 0.2 && extreme(found, "mean", fmax) < 3);
}

LOOP_TEST(held_out_rows_are_predicted_and_covered, 5) {
    static const struct {
        const char *name;
        double rmse;
    } cases[] = {{"mostly-zero", 17.5}, {"new-gap", 2}, {"growth", 100}, {"season", 3.3}, {"noise", 1.05}};
    fit(cases[_i].name, "");
    const cJSON *found = score(cases[_i].name);
    ck_assert_double_lt(number(found, "rmse"), cases[_i].rmse);
    ck_assert_double_gt(number(found, "coverage"), 0.92);
}

TEST(a_gap_that_no_row_had_widens_the_interval) {
    fit("new-gap", "");
    const cJSON *found = predict(write_text("points.csv", "a,b,c\n,0,0\n0,0,0\n"));
    NEAR(element(found, "std", 0), 2, 0.3);
    ck_assert_double_lt(element(found, "std", 1), 0.15);
}

TEST(rows_with_gaps_are_kept) {
    ck_assert(number(fit("gaps", ""), "rows_factored") == 400);
}

TEST(the_mean_uses_the_noise_that_was_learnt) {
    fit("quiet-part", "--varying-noise");
    const cJSON *found = json_of(
        run("acgp score %s " MODELS "quiet-part-test.csv --target truth --json", scratch_path("model")));
    ck_assert_double_lt(number(found, "rmse"), 0.012);
}

TEST(a_falling_line_crosses_zero) {
    fit("falling", "");
    const cJSON *found = predict("--ahead 8");
    ck_assert_double_lt(element(quantiles(found), "0.975", 7), 0);
}

TEST(a_share_stays_within_its_bounds) {
    fit("share", "");
    const cJSON *found = quantiles(predict(MODELS "share-test.csv"));
    ck_assert(extreme(found, "0.025", fmin) >= 0 && extreme(found, "0.975", fmax) <= 1);
}

TEST(copies_are_left_out_under_students_t_too) {
    double gaussian = number(fit("copies", ""), "repeats");
    ck_assert(gaussian > 0 && number(fit("copies", "--likelihood student"), "repeats") == gaussian);
}

TEST(a_grid_across_the_date_line_spans_its_rows) {
    fit("seam", "--kernel 'matern32(sphere=[lon,lat])'");
    const cJSON *nodes = cJSON_GetObjectItem(cJSON_GetObjectItem(predict("--grid 10,2"), "kept"), "lon");
    NEAR(strtod(cJSON_GetArrayItem(nodes, 0)->valuestring, NULL), 170, 0.2);
    NEAR(strtod(cJSON_GetArrayItem(nodes, 9)->valuestring, NULL), 190, 0.2);
}

LOOP_TEST(regular_peaks_are_no_outliers, 2) {
    static char rows[4096];
    int size = snprintf(rows, sizeof rows, "day,y\n");
    for (int day = 0; day < 200; day++)
        size += snprintf(rows + size, sizeof rows - size, "%d,%.2f\n", day,
                         sin(day / 9.0) + 0.1 * sin(day * day) + 20 * (_i ? day % 45 == 9 : day == 99));
    outcome fitting = run("acgp fit %s --kernel matern32 -o /dev/null", write_text("rows.csv", rows));
    ck_assert_msg(!fitting.status && (strstr(fitting.err, "outlier") == NULL) == _i, "%s", fitting.err);
}

TEST(two_labels_are_a_class) {
    const char *rows =
        write_text("rows.csv", "x,y\n1,no\n2,no\n3,no\n4,no\n5,yes\n6,no\n7,yes\n8,yes\n9,yes\n");
    ck_assert_str_eq(string(json_of(run("acgp fit %s -o /dev/null --json", rows)), "likelihood"),
                     "bernoulli");
    rows = write_text("more.csv", "x,y\n1,no\n2,yes\n3,maybe\n");
    CONTAINS(run("acgp fit %s -o /dev/null", rows).err, "is text; choose a column of numbers");
}

TEST(the_settings_of_one_kernel_take_that_kernel) {
    CONTAINS(string(fit("season", ""), "findings"), "season");
    const cJSON *given = fit("season", "--no-optimize");
    ck_assert(!*string(given, "findings") && !strncmp(string(given, "kernel"), "matern32(", 9));
    CONTAINS(run("acgp fit " MODELS "season.csv --no-optimize -o /dev/null").out,
             "adjusted  the noise from 0.1 to 45.7765");
}
