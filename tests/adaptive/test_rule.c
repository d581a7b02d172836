/* The calibrated rule, against exact values and known limits. Every run is seeded. */
#include "support.h"

#include "adaptive/weights.h"
#include "base/random.h"

typedef struct {
    int early, covered, within;
} score;

static score score_shuffles(const acgp_prior *prior, const acgp_data *data, double rtol, int shuffles) {
    double exact = lml_of(prior, data, options_of(0, 0))->lml;
    score total = {0, 0, 0};
    for (int seed = 0; seed < shuffles; seed++) {
        acgp_options *options = options_of(rtol, 0);
        OK(acgp_options_set_seed(options, seed));
        const acgp_summary *s = lml_of(prior, data, options);
        total.early += s->stop == ACGP_STOP_TOLERANCE;
        total.covered += s->lower <= exact && exact <= s->upper;
        total.within += fabs(s->lml - exact) <= rtol * fabs(exact);
        ck_assert(fabs(s->lml - exact) <= 3 * rtol * fabs(exact) && s->upper - s->lml <= rtol * fabs(s->lml));
    }
    return total;
}

static int by_last_column(const void *a, const void *b) {
    double left = ((const double *)a)[2], right = ((const double *)b)[2];
    return (left > right) - (left < right);
}

static int shuffles(void) {
    return scaled_down() ? 2 : 20;
}

TEST(hard_case_19_rows_sorted_by_target) {
    sample s = make_sample(4500, 2, 1);
    double *rows = doubles(3 * s.rows);
    for (int64_t i = 0; i < s.rows; i++)
        memcpy(rows + 3 * i, (double[]){s.x[2 * i], s.x[2 * i + 1], s.y[i]}, 3 * sizeof *rows);
    qsort(rows, s.rows, 3 * sizeof *rows, by_last_column);
    acgp_data *data;
    OK(acgp_data_from_arrays(context, s.rows, 2, &(acgp_array){rows, 3, 1}, &(acgp_array){rows + 2, 3}, NULL,
                             &data));
    score got = score_shuffles(prior_of("matern32", 0.1), data, 0.1, shuffles());
    ck_assert(got.early == shuffles() && got.covered >= shuffles() * 9 / 10 &&
              got.within >= shuffles() * 19 / 20);
    acgp_data_destroy(data);
}

TEST(one_outlier_in_a_hundred_keeps_the_coverage) {
    sample s = make_sample(5000, 2, 2);
    for (int i = 0; i < s.rows; i += 100)
        s.y[i] += 3 * random_normal(9, i);
    score got = score_shuffles(prior_of("matern32", 0.1), data_of(s), 0.15, shuffles());
    ck_assert(got.early >= shuffles() / 2 && got.covered >= shuffles() * 9 / 10 &&
              got.within >= shuffles() * 19 / 20);
}

/* It makes most of log p(y), and few samples have it. */
TEST(a_lone_wild_row_is_not_missed) {
    sample s = make_sample(5000, 2, 2);
    s.y[1234] += 100;
    ck_assert_int_eq(score_shuffles(prior_of("matern32", 0.1), data_of(s), 0.15, shuffles()).within,
                     shuffles());
}

static int noisy_line(void *user, int64_t count, const int64_t *index, double *x, double *y, double *noise) {
    (void)noise;
    *(int64_t *)user += count;
    for (int64_t i = 0; i < count; i++) {
        x[i] = random_uniform(1, index[i]);
        y[i] = x[i] + random_normal(2, index[i]);
    }
    return 0;
}

LOOP_TEST(astronomical_data_costs_no_more_than_large_data, 2) {
    int64_t rows = _i ? 1000000000000000 : 1000000000, read = 0;
    acgp_data *data;
    OK(acgp_data_from_callback(context, rows, 1, noisy_line, &read, &data));
    const acgp_summary *s = lml_of(prior_of("se", 1), data, options_of(0.005, 0));
    double truth = -0.5 * log(2 * M_PI * M_E) * (double)rows;
    ck_assert(s->stop == ACGP_STOP_TOLERANCE && s->lower < truth && truth < s->upper);
    ck_assert(s->rows_factored <= 2048 && s->rows_seen > 30000 &&
              (double)read < 31000 * pow(fitted_weights.probes_width, 2));
    acgp_data_destroy(data);
}

TEST(at_the_cap_the_interval_is_wider_and_holds) {
    acgp_data *data = data_of(make_sample(3000, 3, 3));
    acgp_prior *prior = prior_of("ou", 0.05);
    double exact = lml_of(prior, data, options_of(0, 0))->lml, width = 0;
    const double confidences[] = {0.95, 0.99};
    for (int i = 0; i < 2; i++) {
        acgp_options *options = options_of(1e-4, 0);
        OK(acgp_options_set_max_points(options, 700));
        OK(acgp_options_set_confidence(options, confidences[i]));
        const acgp_summary *s = lml_of(prior, data, options);
        ck_assert(s->stop == ACGP_STOP_MAX_POINTS && s->lower < exact && exact < s->upper);
        ck_assert(s->upper - s->lower > 1.5 * width &&
                  s->upper - s->lower < 0.227 * fitted_weights.probes_width * fabs(exact));
        width = s->upper - s->lower;
    }
    FAILS(acgp_options_set_confidence(options_of(0, 0), 95), ACGP_ERROR_ARGUMENT, "such as 0.95");
}

TEST(probes_that_are_kept_are_not_computed_again) {
    acgp_data *data = data_of(make_sample(3500, 2, 4));
    OK(acgp_context_set_precision(context, ACGP_DOUBLE)); /* a repair would compute the entries again */
    acgp_options *options = options_of(0.012, 256);
    OK(acgp_options_set_method(options, ACGP_METHOD_EXACT)); /* iterations would take over */
    const acgp_summary *s = lml_of(prior_of("matern32", 0.1), data, options);
    int64_t factored = s->rows_factored;
    ck_assert(factored > 2048 &&
              s->kernel_entries <= factored * (factored + 1) / 2 + (s->rows - factored) * factored);
    CLOSE(s->lml, lml_of(prior_of("matern32", 0.1), data, options_of(0, 0))->lml, 0.012);
}
