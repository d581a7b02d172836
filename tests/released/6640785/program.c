/* A program that calls every function that the release added, and reads every field that it added. It runs in
 * this folder, and takes a scratch file. */
#include <acgp/table.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 24 };

static acgp_context *context;
static acgp_options *options;
/* Each site has two rows. The second target is 10 times the first, plus 3. */
static double x[ROWS], y[ROWS][2];

#define EXPECT(condition)                                                                                    \
    if (!(condition)) {                                                                                      \
        fprintf(stderr, "line %d: %s: %s\n", __LINE__, #condition, acgp_context_message(context));           \
        exit(1);                                                                                             \
    }
#define OK(call) EXPECT((call) == ACGP_OK)
#define NEAR(a, b) EXPECT(fabs((a) - (b)) < 1e-8 * (1 + fabs(b)))

static double covariance(int i, int j) {
    return exp(-fabs(x[i] - x[j]) / 2) + 0.1 * (i == j);
}

static int fill_ou(void *user, const acgp_kernel_block *b) {
    (void)user;
    for (int64_t j = 0; j < b->columns; j++)
        for (int64_t i = 0; i < b->rows; i++)
            ((double *)b->out)[j * b->ld + i] = exp(-fabs(b->x[i] - b->z[j]) / 2);
    return b->memory != ACGP_HOST;
}

static acgp_prior *ou(void) {
    acgp_prior *prior;
    OK(acgp_prior_create(context, "ou(variance=1)", &prior));
    OK(acgp_prior_set_parameter(prior, "1.lengthscale", 1, (double[]){2}));
    OK(acgp_prior_set_noise(prior, 0.1));
    return prior;
}

static acgp_data *rows_with(int targets) {
    acgp_data *data;
    OK(acgp_data_create(context, ROWS, 1, x, NULL, &data));
    OK(acgp_data_set_targets(data, targets, &(acgp_array){y, 2, 1, ACGP_DOUBLE, ACGP_HOST}));
    EXPECT(acgp_data_targets(data) == targets)
    return data;
}

/* Returns log p(y), having checked the factor, the weights and leave-one-out against the matrix itself. */
static double factor(double *weights) {
    static double l[ROWS][ROWS];
    double mean[ROWS], variance[ROWS], lml = -ROWS * log(8 * atan(1)) / 2;
    acgp_prior *prior = ou();
    acgp_data *data = rows_with(1);
    acgp_model *model;
    OK(acgp_fit(prior, data, options, &model));
    OK(acgp_model_release_memory(model));
    OK(acgp_model_factor(model, ACGP_HOST, l[0], weights));
    OK(acgp_leave_one_out(model, ACGP_HOST, mean, variance));
    for (int i = 0; i < ROWS; i++) {
        double target = 0;
        for (int j = 0; j < ROWS; j++) {
            double product = 0;
            for (int k = 0; k < ROWS; k++)
                product += l[i][k] * l[j][k];
            NEAR(product, covariance(i, j))
            target += covariance(i, j) * weights[j];
        }
        NEAR(target, y[i][0])
        NEAR(mean[i] + weights[i] * variance[i], y[i][0])
        lml -= log(l[i][i]) + y[i][0] * weights[i] / 2;
    }
    const acgp_model_info *info = acgp_model_describe(model);
    NEAR(info->lml, lml)
    EXPECT(info->rows_factored == ROWS && !info->repeats && !info->neighbours && !*info->reason &&
           info->targets == 1)
    acgp_model_destroy(model);
    acgp_data_destroy(data);
    acgp_prior_destroy(prior);
    return lml;
}

static void gradients(double lml, const double *weights) {
    double by_y[ROWS];
    acgp_prior *prior;
    acgp_data *data = rows_with(1);
    acgp_result *result;
    OK(acgp_prior_create(context, "custom", &prior));
    OK(acgp_prior_set_host_kernel(prior, fill_ou, NULL));
    OK(acgp_options_set_probes(options, 8));
    OK(acgp_lml_data_gradient(prior, data, options, ACGP_HOST, NULL, by_y, NULL, &result));
    NEAR(acgp_result_summary(result)->lml, lml)
    NEAR(by_y[3], -weights[3])
    const acgp_parameter *first = acgp_result_parameter(result, 0);
    EXPECT(first->gradient_error[0] > 0 && !first->input_count && !acgp_result_summary(result)->neighbours)
    acgp_result_destroy(result);
    acgp_data_destroy(data);
    acgp_prior_destroy(prior);
}

static void several_targets(const char *scratch) {
    double mean[ROWS][2];
    acgp_prior *prior = ou();
    acgp_data *data = rows_with(2);
    acgp_model *model, *loaded;
    const acgp_verdict *verdict;
    const acgp_scores *scores;
    const char *svg;
    OK(acgp_data_set_target_names(data, (const char *[]){"a", "b"}));
    OK(acgp_options_set_scale_targets(options, 1));
    OK(acgp_fit(prior, data, options, &model));
    OK(acgp_model_set_note(model, "batch", 7));
    OK(acgp_model_set_outcome(model, 5, 1));
    OK(acgp_model_save(model, scratch));
    OK(acgp_model_load(context, scratch, &loaded));
    EXPECT(acgp_model_note(loaded, "batch") == 7 && acgp_model_describe(loaded)->evaluations == 5)
    NEAR(acgp_model_target_scale(loaded, 1), 10.0)
    OK(acgp_predict_targets(loaded, data, ACGP_HOST, mean[0], NULL, NULL));
    NEAR(mean[4][1], 10 * mean[4][0] + 3)
    OK(acgp_model_scores(loaded, NULL, &scores));
    double first = scores->rmse;
    EXPECT(scores->rows == ROWS && scores->crps < scores->mae && scores->mae < first &&
           scores->coverage > 0.8)
    OK(acgp_model_select_target(loaded, 1));
    OK(acgp_model_verdict(loaded, &verdict));
    NEAR(verdict->rmse, 10 * first)
    EXPECT(verdict->rows == ROWS && verdict->deviation > verdict->rmse && !verdict->idle_count)
    OK(acgp_model_plot(loaded, &svg));
    EXPECT(strstr(svg, "</svg>"))
    acgp_model_destroy(loaded);
    acgp_model_destroy(model);
    acgp_data_destroy(data);
    acgp_prior_destroy(prior);
}

static int see_step(void *user, const acgp_fit_step *step) {
    *(int *)user += step->reason && step->expected_seconds >= 0;
    return 0;
}

static void neighbours(double start_lml) {
    acgp_prior *prior = ou();
    acgp_data *data = rows_with(1);
    acgp_model *model;
    int steps = 0;
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_STAGED));
    OK(acgp_options_set_method(options, ACGP_METHOD_NEIGHBOURS));
    OK(acgp_options_set_neighbours(options, ROWS));
    OK(acgp_options_set_priors(options, ACGP_PRIORS_NONE));
    OK(acgp_options_set_restarts(options, 2));
    OK(acgp_options_set_max_seconds(options, 1000));
    OK(acgp_options_set_fit_progress(options, see_step, &steps));
    OK(acgp_fit(prior, data, options, &model));
    EXPECT(acgp_model_describe(model)->neighbours == ROWS && acgp_model_describe(model)->lml > start_lml &&
           steps)
    acgp_model_destroy(model);
    acgp_data_destroy(data);
    acgp_prior_destroy(prior);
}

