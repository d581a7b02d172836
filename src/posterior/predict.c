#include "posterior/predict.h"

#include "backend/pool.h"
#include "posterior/levels.h"

static double *advanced(double *out, int64_t count) {
    return out ? out + count : NULL;
}

void predict_moments(posterior *p, const acgp_data *points, acgp_memory memory, double *mean,
                     double *latent_variance, double *observed_variance) {
    engine *e = &p->context->engine;
    bool variances = latent_variance || observed_variance;
    if (!posterior_ready(p, variances))
        return;
    batch b = batch_open(p, points, variances);
    while (batch_next(&b, false)) {
        levels_moments(&b, mean != NULL, variances);
        const double *variance = store_at(b.rows, STORE_VARIANCE);
        output_sum(e, memory, advanced(mean, b.first), store_at(b.rows, STORE_RESIDUAL), NULL,
                   posterior_units(p, p->target), b.rows.count);
        output_sum(e, memory, advanced(latent_variance, b.first), variance, NULL,
                   posterior_spread_units(p, 2), b.rows.count);
        output_sum(e, memory, advanced(observed_variance, b.first), variance, store_at(b.rows, STORE_NOISE),
                   posterior_spread_units(p, 2), b.rows.count);
    }
    batch_close(&b);
}

/* x has a column for each target, and y one for all of them. */
static void output_targets(const batch *b, acgp_memory memory, double *out, const double *x, const double *y,
                           bool are_means) {
    int64_t count = b->rows.count, targets = b->posterior->targets;
    double *place = out ? output_begin(b->engine, memory, out + b->first * targets, count * targets) : NULL;
    if (!place)
        return;
    for (int t = 0; t < targets; t++) {
        affine units = posterior_units(b->posterior, t);
        if (!are_means)
            units = (affine){.scale = units.scale * units.scale};
        output_map(b->engine, place + t, targets, x + count * t, y, units, count);
    }
    output_end(b->engine, memory, out + b->first * targets, place, count * targets);
}

void predict_targets(posterior *p, const acgp_data *points, acgp_memory memory, double *mean,
                     double *latent_variance, double *observed_variance) {
    engine *e = &p->context->engine;
    bool variances = latent_variance || observed_variance;
    batch b = batch_open(p, points, variances);
    double *means = pool_take_doubles(e, b.capacity * p->targets),
           *variance = pool_take_doubles(e, b.capacity * p->targets);
    while (batch_next(&b, false)) {
        if (mean)
            levels_all_means(&b, means);
        if (variances)
            levels_all_variances(&b, variance);
        output_targets(&b, memory, mean, means, NULL, true);
        output_targets(&b, memory, latent_variance, variance, NULL, false);
        output_targets(&b, memory, observed_variance, variance, store_at(b.rows, STORE_NOISE), false);
    }
    pool_give(e, means);
    pool_give(e, variance);
    batch_close(&b);
}

void predict_residuals(posterior *p, const acgp_data *data, double *residuals, double *variances) {
    posterior_ready(p, variances != NULL);
    batch b = batch_open(p, data, variances != NULL);
    while (batch_next(&b, true)) {
        double *error = store_at(b.rows, STORE_RESIDUAL);
        batch_predict(&b, (prediction){PREDICT_MOMENTS, .mean = true, .variance = variances != NULL});
        output_sum(b.engine, ACGP_HOST, advanced(variances, b.first), store_at(b.rows, STORE_VARIANCE),
                   store_at(b.rows, STORE_NOISE), unchanged, b.rows.count);
        engine_add(b.engine, error, NULL, -1, error, b.rows.count);
        output_sum(b.engine, ACGP_HOST, residuals + b.first, error, NULL, unchanged, b.rows.count);
    }
    batch_close(&b);
}

static void output_gradients(const batch *b, acgp_memory memory, double *out, bool of_variance) {
    engine *e = b->engine;
    const covariance *c = &b->posterior->covariance;
    int64_t count = b->rows.count, inputs = c->inputs;
    double *sums = covariance_take_gradients(c, count),
           *place = output_begin(e, memory, out + b->first * inputs, count * inputs);
    if (sums && place) {
        levels_gradients(b, of_variance, sums);
        covariance_gather_gradients(c, sums, store_points(b->rows),
                                    posterior_spread_units(b->posterior, 1 + of_variance).scale, place);
    }
    output_end(e, memory, out + b->first * inputs, place, count * inputs);
    pool_give(e, sums);
}

void predict_gradients(posterior *p, const acgp_data *points, acgp_memory memory, double *mean_gradient,
                       double *variance_gradient) {
    if (!posterior_ready(p, variance_gradient != NULL))
        return;
    batch b = batch_open(p, points, variance_gradient != NULL);
    while (batch_next(&b, false)) {
        if (mean_gradient)
            output_gradients(&b, memory, mean_gradient, false);
        if (variance_gradient)
            output_gradients(&b, memory, variance_gradient, true);
    }
    batch_close(&b);
}
