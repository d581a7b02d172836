#include "posterior/levels.h"

#include "backend/pool.h"
#include "base/statistics.h"
#include "posterior/guesses.h"
#include "posterior/vectors.h"

#include <stdlib.h>

/* Columns of one value for each point, from the back end. To be freed. */
static double *fetch(const batch *b, const double *values, int64_t columns) {
    double *host = host_alloc(b->engine->fault, b->rows.count * columns, sizeof *host);
    engine_download(b->engine, host, values, b->rows.count * columns * sizeof *host);
    if (engine_wait(b->engine))
        return host;
    free(host);
    return NULL;
}

/* total += weight * those columns of the present guess, where the weights are one for each point, or NULL for
 * an average. */
static void add_guess(const mixture *m, const double *values, int64_t columns, const double *weights,
                      double *total) {
    double *host = fetch(&m->batch, values, columns);
    for (int64_t at = 0; host && total && at < m->count * columns; at++)
        total[at] += host[at] * (weights ? weights[at % m->count] : 1.0 / m->guesses);
    free(host);
}

/* Writes the mixture's points into columns of the whole batch. */
static void put(const mixture *m, const double *own, int64_t columns, double *values) {
    int64_t points = m->of->rows.count;
    double *host = own ? fetch(m->of, values, columns) : NULL;
    for (int64_t at = 0; host && at < m->count * columns; at++)
        host[at / m->count * points + m->places[at % m->count]] = own[at];
    if (host)
        engine_upload(m->of->engine, values, host, points * columns * sizeof *host);
    free(host);
}

/* On the host, for one target or for all, as columns. */
typedef struct {
    double *mean, *variance; /* one allocation */
    double *offsets;         /* of each guess's means from the mixture's, stretched */
} moments;

static moments mix(mixture *m, bool all_targets, bool with_variances) {
    engine *e = m->of->engine;
    int64_t targets = all_targets ? m->of->posterior->targets : 1, size = m->count * targets;
    moments r = {.mean = m->guesses ? host_alloc(e->fault, size, (2 + m->guesses) * sizeof(double)) : NULL};
    if (!r.mean)
        return r;
    r.variance = r.mean + size;
    r.offsets = r.variance + size;
    double *means = all_targets ? pool_take_doubles(e, size) : NULL;
    for (int g = 0; mixture_guess(m, g); g++) {
        if (all_targets)
            batch_predict(&m->batch, (prediction){PREDICT_ALL_MEANS, .out = means});
        if (with_variances || !all_targets)
            batch_predict(&m->batch,
                          (prediction){PREDICT_MOMENTS, .mean = !all_targets, .variance = with_variances});
        add_guess(m, all_targets ? means : store_at(m->batch.rows, STORE_RESIDUAL), targets, NULL,
                  r.offsets + g * size);
        if (with_variances)
            add_guess(m, store_at(m->batch.rows, STORE_VARIANCE), 1, NULL, r.variance);
    }
    pool_give(e, means);
    for (int64_t at = size - 1; at >= 0; at--) {
        r.variance[at] = r.variance[at % m->count];
        for (int g = 0; g < m->guesses; g++)
            r.mean[at] += r.offsets[g * size + at];
        for (int g = 0; g < m->guesses; g++) {
            double *offset = r.offsets + g * size + at;
            *offset = (*offset * m->guesses - r.mean[at]) * m->stretch[m->places[at % m->count]];
            r.variance[at] += square(*offset) / m->guesses;
        }
    }
    return r;
}

void levels_moments(const batch *b, bool mean, bool variance) {
    batch_predict(b, (prediction){PREDICT_MOMENTS, .mean = mean, .variance = variance});
    mixture m = mixture_open(b, false);
    moments r = mix(&m, false, variance);
    put(&m, mean ? r.mean : NULL, 1, store_at(b->rows, STORE_RESIDUAL));
    put(&m, variance ? r.variance : NULL, 1, store_at(b->rows, STORE_VARIANCE));
    free(r.mean);
    mixture_close(&m);
}

