/* Models of neighbours: exact when every row is a neighbour, near it with few, and sound on awkward data. */
#include "model/model.h"
#include "oracle.h"
#include "solvers/vecchia/clusters.h"
#include "solvers/vecchia/conditioning_sets.h"
#include "solvers/vecchia/shortlist.h"
#include "solvers/vecchia/solver.h"

enum { POINTS = 7 };

static acgp_model *with_neighbours(const acgp_prior *prior, sample s, int count) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_neighbours(options, count));
    acgp_model *model = fitted(prior, data_of(s), options);
    ck_assert_int_eq(acgp_model_describe(model)->neighbours, count);
    ck_assert_int_eq(acgp_model_describe(model)->rows_factored, s.rows);
    return model;
}

static acgp_prior *zero_mean(const char *kernel, double noise) {
    acgp_prior *prior = prior_of(kernel, noise);
    OK(acgp_prior_set_mean(prior, 0));
    return prior;
}

static void check_all(const double *got, const double *expected, int64_t count, double tolerance) {
    for (int64_t i = 0; i < count; i++)
        CLOSE(got[i], expected[i], tolerance);
}

LOOP_TEST(all_rows_as_neighbours_match_the_oracle, ORACLE_KERNELS) {
    sample s = make_sample(75, 2, _i), at = make_sample(POINTS, 2, 100);
    double mean[POINTS], expected[POINTS][POINTS], covariance[POINTS][POINTS];
    oracle_predict(oracle_kernels[_i].function, s, 0.1, at, mean, &expected[0][0]);
    acgp_model *model = with_neighbours(zero_mean(oracle_kernels[_i].expression, 0.1), s, 75);
    CLOSE(acgp_model_describe(model)->lml, oracle_lml(oracle_kernels[_i].function, s, 0.1), 1e-9);
    double *got = predictions(model, data_of(at));
    OK(acgp_predict_covariance(model, data_of(at), ACGP_HOST, &covariance[0][0]));
    check_all(got, mean, POINTS, 1e-9);
    check_all(&covariance[0][0], &expected[0][0], (int64_t)POINTS * POINTS, 1e-9);
    for (int i = 0; i < POINTS; i++)
        CLOSE(got[POINTS + i], expected[i][i], 1e-9);
}

typedef struct {
    parameter_layout layout;
    double lml, *gradient, *information;
} evaluation;

static evaluation with_all_as_neighbours(const acgp_prior *prior, sample s) {
    acgp_model *model = with_neighbours(prior, s, (int)s.rows);
    evaluation e;
    parameters_lay_out(model->posterior->prior, &e.layout);
    e.gradient = doubles(e.layout.count);
    e.information = doubles((int64_t)e.layout.count * e.layout.count);
    block_sample blocks = {0};
    context_enter(context);
    blocks_reset(&blocks, &vecchia_of(model->posterior)->neighbourhood, (int)s.rows);
    e.lml =
        blocks_evaluate(&blocks, model->posterior->prior, s.rows, &e.layout, e.gradient, e.information).lml;
    blocks_close(&blocks);
    OK(context_leave(context));
    return e;
}

/* u' K^-1 u, by the oracle. */
static double inverse_form(oracle_kernel k, sample s, double *u) {
    s.y = u;
    double with_u = oracle_lml(k, s, 0.1);
    s.y = doubles(s.rows);
    return 2 * (oracle_lml(k, s, 0.1) - with_u);
}

LOOP_TEST(all_rows_as_neighbours_give_the_exact_gradient, ORACLE_KERNELS) {
    sample s = make_sample(70, 2, _i);
    s.noise = doubles(s.rows);
    s.noise[11] = 0.3;
    acgp_prior *prior = zero_mean(oracle_kernels[_i].expression, 0.1);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_gradient(options, 1));
    const acgp_result *exact = result_of(prior, data_of(s), options);
    evaluation e = with_all_as_neighbours(prior, s);
    CLOSE(e.lml, acgp_result_summary(exact)->lml, 1e-9);
    int at = 0;
    for (int i = 0; acgp_result_parameter(exact, i); i++) {
        const acgp_parameter *p = acgp_result_parameter(exact, i);
        check_all(e.gradient + at, p->gradient, p->count, 1e-9);
        at += p->count;
    }
    ck_assert_int_eq(at, e.layout.count);
    for (int64_t p = 0; p < e.layout.count; p++)
        ck_assert(e.information[p * e.layout.count + p] > 0);
    double *ones = doubles(s.rows);
    for (int i = 0; i < s.rows; i++)
        ones[i] = 1;
    CLOSE(e.information[mean_index(&e.layout) * (e.layout.count + 1L)],
          inverse_form(oracle_kernels[_i].function, s, ones), 1e-9);
}

