/* Several targets under one kernel, against the oracle on each of them alone. */
#include "oracle.h"

#include "base/random.h"
#include "model/model.h"
#include "solvers/vecchia/solver.h"

enum { ROWS = 70, TARGETS = 3, POINTS = 5 };

typedef struct {
    sample one[TARGETS];
    double *y; /* rows x targets */
} rows;

static rows make_rows(int64_t count, uint64_t seed) {
    rows r = {.y = doubles(count * TARGETS)};
    sample first = make_sample(count, 2, seed);
    for (int t = 0; t < TARGETS; t++) {
        r.one[t] = first;
        r.one[t].y = doubles(count);
        for (int64_t i = 0; i < count; i++)
            r.y[i * TARGETS + t] = r.one[t].y[i] =
                t ? sin(t * first.x[2 * i]) + 0.3 * random_normal(t, i) : first.y[i];
    }
    return r;
}

static acgp_data *data_with(rows r, int64_t first, int64_t count) {
    acgp_data *data = data_of((sample){.rows = count, .inputs = 2, .x = r.one[0].x + 2 * first});
    OK(acgp_data_set_targets(data, TARGETS, &(acgp_array){r.y + first * TARGETS, TARGETS, 1}));
    return data;
}

static double oracle_sum(oracle_kernel k, rows r) {
    return oracle_lml(k, r.one[0], 0.1) + oracle_lml(k, r.one[1], 0.1) + oracle_lml(k, r.one[2], 0.1);
}

static acgp_model *unscaled_model(int kernel, acgp_data *data, bool neighbours) {
    acgp_prior *prior = prior_of(oracle_kernels[kernel].expression, 0.1);
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_prior_set_mean(prior, 0));
    OK(acgp_options_set_scale_targets(options, 0));
    OK(acgp_options_set_neighbours(options, neighbours ? ROWS : 0));
    return fitted(prior, data, options);
}

static acgp_model *reloaded(const acgp_model *model) {
    size_t size = 0;
    OK(acgp_model_to_bytes(model, NULL, &size));
    void *bytes = doubles((int64_t)size / 8 + 1);
    acgp_model *loaded;
    OK(acgp_model_to_bytes(model, bytes, &size));
    OK(acgp_model_from_bytes(context, bytes, size, &loaded));
    return keep_model(loaded);
}

LOOP_TEST(a_model_that_is_extended_and_reloaded_matches_the_oracle, 4) {
    int kernel = _i / 2 ? ORACLE_KERNELS - 1 : 2;
    rows r = make_rows(ROWS, _i);
    sample at = make_sample(POINTS, 2, 100);
    acgp_model *model = unscaled_model(kernel, data_with(r, 0, 50), _i % 2);
    OK(acgp_model_add_rows(model, data_with(r, 50, ROWS - 50)));
    FAILS(acgp_model_add_rows(model, data_of(r.one[0])), ACGP_ERROR_ARGUMENT, "give them all");
    model = reloaded(model);
    CLOSE(acgp_model_describe(model)->lml, oracle_sum(oracle_kernels[kernel].function, r), 1e-9);
    double means[POINTS][TARGETS], variances[POINTS][TARGETS], mean[POINTS], covariance[POINTS][POINTS];
    OK(acgp_predict_targets(model, data_of(at), ACGP_HOST, &means[0][0], NULL, &variances[0][0]));
    for (int t = 0; t < TARGETS; t++) {
        oracle_predict(oracle_kernels[kernel].function, r.one[t], 0.1, at, mean, &covariance[0][0]);
        OK(acgp_model_select_target(model, t));
        double *selected = predictions(model, data_of(at));
        for (int i = 0; i < POINTS; i++) {
            CLOSE(means[i][t], mean[i], 1e-9);
            CLOSE(selected[i], mean[i], 1e-9);
            CLOSE(variances[i][t], covariance[i][i] + 0.1, 1e-9);
        }
    }
    FAILS(acgp_model_select_target(model, TARGETS), ACGP_ERROR_ARGUMENT, "give 0 to 2");
}

