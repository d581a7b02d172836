/* acgp/posterior.h, against LAPACK on a matrix that the oracle's kernels fill. */
#include "oracle.h"

#include <acgp/posterior.h>

void dpotrf_(const char *uplo, const int *n, double *a, const int *lda, int *info, size_t);
void dpotrs_(const char *uplo, const int *n, const int *columns, const double *a, const int *lda, double *b,
             const int *ldb, int *info, size_t);

static const double noise = 0.05;
static const acgp_method methods[] = {ACGP_METHOD_AUTO, ACGP_METHOD_ITERATIVE, ACGP_METHOD_NEIGHBOURS};

static void destroy(void *posterior) {
    acgp_posterior_destroy(posterior);
}

static acgp_posterior *posterior_of(const kernel_pair *k, sample s, const acgp_options *options) {
    acgp_posterior *p;
    OK(acgp_posterior_create(prior_of(k->expression, noise), data_of(s), options, &p));
    return keep(p, destroy);
}

static acgp_options *options_for(acgp_method method, double rtol) {
    acgp_options *options = options_of(method ? rtol : 0, 0);
    OK(acgp_options_set_method(options, method));
    return options;
}

static sample part_of(sample s, int64_t first, int64_t rows) {
    return (sample){rows, s.inputs, s.x + first * s.inputs, s.y + first, s.noise ? s.noise + first : NULL};
}

static sample uneven_sample(int64_t rows, uint64_t seed) {
    sample s = make_sample(rows, 2, seed);
    s.noise = doubles(rows);
    for (int64_t i = 0; i < rows; i++)
        s.noise[i] = 0.01 * (double)(i % 3);
    return s;
}

static double distance(const double *a, const double *b, int64_t count) {
    double error = 0, size = 0;
    for (int64_t i = 0; i < count; i++) {
        error = hypot(error, a[i] - b[i]);
        size = hypot(size, b[i]);
    }
    return error / size;
}

/* The solve, the product, the log-determinant and the value. B is read by columns, and the results are by
 * rows. */
static void check_algebra(acgp_posterior *p, const kernel_pair *k, sample s, int columns, double of_solve,
                          double of_value) {
    int n = (int)s.rows, info;
    int64_t size = s.rows * columns;
    double *matrix = doubles(s.rows * n), *b = doubles(size), *solved = doubles(size),
           *wanted = doubles(size), *found = doubles(size);
    ck_assert_int_eq(acgp_posterior_rows(p), n);
    for (int64_t at = 0; at < size; at++)
        solved[at] = b[at] = at < n ? s.y[at] : sin((double)(at * at));
    for (int64_t i = 0; i < n; i++) {
        for (int64_t j = 0; j < n; j++) {
            matrix[j * n + i] = (double)k->function(s.x + i * s.inputs, s.x + j * s.inputs, s.inputs) +
                                (i == j) * (noise + (s.noise ? s.noise[i] : 0));
            for (int64_t c = 0; c < columns; c++)
                wanted[i * columns + c] += matrix[j * n + i] * b[c * n + j];
        }
    }
    OK(acgp_posterior_multiply(p, columns, &(acgp_array){b, 1, n}, found));
    ck_assert_double_lt(distance(found, wanted, size), 1e-13);

    dpotrf_("L", &n, matrix, &n, &info, 1);
    dpotrs_("L", &n, &columns, matrix, &n, solved, &n, &info, 1);
    double logdet = 0, quad = 0, value;
    for (int64_t at = 0; at < size; at++)
        wanted[at % n * columns + at / n] = solved[at];
    OK(acgp_posterior_solve(p, columns, &(acgp_array){b, 1, n}, found));
    ck_assert_double_lt(distance(found, wanted, size), of_solve);

    for (int64_t i = 0; i < n; i++) {
        logdet += 2 * log(matrix[i * n + i]);
        quad += s.y[i] * solved[i];
    }
    OK(acgp_posterior_logdet(p, &value));
    CLOSE(value, logdet, of_value);
    OK(acgp_posterior_lml(p, &value));
    CLOSE(value, -(logdet + quad + n * log(2 * M_PI)) / 2, of_value);
}

static void check_predictions(acgp_posterior *p, const kernel_pair *k, sample s, double of_mean,
                              double of_variance) {
    enum { POINTS = 5 };
    sample at = make_sample(POINTS, s.inputs, 99);
    double mean[POINTS], variance[POINTS], covariance[POINTS * POINTS], wanted_mean[POINTS],
        wanted[POINTS * POINTS];
    oracle_predict(k->function, s, noise, at, wanted_mean, wanted);
    OK(acgp_posterior_predict(p, data_of(at), ACGP_HOST, mean, variance));
    OK(acgp_posterior_covariance(p, data_of(at), ACGP_HOST, covariance));
    ck_assert_double_lt(distance(mean, wanted_mean, POINTS), of_mean);
    ck_assert_double_lt(distance(covariance, wanted, (int64_t)POINTS * POINTS), of_variance);
    for (int64_t i = 0; i < POINTS; i++)
        CLOSE(variance[i], wanted[i * (POINTS + 1)], of_variance);
}