/* The average information in a direction in which K changes by dK is u' K^-1 u / 2, where u = dK K^-1 y. */
LOOP_TEST(one_block_has_the_average_information, RADIAL_KERNELS) {
    enum { VARIANCE, LENGTHSCALE, NOISE };
    const double step = 1e-6;
    oracle_kernel k = oracle_kernels[_i].function;
    sample s = make_sample(BLOCK_ROWS, 1, _i);
    double mean[BLOCK_ROWS], u[3][BLOCK_ROWS] = {{0}};
    oracle_predict(k, s, 0.1, s, mean, doubles((int64_t)BLOCK_ROWS * BLOCK_ROWS));
    for (int i = 0; i < BLOCK_ROWS; i++) {
        u[VARIANCE][i] = mean[i];
        u[NOISE][i] = s.y[i] - mean[i];
        for (int j = 0; j < BLOCK_ROWS; j++) {
            double zero = 0, near = (s.x[i] - s.x[j]) * exp(-step), far = (s.x[i] - s.x[j]) * exp(step);
            u[LENGTHSCALE][i] +=
                (double)(k(&near, &zero, 1) - k(&far, &zero, 1)) / (2 * step) * (s.y[j] - mean[j]) / 0.1;
        }
    }
    evaluation e = with_all_as_neighbours(zero_mean(oracle_kernels[_i].expression, 0.1), s);
    ck_assert_int_eq(noise_index(&e.layout), NOISE);
    for (int p = VARIANCE; p <= NOISE; p++)
        CLOSE(e.information[p * (e.layout.count + 1L)], inverse_form(k, s, u[p]) / 2, 1e-6);
}

/* Samples, slopes and leave-one-out, in one array. */
static double *everything_else(acgp_model *model, sample at, int64_t rows) {
    double *out = doubles(6L * POINTS + 2 * rows);
    OK(acgp_predict_gradient(model, data_of(at), ACGP_HOST, out + 4L * POINTS, out + 2L * POINTS));
    OK(acgp_sample(model, data_of(at), 2, 5, ACGP_HOST, out));
    OK(acgp_leave_one_out(model, ACGP_HOST, out + 6L * POINTS, out + 6L * POINTS + rows));
    return out;
}

LOOP_TEST(all_rows_as_neighbours_do_whatever_an_exact_model_does, ORACLE_KERNELS) {
    sample s = make_sample(37, 2, _i), more = make_sample(4, 2, 50), at = make_sample(POINTS, 2, 100);
    acgp_prior *prior = prior_of(oracle_kernels[_i].expression, 0.1);
    acgp_model *near = with_neighbours(prior, s, 48), *exact = conditioned(prior, data_of(s));
    OK(acgp_model_add_rows(near, data_of(more)));
    OK(acgp_model_add_rows(exact, data_of(more)));
    CLOSE(acgp_model_describe(near)->lml, acgp_model_describe(exact)->lml, 1e-9);
    double *got = everything_else(near, at, 41), *expected = everything_else(exact, at, 41);
    check_all(got, expected, 2L * POINTS,
              1e-6); /* where the covariance is singular, draws have the root of its rounding */
    check_all(got + 2L * POINTS, expected + 2L * POINTS, 4 * POINTS + 82, 1e-9);
}

/* On a line, the OU process without noise is Markov: only the row on either side counts. */
TEST(a_few_neighbours_are_exact_for_a_markov_process) {
    sample s = make_sample(scaled_down() ? 200 : 900, 1, 1), at = make_sample(POINTS, 1, 2);
    acgp_prior *prior = zero_mean("ou(lengthscale=0.5,variance=2)", 0);
    acgp_model *near = with_neighbours(prior, s, 32), *exact = conditioned(prior, data_of(s));
    check_all(predictions(near, data_of(at)), predictions(exact, data_of(at)), 2L * POINTS, 1e-8);
}

