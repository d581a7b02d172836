#include "solvers/cholesky/derivatives.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <stdlib.h>

/* With a power of two between them, every output's sums would fall in the same set of the cache. */
enum { PADDING = 8 };
/* Draws are solved several at a time, since a solve of few rows is bound by reading the factor. */
enum { DRAWS_AT_ONCE = 4, MOST_DRAWS = 24 };

derivatives derivatives_open(const factor *f, const parameter_layout *layout) {
    engine *e = f->engine;
    derivatives w = {f, layout,
                     .outputs = covariance_first_output(
                         &f->covariance, f->covariance.prior->kernel.term_count, BY_PARAMETERS),
                     .chunk = min64(max64(1024, e->traits.tile_rows), f->factored)};
    w.ld = w.chunk + PADDING;
    w.vector = pool_take_doubles(e, f->factored);
    w.sums = pool_take_doubles(e, w.outputs * w.ld);
    w.host_vector = host_alloc(e->fault, f->factored, sizeof(double));
    w.host_sums = host_alloc(e->fault, w.outputs * w.ld, sizeof(double));
    w.owners = host_alloc(e->fault, w.outputs, sizeof *w.owners);
    if (w.owners)
        covariance_output_owners(&f->covariance, layout, w.owners);
    return w;
}

void derivatives_close(derivatives *w) {
    pool_give(w->factor->engine, w->vector);
    pool_give(w->factor->engine, w->sums);
    free(w->host_vector);
    free(w->host_sums);
    free(w->owners);
}

void derivatives_clear(const derivatives *w) {
    engine_shift(w->factor->engine, w->sums, NULL, 0, w->outputs * w->ld);
}

bool derivatives_fetch(const derivatives *w) {
    engine_download(w->factor->engine, w->host_sums, w->sums, w->outputs * w->ld * sizeof(double));
    return engine_wait(w->factor->engine);
}

void derivatives_add_row(const derivatives *w, int64_t i, double *to) {
    for (int64_t output = 0; output < w->outputs; output++)
        to[w->owners[output].parameter] += w->owners[output].share * w->host_sums[output * w->ld + i];
}

static void fill_columns(const derivatives *w, block v, int64_t first, int64_t count) {
    const factor *f = w->factor;
    points all = sub_points(store_points(f->store), 0, f->factored);
    double *host = host_alloc(f->engine->fault, count * v.rows, sizeof *host);
    derivatives_clear(w);
    covariance_contract(&f->covariance,
                        (contract_job){.by = BY_PARAMETERS,
                                       .a = sub_points(all, first, count),
                                       .b = all,
                                       .w = w->vector,
                                       .out = w->sums,
                                       .ld = w->ld},
                        f->single);
    for (int64_t i = derivatives_fetch(w) && host ? 0 : count; i < count; i++) {
        double *column = host + i * v.rows;
        derivatives_add_row(w, i, column);
        column[noise_index(w->layout)] = factor_prior_noise(f, first + i) * w->host_vector[first + i];
        column[mean_index(w->layout)] = sqrt(2); /* its information has no factor of a half */
    }
    vectors_put(f->engine, block_columns(v, first, count), host);
    free(host);
}

static void multiply(const derivatives *w, block v) {
    for (int64_t first = 0; first < v.columns && !w->factor->engine->fault->status; first += w->chunk)
        fill_columns(w, v, first, min64(w->chunk, v.columns - first));
}

void derivatives_whiten(const derivatives *w, block v) {
    multiply(w, v);
    factor_forward(w->factor, v, 0, 0, v.columns);
}

/* With A = L^-1 dK L^-T, one probe w has the variance 2 sum A_ij^2 over i != j. That sum is also the total
 * variance of the entries of w * A w, so a few further probes give it, where the spread of w'A w itself would
 * need dozens. */
typedef struct {
    double *drawn, *mean;  /* of those entries, for every parameter */
    double *sum, *squares; /* of each parameter's estimates, one from every draw but the first */
} spreads;

static void add_draw(const derivatives *w, const spreads *s, uint64_t seed, int64_t vector, int earlier) {
    int64_t count = w->layout->count;
    for (int64_t p = 0; p < count; p++) {
        double estimate = 0;
        for (int64_t j = 0, at = p; j < w->factor->factored; j++, at += count) {
            double change = s->drawn[at] * vectors_sign(seed, vector, j) - s->mean[at];
            s->mean[at] += change / (earlier + 1);
            estimate += change * change * earlier / (earlier + 1);
        }
        s->sum[p] += estimate;
        s->squares[p] += estimate * estimate;
    }
}

/* The estimates agree at once unless A has a low rank. */
static bool spreads_agree(const derivatives *w, const spreads *s, int estimates) {
    for (int p = 0; p < mean_index(w->layout); p++)
        if (estimates * s->squares[p] - s->sum[p] * s->sum[p] >
            0.04 * (estimates - 1) * s->sum[p] * s->sum[p])
            return false;
    return true;
}

static void draw_several(const derivatives *w, const spreads *s, uint64_t seed, int64_t first_vector,
                         int earlier) {
    const factor *f = w->factor;
    engine *e = f->engine;
    int64_t count = w->layout->count;
    block z = pool_take_matrix(e, DRAWS_AT_ONCE, f->factored, f->single),
          v = pool_take_matrix(e, DRAWS_AT_ONCE * count, f->factored, f->single);
    vectors_put_signs(e, z, seed, first_vector);
    factor_backward(f, z);
    for (int k = 0; k < DRAWS_AT_ONCE; k++) {
        engine_move_vector(e, MOVE_GET, block_rows(z, k, 1), w->vector);
        engine_download(e, w->host_vector, w->vector, f->factored * sizeof(double));
        multiply(w, block_rows(v, k * count, count));
    }
    factor_forward(f, v, 0, 0, f->factored);
    for (int k = 0; k < DRAWS_AT_ONCE && vectors_get(e, block_rows(v, k * count, count), s->drawn); k++)
        add_draw(w, s, seed, first_vector + k, earlier + k);
    pool_give(e, z.base);
    pool_give(e, v.base);
}

void derivatives_probe_errors(const derivatives *w, int probes, uint64_t seed, double *errors) {
    fault *outcome = w->factor->engine->fault;
    int64_t count = w->layout->count, size = count * w->factor->factored;
    double *all = host_alloc(outcome, 2 * (size + count), sizeof *all);
    if (!all)
        return;
    spreads s = {.drawn = all, .mean = all + size, .sum = all + 2 * size, .squares = all + 2 * size + count};
    int draws = 0;
    do {
        draw_several(w, &s, seed, probes + draws, draws);
        draws += DRAWS_AT_ONCE;
    } while (draws < MOST_DRAWS && !outcome->status && !spreads_agree(w, &s, draws - 1));
    for (int p = 0; p < count; p++)
        errors[p] = p == mean_index(w->layout)
                        ? 0
                        : (1 + w->factor->data->extra_count) * sqrt(s.sum[p] / (draws - 1) / (2 * probes));
    free(all);
}

contract_job derivatives_tile(const derivatives *w, block m, double m_scale, int64_t top, int64_t left) {
    points all = store_points(w->factor->store);
    return (contract_job){.a = sub_points(all, top, m.rows),
                          .b = sub_points(all, left, m.columns),
                          .u = w->vector + top,
                          .w = w->vector + left,
                          .m = m,
                          .m_scale = m_scale};
}