static void add_gradient(const acgp_result *result, double *to) {
    const acgp_parameter *p;
    for (int i = 0; (p = acgp_result_parameter(result, i)); i++)
        for (int d = 0; d < p->count; d++)
            *to++ += p->gradient[d];
}

TEST(the_gradients_are_the_sums_of_each_targets) {
    rows r = make_rows(ROWS, 1);
    acgp_model *model = unscaled_model(ORACLE_KERNELS - 1, data_with(r, 0, ROWS), true);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_gradient(options, 1));
    parameter_layout layout;
    parameters_lay_out(model->posterior->prior, &layout);
    double *expected = doubles(layout.count), *exact = doubles(layout.count), *near = doubles(layout.count);
    for (int t = 0; t < TARGETS; t++)
        add_gradient(result_of(model->posterior->prior, data_of(r.one[t]), options), expected);
    const acgp_result *together = result_of(model->posterior->prior, data_with(r, 0, ROWS), options);
    add_gradient(together, exact);
    CLOSE(acgp_result_summary(together)->lml, oracle_sum(oracle_kernels[ORACLE_KERNELS - 1].function, r),
          1e-9);
    block_sample blocks = {0};
    ck_assert(context_enter(context));
    blocks_reset(&blocks, &vecchia_of(model->posterior)->neighbourhood, ROWS);
    blocks_evaluate(&blocks, model->posterior->prior, ROWS, &layout, near, NULL);
    blocks_close(&blocks);
    OK(context_leave(context));
    for (int p = 0; p < layout.count; p++) {
        CLOSE(exact[p], expected[p], 1e-9);
        CLOSE(near[p], expected[p], 1e-8);
    }
}

/* Everything that a model says of its selected target: mean, variance, slope, covariance, draw, and left out.
 */
static void describe_target(acgp_model *model, acgp_data *point, double out[8]) {
    double *left_out = doubles(2L * ROWS);
    const acgp_verdict *verdict;
    OK(acgp_predict(model, point, ACGP_HOST, out, out + 1, NULL));
    OK(acgp_predict_gradient(model, point, ACGP_HOST, out + 2, NULL));
    OK(acgp_predict_covariance(model, point, ACGP_HOST, out + 4));
    OK(acgp_sample(model, point, 1, 0, ACGP_HOST, out + 5));
    OK(acgp_leave_one_out(model, ACGP_HOST, left_out, left_out + ROWS));
    OK(acgp_model_verdict(model, &verdict));
    out[6] = left_out[3];
    out[7] = verdict->rmse;
}

LOOP_TEST(a_targets_unit_changes_nothing_but_its_own_results, 2) {
    rows r = make_rows(ROWS, 2);
    acgp_options *options = strategy_of(_i ? ACGP_STRATEGY_NONE : ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_neighbours(options, _i ? 20 : 0));
    acgp_prior *prior = prior_of("se(lengthscale=1)", 0.1);
    acgp_data *point = data_of(make_sample(1, 2, 9));
    double found[2][8], lml[2], rmse[2];
    for (int scaled = 0; scaled < 2; scaled++) {
        for (int i = 0; scaled && i < ROWS; i++)
            r.y[i * TARGETS + 2] = 1000 * r.y[i * TARGETS + 2] + 7;
        acgp_model *model = reloaded(fitted(prior, data_with(r, 0, ROWS), options));
        OK(acgp_model_select_target(model, 2));
        describe_target(model, point, found[scaled]);
        OK(acgp_score(model, data_with(r, 0, 9), &rmse[scaled], NULL));
        lml[scaled] = acgp_model_describe(model)->lml;
    }
    const double scales[] = {1e3, 1e6, 1e3, 1e3, 1e6, 1e3, 1e3, 1e3}, offsets[] = {7, 0, 0, 0, 0, 7, 7, 0};
    for (int i = 0; i < 8; i++)
        CLOSE(found[1][i], scales[i] * found[0][i] + offsets[i], 1e-4);
    CLOSE(rmse[1], 1000 * rmse[0], 1e-4);
    CLOSE(lml[1], lml[0] - ROWS * log(1000), 1e-7);
}