LOOP_TEST(neighbours_come_near_the_exact_model, 3) {
    const char *const kernels[] = {"matern32(lengthscale=[0.5,40],variance=1)",
                                   "periodic(period=0.7,lengthscale=0.5,columns=[1])+linear",
                                   "ou(lengthscale=0.4,columns=[1])+se(lengthscale=3)"};
    sample s = make_sample(scaled_down() ? 300 : 1500, 2, _i), at = make_sample(POINTS, 2, 9);
    for (int64_t i = 0; i < s.rows; i++) /* which all three kernels can follow */
        s.y[i] = sin(2 * M_PI * s.x[2 * i] / 0.7) + 0.7 * sin(1e5 * s.x[2 * i + 1]);
    acgp_prior *prior = zero_mean(kernels[_i], 0.3);
    acgp_model *near = with_neighbours(prior, s, 128), *exact = conditioned(prior, data_of(s));
    double *got = predictions(near, data_of(at)), *expected = predictions(exact, data_of(at));
    CLOSE(acgp_model_describe(near)->lml, acgp_model_describe(exact)->lml, 0.02);
    for (int i = 0; i < POINTS; i++) {
        /* Leaving rows out can only add variance, and what it adds bounds the likely change of the mean. */
        double added = got[POINTS + i] - expected[POINTS + i];
        ck_assert(added > -1e-10 && added < 0.05);
        NEAR(got[i], expected[i], 0.01 + 8 * sqrt(fabs(added)));
    }
}

TEST(a_prediction_depends_on_no_other_point_and_survives_saving) {
    sample s = make_sample(300, 2, 1), at = make_sample(POINTS, 2, 2);
    acgp_model *model = with_neighbours(prior_of("matern52", 0.1), s, 16), *loaded;
    double *together = predictions(model, data_of(at));
    OK(acgp_model_save(model, scratch_path("model")));
    size_t size;
    OK(acgp_model_to_bytes(model, NULL, &size));
    double *bytes = doubles((int64_t)size / 8 + 1);
    OK(acgp_model_to_bytes(model, bytes, &size));
    OK(acgp_model_from_bytes(context, bytes, size, &loaded));
    ck_assert_int_eq(acgp_model_describe(keep_model(loaded))->neighbours, 16);
    for (int64_t i = 0; i < POINTS; i++) {
        double *alone = predictions(loaded, data_of((sample){1, 2, at.x + 2 * i, NULL}));
        CLOSE(alone[0], together[i], 1e-13);
        CLOSE(alone[1], together[POINTS + i], 1e-13);
    }
}

/* One site, a line, a grid, and a constant column. */
LOOP_TEST(awkward_sites_predict_their_own_targets, 4) {
    sample s = make_sample(scaled_down() ? 256 : 4096, 2, 3);
    for (int64_t i = 0; i < s.rows; i++) {
        int64_t column = i % 16, row = i / 16 % 16;
        double *x = s.x + 2 * i,
               sites[][2] = {{1, 2}, {x[0], 2 * x[0]}, {(double)column / 8, (double)row / 8}, {x[0], 7}};
        memcpy(x, sites[_i], sizeof *sites);
        s.y[i] = sin(x[0]);
    }
    acgp_model *model = with_neighbours(zero_mean("matern32(lengthscale=1,variance=1)", 1e-4), s, 24);
    s.rows = POINTS;
    double *got = predictions(model, data_of(s));
    for (int i = 0; i < POINTS; i++) {
        NEAR(got[i], s.y[i], 2e-3);
        ck_assert(got[POINTS + i] > 0 && got[POINTS + i] < 1e-4);
    }
}

TEST(far_points_get_the_prior) {
    acgp_model *model =
        with_neighbours(zero_mean("se(lengthscale=1,variance=2)", 0.1), make_sample(200, 2, 1), 16);
    double *got =
        predictions(model, data_of((sample){3, 2, (double[]){1e3, 0, -1e18, 1e18, 1e200, 1}, NULL}));
    check_all(got, (double[]){0, 0, 0, 2, 2, 2}, 6, 1e-12);
}

TEST(repeats_without_noise_are_named) {
    sample s = make_sample(100, 1, 1);
    s.x[60] = s.x[20];
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_neighbours(options, 16));
    acgp_model *model;
    FAILS(acgp_fit(prior_of("ou(variance=1,lengthscale=1)", 0), data_of(s), options, &model),
          ACGP_ERROR_NOT_POSITIVE_DEFINITE, "raise the noise");
    ck_assert(strstr(acgp_context_message(context), "row 21,") ||
              strstr(acgp_context_message(context), "row 61,"));
}