static void described_arrays(void) {
    acgp_data *data;
    const acgp_column *column;
    OK(acgp_data_create(context, 2, 3, (double[]){0, 1, 0, 86400, 0, 1}, x, &data));
    OK(acgp_data_set_date(data, 0));
    OK(acgp_data_set_levels(data, 1, 2, (const char *[]){"dry", "wet"}));
    OK(acgp_data_column(data, 1, &column));
    EXPECT(column->kind == ACGP_INPUT_LEVEL && column->level_count == 2 &&
           strcmp(column->levels[1], "wet") == 0)
    acgp_data_destroy(data);
}

static void tables(void) {
    static double inputs[35][5];
    acgp_reader *reader;
    acgp_data *data, *survey;
    acgp_model *model;
    const acgp_column *column;
    const acgp_cell *cell;
    acgp_input_kind kinds[5];
    OK(acgp_reader_create(context, &reader));
    OK(acgp_reader_set_skip(reader, 1));
    OK(acgp_reader_set_missing(reader, "-999"));
    OK(acgp_reader_set_dates(reader, "day"));
    OK(acgp_reader_set_inputs(reader, "field,rain,day")); /* they keep the file's order */
    OK(acgp_reader_set_target(reader, "crop"));
    OK(acgp_reader_set_keep(reader, "field"));
    OK(acgp_reader_read(reader, "farm.csv", &data));
    EXPECT(acgp_data_rows(data) == 35 && acgp_data_inputs(data) == 5)
    OK(acgp_data_copy(data, inputs[0], NULL, NULL));
    EXPECT(inputs[1][0] - inputs[0][0] == 86400 && inputs[1][2] == 1)
    EXPECT(strcmp(acgp_data_kept(data, 2, 0), "west") == 0)
    OK(acgp_reader_survey(reader, "farm.csv", &survey));
    OK(acgp_data_column(survey, 1, &column));
    EXPECT(column->role == ACGP_ROLE_INPUT && column->missing == 1 && column->least >= 0 && column->most <= 9)
    OK(acgp_read_cell(reader, "1,5", &cell));
    EXPECT(!cell->missing && cell->kind == ACGP_INPUT_NUMBER && cell->values[1] == 1.5)
    OK(acgp_model_load(context, "neighbours.acgp", &model));
    OK(acgp_model_input_kinds(model, kinds));
    OK(acgp_model_column(model, 2, &column));
    EXPECT(kinds[0] == ACGP_INPUT_DATE && strcmp(column->name, "field") == 0 && column->position == 2)
    acgp_model_destroy(model);
    acgp_data_destroy(survey);
    acgp_data_destroy(data);
    acgp_reader_destroy(reader);
}

int main(int argc, char **argv) {
    double weights[ROWS];
    char duration[32];
    EXPECT(argc == 2)
    for (int i = 0; i < ROWS; i++) {
        x[i] = 0.5 * (i % (ROWS / 2));
        y[i][0] = sin(x[i]) + 0.2 * sin(17.0 * i * i);
        y[i][1] = 10 * y[i][0] + 3;
    }
    acgp_duration_write(acgp_duration_read("120min", NULL), duration);
    EXPECT(strcmp(duration, "2h") == 0)
    OK(acgp_context_create(&context));
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    OK(acgp_context_set_precision(context, ACGP_PRECISION_AUTO));
    OK(acgp_options_create(context, &options));
    OK(acgp_options_set_strategy(options, ACGP_STRATEGY_NONE));
    double lml = factor(weights);
    gradients(lml, weights);
    several_targets(argv[1]);
    neighbours(lml);
    described_arrays();
    tables();
    acgp_options_destroy(options);
    acgp_context_destroy(context);
    return 0;
}