LOOP_TEST(the_factor_agrees_with_lapack, ORACLE_KERNELS) {
    sample s = uneven_sample(_i == 2 ? 600 : 1 + 20 * _i, _i);
    acgp_posterior *p = posterior_of(&oracle_kernels[_i], s, NULL);
    ck_assert_int_eq(acgp_posterior_method(p), ACGP_METHOD_EXACT);
    check_algebra(p, &oracle_kernels[_i], s, 1 + _i, 1e-10, 1e-10);
    check_predictions(p, &oracle_kernels[_i], s, 1e-10, 1e-9);
}

LOOP_TEST(every_solver_follows_its_rows_and_targets, COUNT(methods)) {
    const kernel_pair *k = &oracle_kernels[2];
    int64_t rows = scaled_down() ? 90 : 700;
    double of_solve = _i ? 1e-6 : 1e-10, of_value = _i ? 1e-3 : 1e-10;
    sample s = uneven_sample(rows + 20, 1);
    acgp_posterior *p = posterior_of(k, part_of(s, 0, rows), options_for(methods[_i], _i == 1 ? 1e-6 : 1e-7));
    ck_assert_int_eq(acgp_posterior_method(p), _i ? methods[_i] : ACGP_METHOD_EXACT);
    check_algebra(p, k, part_of(s, 0, rows), 9, of_solve, of_value);
    OK(acgp_posterior_add_rows(p, data_of(part_of(s, rows, 20))));
    OK(acgp_posterior_remove_rows(p, 3, (int64_t[]){2, 0, 1}));
    s = part_of(s, 3, rows + 17);
    check_algebra(p, k, s, 1, of_solve, of_value);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = 1 - 2 * s.y[i];
    OK(acgp_posterior_set_targets(p, &(acgp_array){s.y, 1}));
    check_algebra(p, k, s, 1, of_solve, of_value);
    check_predictions(p, k, s, (double[]){1e-10, 1e-5, 0.05}[_i], _i ? 0.1 : 1e-9);
    ck_assert_str_eq(acgp_context_warning(context), "");
}

/* On so many rows the value and the determinant are estimates, and the solve is cheaper for its tolerance. */
HOST_TEST(approximations_keep_their_tolerance, 2) {
    sample s = make_sample(3200, 2, 2);
    check_algebra(posterior_of(&oracle_kernels[2], s, options_for(methods[1 + _i], 0.01)), &oracle_kernels[2],
                  s, 2, 0.01, 0.01);
}

HOST_TEST(a_tolerance_allows_iterations_where_the_factor_lacks_the_memory, 1) {
    acgp_data *data = data_of(make_sample(6000, 2, 3));
    acgp_posterior *p;
    OK(acgp_context_set_memory_limit(context, 100 << 20));
    FAILS(acgp_posterior_create(prior_of("matern32", noise), data, NULL, &p), ACGP_ERROR_MEMORY, "memory");
    OK(acgp_posterior_create(prior_of("matern32", noise), data, options_of(1e-3, 0), &p));
    ck_assert_int_eq(acgp_posterior_method(keep(p, destroy)), ACGP_METHOD_ITERATIVE);
    ck_assert_int_eq(
        acgp_posterior_method(posterior_of(oracle_kernels, make_sample(300, 2, 3), options_of(1e-3, 0))),
        ACGP_METHOD_EXACT);
}

static sample without(sample s, const int64_t *removed, int count) {
    sample kept = {0, s.inputs, doubles(s.rows * s.inputs), doubles(s.rows), doubles(s.rows)};
    for (int64_t i = 0; i < s.rows; i++) {
        bool stays = true;
        for (int k = 0; k < count; k++)
            stays = stays && removed[k] != i;
        memcpy(kept.x + kept.rows * s.inputs, s.x + i * s.inputs, s.inputs * sizeof *s.x);
        kept.y[kept.rows] = s.y[i];
        kept.noise[kept.rows] = s.noise[i];
        kept.rows += stays;
    }
    return kept;
}

/* The panels start at 256, 512 and 540, so that one of these removes a whole panel. */
static const int64_t removals[][5] = {
    {1, 300}, {4, 530, 255, 3, 256}, {2, 540, 541}, {3, 0, 1, 400}, {2, 539, 0}};

LOOP_TEST(any_rows_can_go, COUNT(removals)) {
    const kernel_pair *k = &oracle_kernels[_i];
    sample s = uneven_sample(542, 4);
    acgp_posterior *p = posterior_of(k, part_of(s, 0, 540), NULL);
    OK(acgp_posterior_add_rows(p, data_of(part_of(s, 540, 2))));
    OK(acgp_posterior_remove_rows(p, removals[_i][0], removals[_i] + 1));
    check_algebra(p, k, without(s, removals[_i] + 1, (int)removals[_i][0]), 1, 1e-10, 1e-10);
}

static double gradient_by_noise(acgp_posterior *p) {
    const acgp_parameter *parameter;
    int index = 0;
    do
        OK(acgp_posterior_gradient(p, index++, &parameter));
    while (strcmp(parameter->name, "noise") != 0);
    return *parameter->gradient;
}

