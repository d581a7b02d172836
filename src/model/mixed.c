#include "model/mixed.h"

#include "base/statistics.h"
#include "model/predict.h"
#include "model/sweep.h"

#include <stdlib.h>

/* For the sweep's present points, which have so many values each. */
static void put(const sweep *s, acgp_memory memory, double *out, const double *host, int64_t width) {
    engine *e = &s->model->context->engine;
    output_from_host(e, memory, out ? out + s->first * width : NULL, host, unchanged, s->rows.rows * width);
    engine_wait(e);
}

void mixed_moments(acgp_model *model, const acgp_data *points, bool all_targets, acgp_memory memory,
                   double *mean, double *latent_variance, double *observed_variance) {
    sweep s = sweep_open(model, points, false);
    int selected = model->target, width = all_targets ? model->info.targets : 1;
    int64_t size = s.capacity * width;
    double *host = host_alloc(&model->context->fault, size, 3 * sizeof *host);
    while (host && sweep_next(&s, false)) {
        for (int t = 0; t < width; t++) {
            model_select(model, all_targets ? t : selected);
            for (int64_t i = sweep_predict(&s, latent_variance || observed_variance) ? 0 : s.rows.rows;
                 i < s.rows.rows; i++) {
                host[i * width + t] = predictive_mean(sweep_at(&s, i));
                host[size + i * width + t] = latent_variance ? predictive_variance(sweep_at(&s, i), true) : 0;
                host[2 * size + i * width + t] =
                    observed_variance ? predictive_variance(sweep_at(&s, i), false) : 0;
            }
        }
        put(&s, memory, mean, host, width);
        put(&s, memory, latent_variance, host + size, width);
        put(&s, memory, observed_variance, host + 2 * size, width);
    }
    model_select(model, selected);
    free(host);
    sweep_close(&s);
}

void mixed_quantiles(acgp_model *model, const acgp_data *points, int count, const double *levels, bool latent,
                     acgp_memory memory, double *quantiles) {
    sweep s = sweep_open(model, points, false);
    double *host = host_alloc(&model->context->fault, s.capacity, count * sizeof *host);
    while (host && sweep_next(&s, false) && sweep_predict(&s, true)) {
        for (int k = 0; k < count; k++) {
            double z = normal_quantile(levels[k]);
            for (int64_t i = 0; i < s.rows.rows; i++)
                host[i * count + k] = predictive_quantile(sweep_at(&s, i), z, latent);
        }
        put(&s, memory, quantiles, host, count);
    }
    free(host);
    sweep_close(&s);
}

void mixed_leave_one_out(acgp_model *model, acgp_memory memory, double *mean, double *variance) {
    int64_t count = model->rows.count;
    sweep s = sweep_leave_out(model, NULL, count);
    double *host = s.parts ? host_alloc(&model->context->fault, count, 2 * sizeof *host) : NULL;
    for (int64_t i = 0; host && i < count; i++) {
        host[i] = predictive_mean(sweep_at(&s, i));
        host[count + i] = predictive_variance(sweep_at(&s, i), false);
    }
    s.rows.rows = count;
    if (host) {
        put(&s, memory, mean, host, 1);
        put(&s, memory, variance, host + count, 1);
    }
    free(host);
    sweep_close(&s);
}

/* How a part's mean and variance, in the target's units, change with its warped mean, or else with its latent
 * variance. By central differences, which are exact for a plain observation. */
static gaussian sensitivity(const observation *seen, predictive_part part, bool by_variance, bool latent) {
    double variance = part.warped.variance > 0 ? part.warped.variance : 1e-30, step = 1e-4 * variance;
    predictive_part ends[2] = {part, part};
    for (int end = 0; end < 2; end++) {
        ends[end].warped.mean +=
            by_variance ? 0 : (2 * end - 1) * fmax(1e-4 * sqrt(variance), 1e-12 * fabs(part.warped.mean));
        ends[end].warped.variance += by_variance ? (2 * end - 1) * step : 0;
        ends[end].latent += by_variance ? (2 * end - 1) * step : 0;
    }
    double width = by_variance ? 2 * step : ends[1].warped.mean - ends[0].warped.mean;
    return (gaussian){
        (seen->mean(ends[1].warped) - seen->mean(ends[0].warped)) / width,
        (predictive_part_variance(seen, ends[1], latent) - predictive_part_variance(seen, ends[0], latent)) /
            width};
}

/* Adds one member's share to the gradients of the mixture's mean and variance. Its own slopes are those of
 * its warped mean, or else of its latent variance. */
static void add_slopes(const sweep *s, int member, const double *slopes, bool of_variance, bool latent,
                       double *mean, double *variance) {
    int inputs = s->rows.inputs;
    for (int64_t i = 0; i < s->rows.rows; i++) {
        predictive p = sweep_at(s, i);
        predictive_part part = p.parts[member];
        gaussian by = sensitivity(p.seen, part, of_variance, latent);
        by.variance += 2 * (p.seen->mean(part.warped) - predictive_mean(p)) * by.mean;
        for (int64_t at = i * inputs; at < (i + 1) * inputs; at++) {
            mean[at] += part.weight * by.mean * slopes[at];
            variance[at] += part.weight * by.variance * slopes[at];
        }
    }
}

void mixed_gradients(acgp_model *model, const acgp_data *points, bool latent, acgp_memory memory,
                     double *mean_gradient, double *variance_gradient) {
    sweep s = sweep_open(model, points, false);
    bool variances = variance_gradient || model->observation != &plain_observation;
    int64_t size = s.capacity * points->inputs;
    double *sums = host_alloc(&model->context->fault, size, 4 * sizeof *sums);
    while (sums && sweep_next(&s, false) && sweep_predict(&s, variances)) {
        double *slopes = sums + 2 * size;
        memset(sums, 0, 2 * size * sizeof *sums);
        for (int m = 0; m < model->info.members; m++) {
            predict_gradients(model_member(model, m), &s.rows, ACGP_HOST, slopes,
                              variances ? slopes + size : NULL);
            for (int of_variance = 0; of_variance <= variances; of_variance++)
                add_slopes(&s, m, slopes + of_variance * size, of_variance, latent, sums, sums + size);
        }
        put(&s, memory, mean_gradient, sums, points->inputs);
        put(&s, memory, variance_gradient, sums + size, points->inputs);
    }
    free(sums);
    sweep_close(&s);
}
