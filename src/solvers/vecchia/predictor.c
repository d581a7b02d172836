#include "solvers/vecchia/predictor.h"

#include "base/statistics.h"

#include <stdlib.h>

enum { ROWS_AT_ONCE = 8192 };

/* A row that is left out has at most this share in the inducing points. */
static const double most_leverage = 0.9;

void predictor_inducing_spread(const inducing_points *inducing, const double *results, double *spread_out) {
    for (int64_t k = 0; k < inducing->count; k++) {
        double sum = 0;
        for (int64_t i = 0; i < inducing->count; i++)
            sum += inducing->root[k * inducing->count + i] * results[RESULT_EXTRA + i];
        spread_out[k] = sum;
    }
}

/* The inducing values were pooled from the row too, so that is taken back, as in a linear regression. */
static double leave_out_of_inducing(const point_request *r, int64_t index, double *results, double variance) {
    const neighbourhood *n = r->neighbourhood;
    int64_t row = r->rows ? r->rows[index] : index;
    double own = results[RESULT_VARIANCE] + data_noise(n->data, row, r->covariance->prior->noise),
           kept = 1 - fmin(most_leverage, variance / own),
           y = r->targets ? r->targets[row]
                          : neighbourhood_column(n, n->data->inputs)[row] - r->covariance->prior->mean;
    results[RESULT_MEAN] = y - (y - results[RESULT_MEAN]) / kept;
    return variance / kept;
}

/* Unless `pulls` is NULL, it gets R R'w for each point. */
static void add_inducing_variances(const point_request *r, point_results found, double *pulls) {
    const inducing_points *inducing = r->inducing;
    for (int64_t i = 0; found.values && i < r->at.count; i++) {
        double *results = found.values + i * found.pitch, spread_out[MOST_INDUCING], variance = 0;
        predictor_inducing_spread(inducing, results, spread_out);
        for (int64_t k = 0; k < inducing->count; k++) {
            variance += square(spread_out[k]);
            for (int64_t j = 0; pulls && j < inducing->count; j++)
                pulls[i * inducing->count + j] += inducing->root[k * inducing->count + j] * spread_out[k];
        }
        results[RESULT_VARIANCE] += r->at.x ? variance : leave_out_of_inducing(r, i, results, variance);
    }
}

/* The slope of w'R R'w is twice that of the mean that the point would have if the inducing points' values
 * were R R'w, and all targets zero. */
static void add_inducing_gradients(const point_request *r, point_results found) {
    point_request other = *r;
    double *pulls =
        host_alloc(r->neighbourhood->engine->fault, r->at.count, r->inducing->count * sizeof *pulls);
    other.task = GROUPS_WEIGHTS;
    point_results weights = points_condition(&other);
    add_inducing_variances(r, weights, pulls);
    other.task = GROUPS_GRADIENTS;
    other.inducing_values = pulls;
    other.inducing_alone = true;
    point_results pulled = points_condition(&other);
    for (int64_t i = 0; found.values && weights.values && pulled.values && i < r->at.count; i++) {
        double *results = found.values + i * found.pitch;
        results[RESULT_VARIANCE] = weights.values[i * weights.pitch + RESULT_VARIANCE];
        for (int p = 0; p < found.outputs; p++)
            results[RESULT_EXTRA + found.outputs + p] +=
                2 * pulled.values[i * pulled.pitch + RESULT_EXTRA + p];
    }
    free(pulls);
    free(weights.values);
    free(pulled.values);
}

static void sharpen(const point_request *r, point_results found) {
    point_request alone = {r->neighbourhood, r->covariance, .task = GROUPS_GRADIENTS, .at = r->at};
    point_results prior = r->task == GROUPS_GRADIENTS ? points_condition(&alone) : (point_results){0};
    for (int64_t i = 0; found.values && i < r->at.count; i++) {
        double *results = found.values + i * found.pitch, g = r->sharpening,
               left =
                   results[RESULT_PRIOR] > 0 ? fmin(1, results[RESULT_VARIANCE] / results[RESULT_PRIOR]) : 1,
               share = 1 / (g + (1 - g) * left);
        results[RESULT_VARIANCE] *= share;
        for (int p = RESULT_EXTRA + found.outputs; prior.values && p < RESULT_EXTRA + 2 * found.outputs; p++)
            results[p] =
                square(share) * (g * results[p] + (1 - g) * square(left) * prior.values[i * prior.pitch + p]);
    }
    free(prior.values);
}

point_results predictor_condition(const point_request *request) {
    point_request r = *request;
    bool pooled = r.inducing && r.inducing->root;
    r.task = pooled && r.task == GROUPS_MOMENTS ? GROUPS_WEIGHTS : r.task;
    point_results found = points_condition(&r);
    if (pooled && r.task == GROUPS_GRADIENTS)
        add_inducing_gradients(&r, found);
    else if (pooled)
        add_inducing_variances(&r, found, NULL);
    if (r.sharpening > 1)
        sharpen(&r, found);
    return found;
}

void predictor_leave_out(point_request r, const int64_t *rows, int64_t count, double *mean,
                         double *variance) {
    const neighbourhood *n = r.neighbourhood;
    const acgp_prior *prior = r.covariance->prior;
    int64_t *listed = host_alloc(n->engine->fault, min64(count, ROWS_AT_ONCE), sizeof *listed);
    r.neighbours = (int)min64(r.neighbours, n->data->rows);
    r.task = GROUPS_MOMENTS;
    r.rows = listed;
    for (int64_t first = 0; first < count && !n->engine->fault->status; first += r.at.count) {
        r.at.count = min64(ROWS_AT_ONCE, count - first);
        for (int64_t i = 0; i < r.at.count; i++)
            listed[i] = rows ? rows[first + i] : first + i;
        point_results found = predictor_condition(&r);
        for (int64_t i = 0; found.values && i < r.at.count; i++) {
            double from_function =
                n->targets ? strided_get(n->data->y, listed[i], 0) - n->targets[listed[i]] : 0;
            mean[first + i] = found.values[i * found.pitch + RESULT_MEAN] + prior->mean + from_function;
            variance[first + i] = found.values[i * found.pitch + RESULT_VARIANCE] +
                                  data_noise(n->data, listed[i], prior->noise);
        }
        free(found.values);
    }
    free(listed);
}