/* Enough rows for several panels, and so for tiles off the diagonal. */
LOOP_TEST(gradients_by_the_data_match_differences_of_the_oracle, 2) {
    int64_t count = _i ? 300 : 20, row = count - 7;
    rows r = make_rows(count, 3);
    const kernel_pair *k = &oracle_kernels[_i ? 0 : ORACLE_KERNELS - 1];
    double *by_x = doubles(2 * count), *by_y = doubles(TARGETS * count), *by_noise = doubles(count),
           *noise = doubles(count);
    acgp_result *result;
    OK(acgp_lml_data_gradient(prior_of(k->expression, 0.1), data_with(r, 0, count), NULL, ACGP_HOST, by_x,
                              by_y, by_noise, &result));
    CLOSE(acgp_result_summary(result)->lml, oracle_sum(k->function, r), 1e-9);
    acgp_result_destroy(result);
    for (int t = 0; t < TARGETS; t++)
        r.one[t].noise = noise;
    double *values[] = {r.one[0].x + 2 * row + 1, r.one[0].x + 4, r.one[2].y + row, noise + row};
    const double slopes[] = {by_x[2 * row + 1], by_x[4], by_y[row * TARGETS + 2], by_noise[row]};
    for (int i = 0; i < COUNT(values); i++) {
        *values[i] += 1e-6;
        double above = oracle_sum(k->function, r);
        *values[i] -= 2e-6;
        CLOSE(slopes[i], (above - oracle_sum(k->function, r)) / 2e-6, 1e-5);
        *values[i] += 1e-6;
    }
}

static int fill_se(void *user, const acgp_kernel_block *b) {
    (void)user;
    for (int64_t j = 0; j < b->columns; j++)
        for (int64_t i = 0; i < b->rows; i++)
            ((double *)b->out)[j * b->ld + i] = (double)oracle_kernels[0].function(
                (double[]){b->x[i], b->x[b->x_ld + i]}, (double[]){b->z[j], b->z[b->z_ld + j]}, 2);
    return b->memory != ACGP_HOST;
}

TEST(a_host_kernel_gives_a_factor_whose_product_is_its_matrix) {
    sample s = make_sample(300, 2, 4);
    acgp_prior *prior = prior_of("custom", 0.1);
    OK(acgp_prior_set_host_kernel(prior, fill_se, NULL));
    OK(acgp_prior_set_parameter(prior, "1.variance", 1, (double[]){2}));
    FAILS(acgp_prior_set_parameter(prior, "1.period", 1, (double[]){2}), ACGP_ERROR_ARGUMENT, "no parameter");
    double *l = doubles(s.rows * s.rows), *weights = doubles(s.rows);
    acgp_model *model = conditioned(prior, data_of(s));
    OK(acgp_model_factor(model, ACGP_HOST, l, weights));
    for (int64_t i = 5; i < s.rows; i += 140) {
        double y = acgp_model_describe(model)->mean;
        for (int64_t j = 0; j < s.rows; j++) {
            double product = 0;
            for (int64_t k = 0; k < s.rows; k++)
                product += l[i * s.rows + k] * l[j * s.rows + k];
            CLOSE(product,
                  2 * (double)oracle_kernels[0].function(s.x + 2 * i, s.x + 2 * j, 2) + 0.1 * (i == j),
                  1e-12);
            y += product * weights[j];
        }
        CLOSE(y, s.y[i], 1e-9);
    }
}

TEST(a_verdict_outlasts_the_selection_of_another_target) {
    acgp_model *model = unscaled_model(0, data_with(make_rows(ROWS, 1), 0, ROWS), false);
    const acgp_verdict *verdicts[TARGETS], *again;
    double rmse[TARGETS];
    for (int t = 0; t < TARGETS; t++) {
        OK(acgp_model_select_target(model, t));
        OK(acgp_model_verdict(model, &verdicts[t]));
        rmse[t] = verdicts[t]->rmse;
    }
    OK(acgp_model_select_target(model, 0));
    OK(acgp_model_verdict(model, &again));
    ck_assert(again == verdicts[0] && verdicts[0] != verdicts[1] && rmse[0] != rmse[1]);
    for (int t = 0; t < TARGETS; t++)
        ck_assert_double_eq(verdicts[t]->rmse, rmse[t]);
}
