/* A program that calls every function of the release. It runs in this folder, and takes a scratch file. */
#include <acgp/table.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 40 };

static acgp_context *context;
static double x[ROWS], y[ROWS];

#define EXPECT(condition)                                                                                    \
    if (!(condition)) {                                                                                      \
        fprintf(stderr, "line %d: %s: %s\n", __LINE__, #condition, acgp_context_message(context));           \
        exit(1);                                                                                             \
    }
#define OK(call) EXPECT((call) == ACGP_OK)
#define NEAR(a, b) EXPECT(fabs((a) - (b)) < 1e-8 * (1 + fabs(b)))

/* ou with length scale 2, variance 1.5, noise 0.1 and mean 1, by a Kalman filter. */
static double kalman(double *last_mean, double *last_variance) {
    double mean = 0, variance = 1.5, lml = 0;
    for (int i = 0; i < ROWS; i++) {
        double decay = i ? exp((x[i - 1] - x[i]) / 2) : 1, residual = y[i] - 1 - decay * mean;
        variance = 1.5 + decay * decay * (variance - 1.5);
        lml -= (residual * residual / (variance + 0.1) + log(8 * atan(1) * (variance + 0.1))) / 2;
        mean = decay * mean + variance / (variance + 0.1) * residual;
        variance *= 0.1 / (variance + 0.1);
    }
    *last_mean = mean + 1;
    *last_variance = variance;
    return lml;
}

static int give_rows(void *user, int64_t count, const int64_t *index, double *xs, double *ys, double *noise) {
    (void)user, (void)noise;
    for (int64_t i = 0; i < count; i++) {
        xs[i] = x[index[i]];
        ys[i] = y[index[i]];
    }
    return 0;
}

static double one(void *user, const double *at, int inputs) {
    (void)user, (void)at, (void)inputs;
    return 1;
}

static int fill_ou(void *user, const acgp_kernel_block *b) {
    (void)user;
    for (int64_t j = 0; j < b->columns; j++)
        for (int64_t i = 0; i < b->rows; i++)
            ((double *)b->out)[j * b->ld + i] = exp(-fabs(b->x[i] - b->z[j]) / 2);
    return b->precision != ACGP_DOUBLE || b->memory != ACGP_HOST;
}

static int count_checks(void *user, const acgp_check *check) {
    *(int64_t *)user += check->rows_factored > 0;
    return 0;
}

static int count_steps(void *user, const acgp_fit_step *step) {
    *(int64_t *)user += step->rows == ROWS && strncmp(step->kernel, "ou(", 3) == 0;
    return 0;
}

static void set_up(void) {
    const acgp_info *info;
    OK(acgp_context_create(&context));
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    OK(acgp_context_set_precision(context, ACGP_DOUBLE));
    OK(acgp_context_set_threads(context, 1));
    OK(acgp_context_set_memory_limit(context, 1 << 28));
    OK(acgp_context_set_device(context, -1));
    OK(acgp_context_set_stream(context, NULL));
    OK(acgp_context_set_communicator(context, NULL));
    OK(acgp_context_set_allocator(context, NULL, NULL, NULL));
    OK(acgp_context_agree(context, ACGP_OK));
    OK(acgp_context_info(context, &info));
    EXPECT(strcmp(info->backend, "cpu") == 0 && info->threads == 1 && info->memory <= 1 << 28 && !info->rank)
    EXPECT(*acgp_version() && strcmp(acgp_status_text(ACGP_ERROR_MEMORY), "out of memory") == 0)
    acgp_context_interrupt(context);
    EXPECT(acgp_context_info(context, &info) == ACGP_ERROR_CANCELLED)
}

static void likelihood(double expected) {
    acgp_data *data;
    acgp_prior *prior;
    acgp_options *options;
    acgp_result *result;
    int64_t checks = 0;
    OK(acgp_data_from_callback(context, ROWS, 1, give_rows, NULL, &data));
    OK(acgp_prior_create(context, "custom(variance=1.5)", &prior));
    OK(acgp_prior_set_custom_kernel(prior, fill_ou, NULL));
    OK(acgp_prior_set_mean_function(prior, one, NULL));
    OK(acgp_options_create(context, &options));
    OK(acgp_options_set_tolerance(options, 0, 0));
    OK(acgp_options_set_confidence(options, 0.9));
    OK(acgp_options_set_rule(options, ACGP_RULE_PAPER));
    OK(acgp_options_set_block_size(options, 8));
    OK(acgp_options_set_max_points(options, ROWS));
    OK(acgp_options_set_shuffle(options, 1));
    OK(acgp_options_set_seed(options, 3));
    OK(acgp_options_set_progress(options, count_checks, &checks));
    OK(acgp_options_set_gradient(options, 1));
    OK(acgp_options_set_profile(options, 1));
    OK(acgp_lml(prior, data, options, &result));
    const acgp_summary *s = acgp_result_summary(result);
    NEAR(s->lml, expected)
    EXPECT(s->stop == ACGP_STOP_EXACT && s->rows_factored == ROWS && s->checks == checks && s->seconds > 0)
    EXPECT(acgp_result_check(result, 0)->rows_factored == 8 &&
           acgp_result_seconds(result, ACGP_PHASE_KERNEL) > 0)
    EXPECT(strcmp(acgp_result_parameter(result, 1)->name, "noise") == 0 &&
           acgp_result_parameter(result, 1)->gradient)
    acgp_result_destroy(result);
    acgp_options_destroy(options);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
}

static void predictions(acgp_model *model, double last_mean, double last_variance) {
    acgp_data *point;
    double mean, latent, observed, slopes[2], draws[2], others[ROWS], rmse, nlpd;
    OK(acgp_data_create(context, 1, 1, x + ROWS - 1, y + ROWS - 1, &point));
    OK(acgp_predict(model, point, ACGP_HOST, &mean, &latent, &observed));
    NEAR(mean, last_mean)
    NEAR(observed, last_variance + 0.1)
    OK(acgp_predict_covariance(model, point, ACGP_HOST, &latent));
    NEAR(latent, last_variance)
    OK(acgp_predict_gradient(model, point, ACGP_HOST, slopes, slopes + 1));
    OK(acgp_sample(model, point, 2, 1, ACGP_HOST, draws));
    OK(acgp_leave_one_out(model, ACGP_HOST, others, NULL));
    EXPECT(isfinite(slopes[0] + slopes[1]) && draws[0] != draws[1] && fabs(others[5] - y[5]) < 1)
    OK(acgp_score(model, point, &rmse, &nlpd));
    NEAR(rmse, fabs(mean - y[ROWS - 1]))
    OK(acgp_model_add_rows(model, point));
    EXPECT(acgp_model_describe(model)->row_index[ROWS] == ROWS)
    acgp_data_destroy(point);
}

static void models(const char *scratch, double expected, double last_mean, double last_variance) {
    acgp_data *data;
    acgp_prior *prior;
    acgp_options *options;
    acgp_model *model, *loaded, *copy;
    static char bytes[1 << 14];
    size_t size = sizeof bytes;
    int64_t steps = 0;
    OK(acgp_data_from_arrays(context, ROWS, 1, &(acgp_array){x, 1, 1, ACGP_DOUBLE, ACGP_HOST},
                             &(acgp_array){y, 1, 1, ACGP_DOUBLE, ACGP_HOST}, NULL, &data));
    OK(acgp_data_set_names(data, (const char *[]){"time"}));
    OK(acgp_prior_create(context, "ou", &prior));
    OK(acgp_prior_set_lengthscale(prior, 1, (double[]){2}));
    OK(acgp_prior_set_variance(prior, 1.5));
    OK(acgp_prior_set_noise(prior, 0.1));
    OK(acgp_prior_set_mean(prior, 1));
    OK(acgp_options_create(context, &options));
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_NONE));
    OK(acgp_fit(prior, data, options, &model));
    OK(acgp_model_save(model, scratch));
    OK(acgp_model_load(context, scratch, &loaded));
    OK(acgp_model_to_bytes(loaded, bytes, &size));
    OK(acgp_model_from_bytes(context, bytes, size, &copy));
    NEAR(acgp_model_describe(copy)->lml, expected)
    predictions(copy, last_mean, last_variance);
    acgp_model_destroy(model);

    OK(acgp_prior_fix(prior, "noise"));
    OK(acgp_prior_set_bounds(prior, "lengthscale", 1, 3));
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_STAGED));
    OK(acgp_options_set_fit_progress(options, count_steps, &steps));
    OK(acgp_fit(prior, data, options, &model));
    const acgp_model_info *info = acgp_model_describe(model);
    EXPECT(info->lml > expected && info->noise == 0.1 && info->converged && steps > 1)
    EXPECT(acgp_model_parameter(model, 1)->values[0] <= 3 + 1e-9)
    acgp_model_destroy(model);
    acgp_model_destroy(loaded);
    acgp_model_destroy(copy);
    acgp_options_destroy(options);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
}

