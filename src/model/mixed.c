#include "model/mixed.h"

#include "base/statistics.h"
#include "model/sweep.h"
#include "model/varying.h"
#include "posterior/predict.h"

#include <stdlib.h>

/* For the sweep's present points, which have so many values each. */
static void put(const sweep *s, acgp_memory memory, double *out, const double *host, int64_t width) {
    engine *e = &s->model->context->engine;
    output_from_host(e, memory, out ? out + s->first * width : NULL, host, unchanged, s->rows.rows * width);
    engine_wait(e);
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
    int64_t count = model->posterior->rows.count;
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

/* What a slope is of. */
typedef enum { OF_MEAN, OF_VARIANCE, OF_NOISE, OF_FACTOR } slope_kind;

/* How a part's mean and variance, in the target's units, change with its warped mean, with its latent
 * variance, with its noise, or with the logarithm of a factor on all its variance. By central differences,
 * which are exact for a plain observation. */
static gaussian sensitivity(predictive p, predictive_part part, slope_kind of, bool latent) {
    if (isinf(part.warped.mean)) /* it has no exposure */
        return (gaussian){0};
    double variance = part.warped.variance > 0 ? part.warped.variance : 1e-30, share = 1e-4;
    predictive_part ends[2] = {part, part};
    for (int end = 0; end < 2; end++) {
        double side = 2 * end - 1;
        if (of == OF_MEAN) {
            ends[end].warped.mean += side * fmax(share * sqrt(variance), 1e-12 * fabs(part.warped.mean));
        } else {
            ends[end].warped.variance += side * share * variance;
            ends[end].latent += side * share *
                                (of == OF_FACTOR  ? part.latent
                                 : of == OF_NOISE ? 0
                                                  : variance);
        }
    }
    double width = of == OF_MEAN ? ends[1].warped.mean - ends[0].warped.mean
                                 : 2 * share * (of == OF_FACTOR ? 1 : variance);
    return (gaussian){
        (observation_mean(p.transform, ends[1].warped) - observation_mean(p.transform, ends[0].warped)) /
            width,
        (predictive_part_variance(p, ends[1], latent) - predictive_part_variance(p, ends[0], latent)) /
            width};
}

/* Adds one member's share to the gradients of the mixture's mean and variance. */
static void add_gradients(const sweep *s, int member, const double *gradients, slope_kind of, bool latent,
                          double *mean, double *variance) {
    int inputs = s->rows.inputs;
    for (int64_t i = 0; i < s->rows.rows; i++) {
        predictive p = sweep_at(s, i);
        predictive_part part = p.parts[member];
        gaussian by = sensitivity(p, part, of, latent);
        double weight = part.weight * (of == OF_VARIANCE ? s->factors[i] : 1);
        by.variance += 2 * (observation_mean(p.transform, part.warped) - predictive_mean(p)) * by.mean;
        for (int64_t at = i * inputs; at < (i + 1) * inputs; at++) {
            mean[at] += weight * by.mean * gradients[at];
            variance[at] += weight * by.variance * gradients[at];
        }
    }
}

void mixed_gradients(acgp_model *model, const acgp_data *points, bool latent, acgp_memory memory,
                     double *mean_gradient, double *variance_gradient) {
    sweep s = sweep_open(model, points, false);
    bool variances = variance_gradient || model_link(model) != &plain_observation;
    int64_t size = s.capacity * points->inputs;
    double *sums = host_alloc(&model->context->fault, size, 5 * sizeof *sums);
    while (sums && sweep_next(&s, false) && sweep_predict(&s, variances)) {
        double *of_level = sums + 2 * size, *gradients = sums + 3 * size;
        memset(sums, 0, 3 * size * sizeof *sums);
        for (int m = 0; m < model->info.members; m++) {
            predict_gradients(model_member(model, m), &s.rows, ACGP_HOST, gradients,
                              variances ? gradients + size : NULL);
            for (int of_variance = 0; of_variance <= variances; of_variance++)
                add_gradients(&s, m, gradients + of_variance * size, of_variance, latent, sums, sums + size);
            for (int64_t at = 0; at < size; at++)
                of_level[at] += model->members[m].about.weight * gradients[at];
        }
        if (model->varying.posterior && variances) {
            varying_gradients(model, &s.rows, s.parts, of_level);
            for (int m = 0; m < model->info.members; m++)
                add_gradients(&s, m, of_level, model->varying.of_rows ? OF_NOISE : OF_FACTOR, latent, sums,
                              sums + size);
        }
        put(&s, memory, mean_gradient, sums, points->inputs);
        put(&s, memory, variance_gradient, sums + size, points->inputs);
    }
    free(sums);
    sweep_close(&s);
}