void levels_all_means(const batch *b, double *means) {
    batch_predict(b, (prediction){PREDICT_ALL_MEANS, .out = means});
    mixture m = mixture_open(b, false);
    moments r = mix(&m, true, false);
    put(&m, r.mean, b->posterior->targets, means);
    free(r.mean);
    mixture_close(&m);
}

void levels_all_variances(const batch *b, double *variances) {
    batch_predict(b, (prediction){PREDICT_MOMENTS, .mean = false, .variance = true});
    for (int t = 0; t < b->posterior->targets; t++)
        engine_shift(b->engine, variances + t * b->rows.count, store_at(b->rows, STORE_VARIANCE), 0,
                     b->rows.count);
    mixture m = mixture_open(b, false);
    moments r = mix(&m, true, true);
    put(&m, r.variance, b->posterior->targets, variances);
    free(r.mean);
    mixture_close(&m);
}

static void add_gradients(const mixture *m, bool of_variance, int64_t outputs, const double *weights,
                          double *total) {
    double *sums = covariance_take_gradients(&m->of->posterior->covariance, m->count);
    if (sums)
        batch_predict(&m->batch, (prediction){PREDICT_GRADIENT, .variance = of_variance, .out = sums});
    add_guess(m, sums, outputs, weights, total);
    pool_give(m->of->engine, sums);
}

void levels_gradients(const batch *b, bool of_variance, double *sums) {
    batch_predict(b, (prediction){PREDICT_GRADIENT, .variance = of_variance, .out = sums});
    mixture m = mixture_open(b, false);
    moments r = of_variance ? mix(&m, false, false) : (moments){0};
    int64_t outputs =
        covariance_first_output(&b->posterior->covariance, b->posterior->prior->kernel.term_count, BY_INPUTS);
    double *total = m.guesses ? host_alloc(b->engine->fault, m.count, outputs * sizeof *total) : NULL;
    for (int g = 0; total && mixture_guess(&m, g); g++) {
        add_gradients(&m, of_variance, outputs, NULL, total);
        if (!r.offsets)
            continue;
        double *weights = r.offsets + g * m.count;
        for (int64_t i = 0; i < m.count; i++)
            weights[i] *= 2 * m.stretch[m.places[i]] / m.guesses;
        add_gradients(&m, false, outputs, weights, total);
    }
    put(&m, total, outputs, sums);
    free(total);
    free(r.mean);
    mixture_close(&m);
}

/* All the points that lack a column's level are taken to have the same new one. */
static void mix_covariance(mixture *m, block out) {
    engine *e = m->of->engine;
    moments r = mix(m, false, true);
    block one = pool_take_matrix(e, m->count, m->count, out.single),
          offsets = pool_take_matrix(e, m->count, m->guesses, out.single);
    engine_constant(e, out, 0, COMBINE_SET);
    for (int g = 0; mixture_guess(m, g); g++) {
        engine_constant(e, one, 0, COMBINE_SET);
        batch_predict(&m->batch, (prediction){PREDICT_COVARIANCE, .matrix = one});
        RUN(e, combine, out, one, COMBINE_ADD);
    }
    if (r.mean) {
        vectors_put(e, offsets, r.offsets);
        RUN(e, syrk, 1, offsets, AS_IS, out);
        engine_constant(e, out, 1.0 / m->guesses, COMBINE_MULTIPLY);
        put(m, r.variance, 1, store_at(m->of->rows, STORE_VARIANCE));
    }
    pool_give(e, one.base);
    pool_give(e, offsets.base);
    free(r.mean);
}

void levels_covariance(const batch *b, block out) {
    mixture m = mixture_open(b, true);
    if (m.guesses)
        mix_covariance(&m, out);
    else
        batch_predict(b, (prediction){PREDICT_COVARIANCE, .matrix = out});
    mixture_close(&m);
}