static void tables(void) {
    acgp_reader *reader;
    acgp_data *data, *points;
    acgp_model *model;
    const char *const *names;
    OK(acgp_reader_create(context, &reader));
    OK(acgp_reader_set_target(reader, "sales"));
    OK(acgp_reader_set_ignore(reader, "note"));
    OK(acgp_reader_set_categorical(reader, "aisle"));
    OK(acgp_reader_set_noise_column(reader, "spread"));
    OK(acgp_reader_set_standardize(reader, 0));
    OK(acgp_reader_set_max_rows(reader, 100));
    OK(acgp_reader_set_separator(reader, ';'));
    OK(acgp_reader_set_decimal(reader, ACGP_DECIMAL_COMMA));
    OK(acgp_reader_set_date_order(reader, ACGP_DATE_DAY_FIRST));
    OK(acgp_reader_set_header(reader, ACGP_HEADER_PRESENT));
    OK(acgp_reader_set_encoding(reader, "utf-8"));
    OK(acgp_reader_read(reader, "shop.csv", &data));
    EXPECT(strstr(acgp_context_warning(context), "missing"))
    EXPECT(acgp_data_rows(data) == 23 && acgp_data_inputs(data) == 6)
    EXPECT(acgp_data_file_rows(data) == 24 && acgp_data_file_row(data, 4) == 5)
    OK(acgp_model_load(context, "shop.acgp", &model));
    OK(acgp_model_names(model, &names));
    EXPECT(strcmp(names[3], "weather=sun") == 0 && strcmp(names[6], "sales") == 0)
    OK(acgp_reader_read_for_model(reader, "shop.csv", model, 1, &points));
    EXPECT(acgp_data_rows(points) == 23)
    acgp_data_destroy(points);
    acgp_model_destroy(model);
    acgp_data_destroy(data);
    acgp_reader_destroy(reader);
}

int main(int argc, char **argv) {
    double last_mean, last_variance;
    EXPECT(argc == 2)
    for (int i = 0; i < ROWS; i++) {
        x[i] = 0.25 * i;
        y[i] = 1 + sin(x[i]) + 0.2 * sin(17.0 * i * i);
    }
    double expected = kalman(&last_mean, &last_variance);
    set_up();
    likelihood(expected);
    models(argv[1], expected, last_mean, last_variance);
    tables();
    OK(acgp_context_release_memory(context));
    acgp_context_destroy(context);
    return 0;
}
