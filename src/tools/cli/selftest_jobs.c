#include "tools/cli/selftest_jobs.h"

#include <math.h>
#include <stddef.h>

/* No multiple of any tile. The first has several panels. */
enum { ROWS = 1237, MODEL_ROWS = 301, INPUTS = 3, NEIGHBOURS = 20 };

static const double noise = 0.2;

const selftest_job selftest_closed_form = {"ou, against a Kalman filter", "ou(columns=1)"};
const selftest_job selftest_jobs[] = {
    {"se", "se"},
    {"ou", "ou"},
    {"matern32", "matern32"},
    {"matern52", "matern52"},
    {"rq*periodic(period=3)+linear", "rq*periodic(period=3)+linear"},
    {"an exact model", "matern52+linear", ACGP_METHOD_EXACT, true},
    {"neighbours", "matern52+linear", ACGP_METHOD_NEIGHBOURS, true},
    {"iterations", "matern52+linear", ACGP_METHOD_ITERATIVE, true, 0.01},
    {NULL},
};

const char *selftest_quantity(const selftest_job *job, int index) {
    static const char *const names[2][MOST_QUANTITIES + 1] = {
        {"log p(y)", "bound", "gradient", "mean", "variance"},
        {"log p(y)", "gradient", "mean", "variance", "slope", "covariance", "draw", "left out"}};
    /* Leaving a row out of an iterative model takes no operation that the others do not. */
    return job->method == ACGP_METHOD_ITERATIVE && index == MOST_QUANTITIES - 1
               ? NULL
               : names[job->whole_model][index];
}

/* The first input ascends; the others, and the wobble on y, are equidistributed. */
static double make_row(int64_t i, double *x) {
    x[0] = 0.01 * (double)i;
    x[1] = 3 * fmod((double)i * sqrt(2), 1);
    x[2] = 3 * fmod((double)i * sqrt(3), 1);
    return sin(x[0]) + cos(x[1]) + fmod((double)i * sqrt(5), 1);
}

static int make_rows(void *user, int64_t count, const int64_t *index, double *x, double *y,
                     double *own_noise) {
    (void)user, (void)own_noise;
    for (int64_t i = 0; i < count; i++)
        y[i] = make_row(index[i], x + i * INPUTS);
    return 0;
}

/* On one ascending input the OU process is Markov. */
double selftest_kalman_lml(void) {
    double mean = 0, variance = 1, lml = 0, x[INPUTS] = {0};
    for (int i = 0; i < ROWS; i++) {
        double before = x[0], y = make_row(i, x), decay = exp(before - x[0]);
        mean *= decay;
        variance = 1 + decay * decay * (variance - 1);
        double total = variance + noise, residual = y - mean;
        lml -= (residual * residual / total + log(2 * M_PI * total)) / 2;
        mean += variance / total * residual;
        variance *= noise / total;
    }
    return lml;
}

typedef struct {
    acgp_data *data, *points;
    acgp_prior *prior;
    acgp_options *options;
    acgp_result *result;
    acgp_model *model;
} objects;

static bool use_factor(objects *o, double *values) {
    double moments[2][2];
    if (acgp_options_set_tolerance(o->options, 0, 0) || acgp_options_set_rule(o->options, ACGP_RULE_PAPER) ||
        acgp_options_set_block_size(o->options, 300) || acgp_lml(o->prior, o->data, o->options, &o->result) ||
        acgp_fit(o->prior, o->data, o->options, &o->model) ||
        acgp_predict(o->model, o->points, ACGP_HOST, moments[0], moments[1], NULL))
        return false;
    const acgp_check *check = acgp_result_check(o->result, 0);
    values[0] = acgp_result_summary(o->result)->lml;
    values[1] = check ? check->lower : NAN;
    values[2] = acgp_result_parameter(o->result, 1)->gradient[0];
    values[3] = moments[0][0];
    values[4] = moments[1][0];
    return true;
}

/* Under neighbours the gradient is the factor's, from probes. */
static bool use_model(objects *o, acgp_method method, double *values) {
    double moments[2][2], slopes[2][2 * INPUTS], covariance[4], draws[2], left_out[MODEL_ROWS];
    bool iterative = method == ACGP_METHOD_ITERATIVE, near = method == ACGP_METHOD_NEIGHBOURS;
    if (acgp_options_set_tolerance(o->options, 0, iterative ? 5 : 0) ||
        acgp_options_set_method(o->options, method) || acgp_options_set_probes(o->options, near ? 16 : 0) ||
        acgp_lml(o->prior, o->data, o->options, &o->result) ||
        acgp_options_set_neighbours(o->options, near ? NEIGHBOURS : 0) ||
        acgp_fit(o->prior, o->data, o->options, &o->model) ||
        acgp_predict(o->model, o->points, ACGP_HOST, moments[0], moments[1], NULL) ||
        acgp_predict_gradient(o->model, o->points, ACGP_HOST, slopes[0], slopes[1]) ||
        acgp_predict_covariance(o->model, o->points, ACGP_HOST, covariance) ||
        acgp_sample(o->model, o->points, 1, 0, ACGP_HOST, draws) ||
        (!iterative && acgp_leave_one_out(o->model, ACGP_HOST, left_out, NULL)))
        return false;
    double found[] = {acgp_model_describe(o->model)->lml,
                      acgp_result_parameter(o->result, 1)->gradient[0],
                      moments[0][0],
                      moments[1][0],
                      slopes[0][1] + slopes[1][1],
                      covariance[1],
                      draws[1],
                      iterative ? 0 : left_out[MODEL_ROWS / 2]};
    for (int i = 0; i < MOST_QUANTITIES; i++)
        values[i] = found[i];
    return true;
}

bool selftest_compute(const selftest_job *job, acgp_context *context, double values[MOST_QUANTITIES]) {
    static const double points[2][INPUTS] = {{2, 1, 2}, {2.2, 1.1, 2}};
    objects o = {NULL};
    for (int i = 0; i < MOST_QUANTITIES; i++)
        values[i] = NAN;
    bool done = !acgp_data_from_callback(context, job->whole_model ? MODEL_ROWS : ROWS, INPUTS, make_rows,
                                         NULL, &o.data) &&
                !acgp_data_create(context, 2, INPUTS, points[0], NULL, &o.points) &&
                !acgp_prior_create(context, job->kernel, &o.prior) && !acgp_prior_set_noise(o.prior, noise) &&
                !acgp_options_create(context, &o.options) && !acgp_options_set_gradient(o.options, 1) &&
                !acgp_options_set_strategy(o.options, ACGP_STRATEGY_NONE) &&
                (job->whole_model ? use_model(&o, job->method, values) : use_factor(&o, values));
    acgp_model_destroy(o.model);
    acgp_result_destroy(o.result);
    acgp_options_destroy(o.options);
    acgp_prior_destroy(o.prior);
    acgp_data_destroy(o.points);
    acgp_data_destroy(o.data);
    return done;
}
