#include "model/advice.h"

#include "base/statistics.h"
#include "model/idle.h"

#include <math.h>
#include <stdlib.h>

/* In nats a row: what the logarithm of a skewed target must gain. */
static const double logarithm_gain = 0.2;
/* Geary's ratio for Student's t with 5 degrees of freedom. */
static const double heavy_geary_ratio = 0.735;

static double surprise(const trial *t) {
    return fabs(t->target - t->mean) / sqrt(t->variance);
}

typedef struct {
    double along, size;
} ranked;

static int by_place(const void *left, const void *right) {
    const ranked *a = left, *b = right;
    return (a->along > b->along) - (a->along < b->along);
}

/* Glejser's test on ranks: how much of the errors' sizes a line and a bend explain, as a chi-square with two
 * degrees of freedom. Sizes bear heavy tails far better than squares. */
static double glejser(ranked *rows, int64_t count) {
    qsort(rows, count, sizeof *rows, by_place);
    double n = (double)count, mean = 0, variance = 0, statistic = 0;
    for (int64_t i = 0; i < count; i++)
        mean += rows[i].size / n;
    for (int64_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end].along == rows[first].along)
            end++;
        for (int64_t i = first; i < end; i++) {
            variance += square(rows[i].size - mean) / n;
            rows[i].along = (double)(first + end) / n - 1;
        }
    }
    double sums[5] = {0}, line = 0, bend = 0;
    for (int64_t i = 0; i < count; i++) {
        for (int power = 2; power < 5; power++)
            sums[power] += pow(rows[i].along, power);
        line += rows[i].along * (rows[i].size - mean);
        bend += square(rows[i].along) * (rows[i].size - mean);
    }
    if (!(sums[2] > 0 && variance > 0))
        return 0;
    double left = sums[4] - square(sums[2]) / n - square(sums[3]) / sums[2];
    statistic =
        square(line) / sums[2] + (left > 1e-9 * n ? square(bend - line * sums[3] / sums[2]) / left : 0);
    return statistic / variance;
}

/* By Bonferroni's bound over the level and the inputs. */
bool advice_noise_varies(const acgp_model *model, const struct model_verdict *v) {
    ranked *rows = host_alloc(&model->context->fault, v->summary.rows, sizeof *rows);
    double most = 0;
    for (int input = -1; rows && input < model->info.inputs; input++) {
        int64_t count = 0;
        for (const trial *t = v->trials; t < v->trials + v->trial_count; t++)
            if (t->sampled && isfinite(surprise(t)))
                rows[count++] =
                    (ranked){input < 0 ? t->mean : strided_get(model->posterior->source.x, t->row, input),
                             surprise(t)};
        most = fmax(most, glejser(rows, count));
    }
    free(rows);
    return most / 2 > log((model->info.inputs + 1) / advice_chance);
}

/* Geary's test: the mean size of a Gaussian error is sqrt(2 / pi) of its deviation. It is to fall as low as
 * with about 5 degrees of freedom. */
bool advice_has_heavy_tails(const struct model_verdict *v) {
    double rows = (double)v->summary.rows, sizes = 0, squares = 0;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++) {
        sizes += t->sampled * surprise(t) / rows;
        squares += t->sampled * square(surprise(t)) / rows;
    }
    return sizes / sqrt(squares) < fmin(heavy_geary_ratio, sqrt(2 / M_PI) + normal_quantile(advice_chance) *
                                                                                sqrt((1 - 3 / M_PI) / rows));
}

bool advice_looks_logarithmic(const acgp_model *model, const struct model_verdict *v) {
    const double *y = model->posterior->source.y.values;
    int64_t rows = model->posterior->rows.count;
    double least = INFINITY, skew = 0, mean = spread_of(y, rows).mean, squares = 0, logarithms = 0;
    for (int64_t i = 0; i < rows; i++) {
        least = fmin(least, y[i]);
        skew += pow((y[i] - mean) / v->summary.deviation, 3) / (double)rows;
    }
    if (!(least > 0 && skew > 1 && v->summary.rmse > negligible_error * v->summary.deviation))
        return false;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++) {
        squares += t->sampled * square(log(t->target / fmax(t->mean, least))) / (double)v->summary.rows;
        logarithms += t->sampled * log(t->target) / (double)v->summary.rows;
    }
    return log(v->summary.rmse) - log(squares) / 2 - logarithms >= logarithm_gain;
}
