/* acgp selftest: the chosen back end against a closed form, and against the CPU. */
#include "cli/commands.h"
#include "cli/report.h"

#include <math.h>
#include <stdio.h>

/* No multiple of any tile, and several panels. */
enum { ROWS = 1237, INPUTS = 3 };

static const double noise = 0.2;
static const char *const kernels[] = {"se", "ou", "matern32", "matern52", "rq*periodic(period=3)+linear"};

typedef struct {
    job job;
    json out;
    double x[ROWS][INPUTS], y[ROWS];
    int failures;
} selftest;

/* The first input ascends; the others, and the wobble on y, are equidistributed. */
static void make_rows(selftest *t) {
    for (int i = 0; i < ROWS; i++) {
        t->x[i][0] = 0.01 * i;
        t->x[i][1] = 3 * fmod(i * sqrt(2), 1);
        t->x[i][2] = 3 * fmod(i * sqrt(3), 1);
        t->y[i] = sin(t->x[i][0]) + cos(t->x[i][1]) + fmod(i * sqrt(5), 1);
    }
}

/* On one ascending input the OU process is Markov, so a Kalman filter gives its likelihood with no matrix. */
static double kalman_lml(const selftest *t) {
    double mean = 0, variance = 1, lml = 0;
    for (int i = 0; i < ROWS; i++) {
        double decay = i ? exp(t->x[i - 1][0] - t->x[i][0]) : 1;
        mean *= decay;
        variance = 1 + decay * decay * (variance - 1);
        double total = variance + noise, residual = t->y[i] - mean;
        lml -= (residual * residual / total + log(2 * M_PI * total)) / 2;
        mean += variance / total * residual;
        variance *= noise / total;
    }
    return lml;
}

/* What is compared. All are NaN after a failure, which has been reported. */
enum { VALUE, BOUND, GRADIENT, MEAN, VARIANCE, QUANTITIES };
static const char *const quantity_names[QUANTITIES] = {"log p(y)", "bound", "gradient", "mean", "variance"};

static void compute(selftest *t, acgp_context *context, const char *kernel, double values[QUANTITIES]) {
    acgp_data *data = NULL, *point = NULL;
    acgp_model *model = NULL;
    acgp_prior *prior = NULL;
    acgp_options *options = NULL;
    acgp_result *result = NULL;
    for (int i = 0; i < QUANTITIES; i++)
        values[i] = NAN;
    if (acgp_data_create(context, ROWS, INPUTS, &t->x[0][0], t->y, &data) ||
        acgp_prior_create(context, kernel, &prior) || acgp_prior_set_noise(prior, noise) ||
        acgp_options_create(context, &options) || acgp_options_set_tolerance(options, 0, 0) ||
        acgp_options_set_rule(options, ACGP_RULE_PAPER) || acgp_options_set_block_size(options, 300) ||
        acgp_options_set_gradient(options, 1) || acgp_lml(prior, data, options, &result) ||
        acgp_options_set_strategy(options, ACGP_STRATEGY_NONE) || acgp_fit(prior, data, options, &model) ||
        acgp_data_create(context, 1, INPUTS, (double[]){5, 1, 2}, NULL, &point) ||
        acgp_predict(model, point, ACGP_HOST, &values[MEAN], &values[VARIANCE], NULL)) {
        job_fail(&t->job, "%s: %s", kernel, acgp_context_message(context));
    } else {
        values[VALUE] = acgp_result_summary(result)->lml;
        values[GRADIENT] = acgp_result_parameter(result, 1)->gradient[0];
        values[BOUND] = acgp_result_check(result, 0) ? acgp_result_check(result, 0)->lower : NAN;
    }
    acgp_model_destroy(model);
    acgp_data_destroy(point);
    acgp_result_destroy(result);
    acgp_options_destroy(options);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
}

static void judge(selftest *t, const char *kernel, int quantity, acgp_precision precision, double value,
                  double expected) {
    double error = fabs(value - expected) / fmax(1, fabs(expected));
    bool passed = error <= (precision == ACGP_SINGLE ? 1e-3 : 1e-9);
    t->failures += !passed;
    if (t->job.json) {
        json_open(&t->out, NULL, '{');
        json_string(&t->out, "kernel", kernel);
        json_string(&t->out, "quantity", quantity_names[quantity]);
        json_string(&t->out, "precision", precision_name(precision));
        json_number(&t->out, "error", error);
        json_boolean(&t->out, "passed", passed);
        json_close(&t->out, '}');
    } else if (!t->job.quiet || !passed) {
        printf("%-6s %-7s %-29s %-10s error %.1e\n", passed ? "ok" : "FAILED", precision_name(precision),
               kernel, quantity_names[quantity], error);
    }
}

static void run_checks(selftest *t, acgp_context *cpu, acgp_precision precision) {
    double values[QUANTITIES], expected[QUANTITIES];
    acgp_context_set_precision(t->job.context, precision);
    compute(t, t->job.context, "ou(columns=1)", values);
    judge(t, "ou, against a Kalman filter", VALUE, precision, values[VALUE], kalman_lml(t));
    for (size_t k = 0; k < sizeof kernels / sizeof *kernels; k++) {
        compute(t, t->job.context, kernels[k], values);
        compute(t, cpu, kernels[k], expected);
        for (int quantity = 0; quantity < QUANTITIES; quantity++)
            judge(t, kernels[k], quantity, precision, values[quantity], expected[quantity]);
    }
}

static void run_all(selftest *t, const acgp_info *info, acgp_context *cpu) {
    if (t->job.json) {
        json_open(&t->out, NULL, '{');
        report_machine_json(&t->out, info);
        json_open(&t->out, "checks", '[');
    } else if (!t->job.quiet) {
        report_machine_text(info);
        puts("\nAgainst a closed form, and against one CPU thread in double:");
    }
    run_checks(t, cpu, ACGP_DOUBLE);
    run_checks(t, cpu, ACGP_SINGLE);
    if (t->job.json) {
        json_close(&t->out, ']');
        json_boolean(&t->out, "passed", !t->failures);
        json_close(&t->out, '}');
    } else if (!t->failures) {
        printf("The %s back end passed.\n", info->backend);
    }
    if (t->failures)
        job_fail(&t->job, "the %s back end failed %d checks; do not rely on it on this machine",
                 info->backend, t->failures);
}

int command_selftest(arguments *args) {
    static selftest t;
    const acgp_info *info;
    acgp_context *cpu = NULL;
    make_rows(&t);
    if (job_open(&t.job, args) && job_check(&t.job, acgp_context_create(&cpu)) &&
        job_check(&t.job, acgp_context_set_backend(cpu, ACGP_BACKEND_CPU)) &&
        job_check(&t.job, acgp_context_set_threads(cpu, 1)) &&
        job_check(&t.job, acgp_context_info(t.job.context, &info)))
        run_all(&t, info, cpu);
    acgp_context_destroy(cpu);
    return job_close(&t.job);
}