static double difference_by_noise(const kernel_pair *k, sample s) {
    return (oracle_lml(k->function, s, noise * exp(1e-5)) - oracle_lml(k->function, s, noise * exp(-1e-5))) /
           2e-5;
}

TEST(a_window_stays_exact_as_it_slides) {
    const kernel_pair *k = oracle_kernels;
    int64_t window = scaled_down() ? 40 : 300, slides = scaled_down() ? 100 : 10000;
    sample s = uneven_sample(window + slides, 5);
    acgp_posterior *p = posterior_of(k, part_of(s, 0, window), NULL);
    for (int64_t i = window; i < s.rows; i++) {
        acgp_data *row;
        OK(acgp_data_from_arrays(context, 1, 2, &(acgp_array){s.x + 2 * i, 2, 1}, &(acgp_array){s.y + i},
                                 &(acgp_array){s.noise + i}, &row));
        OK(acgp_posterior_add_rows(p, row) | acgp_posterior_remove_rows(p, 1, (int64_t[]){0}));
        acgp_data_destroy(row);
    }
    s = part_of(s, slides, window);
    check_algebra(p, k, s, 2, 1e-10, 1e-10);
    CLOSE(gradient_by_noise(p), difference_by_noise(k, s), 1e-6);
    check_predictions(p, k, s, 1e-10, 1e-9);
}

/* An estimate from probes errs by a few nats. */
LOOP_TEST(the_gradient_matches_differences, COUNT(methods)) {
    sample s = make_sample(scaled_down() ? 60 : 400, 2, 6);
    acgp_posterior *p = posterior_of(&oracle_kernels[2], s, options_for(methods[_i], 1e-3));
    NEAR(gradient_by_noise(p), difference_by_noise(&oracle_kernels[2], s), _i ? 3 : 1e-5);
    const acgp_parameter *past;
    OK(acgp_posterior_gradient(p, 99, &past));
    ck_assert_ptr_null(past);
}

LOOP_TEST(bad_input_names_its_cause_and_changes_nothing, COUNT(methods)) {
    const kernel_pair *k = &oracle_kernels[2];
    sample s = make_sample(30, 2, 7), bad = make_sample(30, 2, 8);
    acgp_posterior *p = posterior_of(k, s, options_for(methods[_i], 1e-8));
    bad.y[4] = NAN;
    FAILS(acgp_posterior_remove_rows(p, 2, (int64_t[]){0, 30}), ACGP_ERROR_ARGUMENT, "30 is out of range");
    FAILS(acgp_posterior_remove_rows(p, 1, (int64_t[]){-1}), ACGP_ERROR_ARGUMENT, "-1 is out of range");
    FAILS(acgp_posterior_remove_rows(p, 2, (int64_t[]){3, 3}), ACGP_ERROR_ARGUMENT, "twice");
    FAILS(acgp_posterior_add_rows(p, data_of(make_sample(2, 3, 8))), ACGP_ERROR_ARGUMENT, "3 inputs");
    FAILS(acgp_posterior_add_rows(p, data_of(bad)), ACGP_ERROR_DATA, "row 5");
    FAILS(acgp_posterior_set_targets(p, &(acgp_array){bad.y, 1}), ACGP_ERROR_DATA, "row 5 of y");
    FAILS(acgp_posterior_solve(p, 1, &(acgp_array){bad.y, 1}, doubles(30)), ACGP_ERROR_DATA, "row 5 of B");
    FAILS(acgp_posterior_solve(p, 0, &(acgp_array){s.y, 1}, doubles(30)), ACGP_ERROR_ARGUMENT, "0 columns");
    FAILS(acgp_posterior_multiply(p, 1, NULL, doubles(30)), ACGP_ERROR_ARGUMENT, "B is NULL");
    check_algebra(p, k, s, 1, 1e-8, 1e-8);
}

TEST(a_row_that_makes_the_matrix_singular_is_refused) {
    sample s = make_sample(20, 2, 9);
    acgp_posterior *p;
    double before, after, solved[20], again[20];
    OK(acgp_posterior_create(prior_of("ou", 0), data_of(s), NULL, &p));
    OK(acgp_posterior_lml(keep(p, destroy), &before));
    OK(acgp_posterior_solve(p, 1, &(acgp_array){s.y, 1}, solved));
    FAILS(acgp_posterior_add_rows(p, data_of(part_of(s, 3, 1))), ACGP_ERROR_NOT_POSITIVE_DEFINITE, "row 21");
    OK(acgp_posterior_lml(p, &after));
    OK(acgp_posterior_solve(p, 1, &(acgp_array){s.y, 1}, again));
    ck_assert(after == before && acgp_posterior_rows(p) == 20 && distance(again, solved, 20) == 0);
    FAILS(acgp_posterior_create(prior_of("auto", 1), data_of(s), NULL, &p), ACGP_ERROR_ARGUMENT,
          "fit a model");
    ck_assert_ptr_null(p);
}