TEST(a_fit_by_neighbours_finds_the_exact_optimum) {
    sample s = make_sample(scaled_down() ? 130 : 1500, 1, 4);
    acgp_options *options = strategy_of(ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_method(options, ACGP_METHOD_NEIGHBOURS));
    const acgp_model_info *near = acgp_model_describe(
                              fitted(prior_of("matern32(lengthscale=1)", NAN), data_of(s), options)),
                          *exact = acgp_model_describe(
                              fitted(prior_of("matern32(lengthscale=1)", NAN), data_of(s), NULL));
    ck_assert(near->neighbours > 0 && exact->neighbours == 0 && near->converged);
    CLOSE(near->noise / exact->noise, 1, 0.03);
    NEAR((near->lml - exact->lml) / (double)s.rows, 0, 0.01);
}

/* That those members are the nearest rows, by brute force. */
static void check_nearest(sample s, const double *at, const int32_t *members, int count) {
    double farthest = 0;
    int within = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int64_t i = 0; i < (pass ? s.rows : count); i++) {
            double distance = 0;
            for (int d = 0; d < s.inputs; d++)
                distance += pow(s.x[(pass ? i : members[i]) * s.inputs + d] - at[d], 2);
            farthest = pass ? farthest : fmax(farthest, distance);
            within += pass && distance < farthest * (1 - 1e-12);
        }
    }
    ck_assert_int_lt(within, count);
}

static int by_value(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* Scattered, on a grid whose distances tie, under two metrics, and in too many inputs for a list. */
LOOP_TEST(shared_searches_and_the_devices_find_what_a_points_own_does, 4) {
    enum { WANTED = 24, QUERIES = 300 };
    const char *kernels[] = {"se(lengthscale=1)", "se(lengthscale=1)",
                             "se(columns=1)+periodic(columns=2,period=1)", "se"};
    sample s = make_sample(3000, _i == 3 ? 7 : 2, 1), at = make_sample(QUERIES, s.inputs, 2);
    for (int64_t i = 0; _i == 1 && i < s.rows; i++) {
        s.x[2 * i] = (double)(i % 60) / 16 - 2;
        s.x[2 * i + 1] = (double)(i - i % 60) / 60 / 16 - 2;
        at.x[i % (2L * QUERIES)] = round(32 * at.x[i % (2L * QUERIES)]) / 32;
    }
    acgp_model *model = with_neighbours(prior_of(kernels[_i], 0.1), s, WANTED);
    engine *e = model_enter(model, &model->posterior->source, true, ACGP_HOST);
    const neighbourhood *n = &vecchia_of(model->posterior)->neighbourhood;
    seek_job job = conditioning_job(n, WANTED, false);
    double *features = doubles((int64_t)QUERIES * job.features);
    int32_t which[QUERIES], own[WANTED], shared[WANTED], there[QUERIES][WANTED];
    for (int64_t i = 0; i < QUERIES; i++) {
        conditioning_features(n, at.x + i * s.inputs, 1, features + i * job.features);
        which[i] = i % 3 ? -1 : (int32_t)i;
    }
    int32_t *order = keep(clusters_arrange(e, features, job.features, QUERIES), free);
    job.queries = QUERIES;
    job.at = features;
    job.which = which;
    job.conditioning_set = there[0];
    bool on_device = conditioning_sets_on_device(n, job);
    ck_assert_int_eq(on_device, backend_under_test() == ACGP_BACKEND_CUDA);
    char *scratch = keep(calloc(1, shortlist_bytes(&job)), free);
    for (int64_t i = 0; i < QUERIES; i++) {
        choice c = choice_begin(&job, features + i * job.features, which[i], own, scratch);
        choice_complete(&c);
        ck_assert(!on_device || !memcmp(own, there[i], sizeof own));
        if (_i < 2 && which[i] < 0)
            check_nearest(s, at.x + (int64_t)order[i] * s.inputs, own, WANTED * 3 / 4);
        shortlist_choose(&job, i, shared, scratch);
        qsort(own, WANTED, sizeof *own, by_value);
        qsort(shared, WANTED, sizeof *shared, by_value);
        ck_assert_mem_eq(own, shared, sizeof own);
    }
    int32_t blocks[4][WANTED + BLOCK_ROWS], block[WANTED + BLOCK_ROWS];
    conditioning_sets_of_blocks(n, 50, 4, WANTED, blocks[0]);
    conditioning_set_of_block(n, 53, WANTED, block, keep(malloc(conditioning_set_bytes(n, WANTED)), free));
    ck_assert_mem_eq(block, blocks[3], sizeof block);
    OK(context_leave(context));
}
