#include "model/idle.h"

#include "base/sort.h"
#include "base/statistics.h"
#include "posterior/predict.h"

#include <stdlib.h>

enum { SLOPE_ROWS = 128, MOST_RUNS = 8 };

/* An idle input moves the mean by a small share of the error: the first if that is also a small share of what
 * all the inputs do, and the second if it is within so many standard errors. */
static const double negligible_share = 0.25, signal_share = 0.1, chance_share = 0.5, standard_errors = 2;

typedef struct {
    double move;   /* of the mean, from a row to the far end of the input's range */
    double chance; /* the move that one standard error in the slope makes, for an error of 1 */
    double unseen; /* the longest stretch of its range that may have no row */
} effect;

/* Whether the mean's slope at the rows tells of an input's effect: no term can bend between them. */
static bool is_gentle(const kernel *k, int inputs, int input, double unseen) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        for (int d = 0; d < term_axis_count(t, inputs); d++)
            if (term_maps(t, input) ||
                (term_column(t, d) == input && term_distance(t->kind) != DISTANCE_DOT &&
                 term_value(t, FIELD_LENGTHSCALE, d) < (term_is_periodic(t->kind) ? M_PI : unseen)))
                return false;
    return true;
}

static effect effect_of(const acgp_model *model, const acgp_data *spaced, const double *gradients,
                        int input) {
    int64_t rows = model->posterior->rows.count;
    const double *x = model->posterior->rows.columns + input * rows;
    double least = x[0], most = x[0], moves = 0, reaches = 0, deviation = spread_of(x, rows).deviation;
    for (int64_t i = 1; i < rows; i++) {
        least = fmin(least, x[i]);
        most = fmax(most, x[i]);
    }
    for (int64_t i = 0; i < spaced->rows; i++) {
        double at = strided_get(spaced->x, i, input), reach = fmax(at - least, most - at);
        moves += square(gradients[i * spaced->inputs + input] * reach) / (double)spaced->rows;
        reaches += square(reach) / (double)spaced->rows;
    }
    unsigned parts = 0;
    for (int64_t i = 0; i < rows && most > least; i++)
        parts |= 1U << (int)fmin(MOST_RUNS - 1, MOST_RUNS * (x[i] - least) / (most - least));
    return (effect){.move = sqrt(moves),
                    .chance = deviation > 0 ? sqrt(reaches / (double)rows) / deviation : 0,
                    .unseen = (most - least) * (parts + 1 == 1U << MOST_RUNS ? 2.0 / MOST_RUNS : 1)};
}

/* A model may do without an input that matters, by others that go with it or by the time. So the data has to
 * show no effect too: by an analysis of variance of the target, among runs of rows along the input. */
static bool shows_effect(const acgp_model *model, int input) {
    int64_t rows = min64(model->posterior->rows.count, MEASURED_ROWS),
            stride = model->posterior->rows.count / rows, runs = 0;
    keyed *keys = host_alloc(&model->context->fault, rows, 2 * sizeof *keys);
    if (!keys)
        return true;
    double mean = 0, total = 0, between = 0;
    for (int64_t i = 0; i < rows; i++) {
        keys[i] = (keyed){strided_get(model->posterior->source.x, i * stride, input), (int32_t)(i * stride)};
        mean += model_target(model, i * stride) / (double)rows;
    }
    sort_keyed(keys, keys + rows, rows);
    for (int64_t first = 0, end = 0; first < rows; first = end, runs++) {
        double sum = 0;
        for (; end < rows &&
               (end - first < ceil_div(rows, MOST_RUNS) || keys[end].value == keys[end - 1].value);
             end++) {
            sum += model_target(model, keys[end].position) - mean;
            total += square(model_target(model, keys[end].position) - mean);
        }
        between += sum * sum / (double)(end - first);
    }
    free(keys);
    /* Wilson and Hilferty's cube root makes a chi-square Gaussian. */
    double freedom = (double)runs - 1, spread = 2 / (9 * freedom);
    return runs > 1 && cbrt(between / freedom / (total / (double)rows)) >
                           1 - spread - normal_quantile(advice_chance) * sqrt(spread);
}

/* Any one level of a text is implied by the others, so it may seem idle though it matters. Levels are
 * therefore idle all together or not at all. */
static int keep_whole_columns(const acgp_model *model, int *idle, int count) {
    int kept = 0;
    for (int d = 0, at = 0; d < model->info.inputs;) {
        int width = model->posterior->level_counts ? (int)max64(1, model->posterior->level_counts[d]) : 1,
            first = at;
        for (d += width; at < count && idle[at] < d;)
            at++;
        for (int i = first; at - first == width && i < at; i++)
            idle[kept++] = idle[i];
    }
    return kept;
}

int idle_find(const acgp_model *model, posterior *of, const acgp_verdict *verdict, int *idle) {
    fault *f = &model->context->fault;
    int inputs = model->info.inputs, count = 0;
    if (kernel_is_custom(&of->prior->kernel) || of->prior->mean_function ||
        !(verdict->rmse < verdict->deviation) || (model->info.evaluations && !model->info.converged))
        return 0;
    acgp_data spaced = of->source;
    spaced.rows = min64(of->rows.count, SLOPE_ROWS);
    spaced.x.row_stride = spaced.y.row_stride = spaced.noise.row_stride = of->rows.count / spaced.rows;
    double *gradients = host_alloc(f, spaced.rows, inputs * sizeof *gradients), signal = 0;
    effect *effects = host_alloc(f, inputs, sizeof *effects);
    if (!f->status)
        predict_gradients(of, &spaced, ACGP_HOST, gradients, NULL);
    for (int d = 0; d < inputs && !f->status; d++) {
        effects[d] = effect_of(model, &spaced, gradients, d);
        signal = hypot(signal, effects[d].move);
    }
    for (int d = 0; d < inputs && !f->status; d++)
        if (effects[d].move <=
                fmax(fmin(negligible_share * verdict->rmse, signal_share * signal),
                     fmin(chance_share, standard_errors * effects[d].chance) * verdict->rmse) &&
            is_gentle(&of->prior->kernel, inputs, d, effects[d].unseen) && !shows_effect(model, d))
            idle[count++] = d;
    free(gradients);
    free(effects);
    return keep_whole_columns(model, idle, count);
}
