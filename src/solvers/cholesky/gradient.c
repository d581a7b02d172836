/* With b = K^-1 (y - mean):
 *
 *     d log p / d theta = 1/2 sum_ij (b b' - K^-1)_ij dK_ij / d theta
 *     information = 1/2 V' K^-1 V,  where column p of V is (dK / d theta_p) b
 *
 * Further targets each add their own b b' - K^-1, and are taken to be as informative as the first.
 * With P rows of random signs in W and Z = W L^-1, Z'Z / P is an unbiased estimate of K^-1. */
#include "solvers/cholesky/gradient.h"

#include "backend/pool.h"
#include "posterior/vectors.h"
#include "solvers/cholesky/derivatives.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/inverse.h"

#include <float.h>
#include <stdlib.h>

static double targets_of(const factor *f) {
    return 1 + f->data->extra_count;
}

void gradient_information(engine *e, block directions, int targets, double *information) {
    int64_t count = directions.rows, mean = count - 1;
    block h = pool_take_matrix(e, count, count, directions.single);
    engine_constant(e, h, 0, COMBINE_SET);
    RUN(e, syrk, 0.5 * targets, directions, AS_IS, h);
    if (vectors_get(e, h, information))
        for (int64_t p = 0; p < count; p++)
            for (int64_t q = 0; q < p; q++)
                information[p * count + q] = information[q * count + p];
    for (int64_t p = 0; p < mean; p++) /* these have expectation zero */
        information[p * count + mean] = information[mean * count + p] = 0;
    pool_give(e, h.base);
}

void gradient_require_finite(const double *gradient, int count, fault *f) {
    for (int p = 0; p < count; p++)
        if (!isfinite(gradient[p]))
            fault_set(f, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                      "the gradient overflows; bring the parameters nearer to the data's scale");
}

static void average_information(const derivatives *w, double *information) {
    const factor *f = w->factor;
    block v = pool_take_matrix(f->engine, w->layout->count, f->factored, f->single);
    derivatives_whiten(w, v);
    gradient_information(f->engine, v, 1 + f->data->extra_count, information);
    pool_give(f->engine, v.base);
}

/* The part of the sum in a tile of m, which is `times` K^-1 and is spoilt. Its diagonal, if it has any, goes
 * to STORE_VARIANCE. The lower triangle with its diagonal halved gives the half in front. */
static void contract_tile(const derivatives *w, block m, double times, int64_t top, int64_t left) {
    const factor *f = w->factor;
    double m_scale = -targets_of(f) / times;
    if (w->extra_targets.base)
        RUN(f->engine, gemm, 1 / m_scale, block_columns(w->extra_targets, top, m.rows), TRANSPOSED,
            block_columns(w->extra_targets, left, m.columns), AS_IS, m);
    if (left + m.columns > top)
        engine_move_vector(f->engine, MOVE_GET_DIAGONAL, block_columns(m, top - left, m.rows),
                           store_at(f->store, STORE_VARIANCE) + top);
    contract_job job = derivatives_tile(w, m, m_scale, top, left);
    job.by = BY_PARAMETERS;
    job.lower = true;
    job.diagonal = top - left;
    job.out = w->sums;
    job.ld = w->ld;
    covariance_contract(&f->covariance, job, m.single);
    if (w->input_sums)
        gradient_add_inputs(w, m, m_scale, top, left, w->input_sums);
}

static void contract_inverse(const derivatives *w) {
    const factor *f = w->factor;
    inverse_in_place(f);
    for (const panel *p = f->panels; p < f->panels + f->factored_panels; p++) {
        for (int64_t top = 0; top < p->l.rows; top += w->chunk) {
            int64_t count = min64(w->chunk, p->l.rows - top);
            contract_tile(w, sub_block(p->l, top, 0, count, p->first + top + count), 1, p->first + top, 0);
        }
    }
}

/* The sum cancels down from about the factor's condition, so Z'Z is in single only where that is small. */
static block take_probes(const factor *f, const gradient_request *r) {
    engine *e = f->engine;
    block z = pool_take_matrix(e, r->probes, f->factored, f->single);
    vectors_put_signs(e, z, r->seed, 0);
    factor_backward(f, z);
    if (!f->single || f->totals.condition * FLT_EPSILON < 0.01)
        return z;
    block widened = pool_take_matrix(e, z.rows, z.columns, false);
    RUN(e, combine, widened, z, COMBINE_SET);
    pool_give(e, z.base);
    return widened;
}

static void contract_probes(const derivatives *w, const gradient_request *r) {
    const factor *f = w->factor;
    engine *e = f->engine;
    int64_t side = vectors_tile(e, f->factored);
    block z = take_probes(f, r), scratch = pool_take_matrix(e, side, side, z.single);
    for (int64_t top = 0; top < f->factored; top += side) {
        for (int64_t left = 0; left <= top && !e->fault->status; left += side) {
            block m =
                sub_block(scratch, 0, 0, min64(side, f->factored - top), min64(side, f->factored - left));
            engine_constant(e, m, 0, COMBINE_SET);
            RUN(e, gemm, 1, block_columns(z, top, m.rows), TRANSPOSED, block_columns(z, left, m.columns),
                AS_IS, m);
            contract_tile(w, m, r->probes, top, left);
        }
    }
    pool_give(e, z.base);
    pool_give(e, scratch.base);
}

static void add_up(const derivatives *w, const gradient_request *r) {
    const factor *f = w->factor;
    engine *e = f->engine;
    double *diagonal = store_at(f->store, STORE_VARIANCE),
           *host_diagonal = host_alloc(e->fault, f->factored, sizeof(double));
    derivatives_clear(w);
    if (r->probes)
        contract_probes(w, r);
    else
        contract_inverse(w);
    double times = fmax(1, r->probes) / targets_of(f);
    engine_download(e, host_diagonal, diagonal, f->factored * sizeof(double));
    if (derivatives_fetch(w) && host_diagonal) {
        for (int64_t i = 0; i < w->chunk; i++)
            derivatives_add_row(w, i, r->gradient);
        for (int64_t i = 0; i < f->factored; i++) {
            double b = w->host_vector[i];
            host_diagonal[i] = b * b - host_diagonal[i] / times;
            r->gradient[noise_index(w->layout)] += factor_prior_noise(f, i) * host_diagonal[i] / 2;
            r->gradient[mean_index(w->layout)] += b;
        }
        if (r->by_data)
            gradient_give_data(w, w->input_sums, host_diagonal, r->by_data);
    }
    free(host_diagonal);
}

static double sum_of_more_weights(const derivatives *w) {
    int64_t count = w->extra_targets.rows * w->extra_targets.columns;
    double *weights =
               w->extra_targets.base ? host_alloc(w->factor->engine->fault, count, sizeof *weights) : NULL,
           total = 0;
    if (weights)
        vectors_get_apart(w->factor->engine, w->extra_targets, weights);
    for (int64_t i = 0; weights && i < count; i++)
        total += weights[i];
    free(weights);
    return total;
}

void gradient_compute(const factor *f, const parameter_layout *layout, gradient_request r) {
    engine *e = f->engine;
    engine_phase(e, ACGP_PHASE_GRADIENT);
    derivatives w = derivatives_open(f, layout);
    for (int p = 0; p < layout->count; p++)
        r.gradient[p] = 0;
    if (!e->fault->status) {
        factor_weights(f, w.vector);
        engine_download(e, w.host_vector, w.vector, f->factored * sizeof(double));
        w.extra_targets = extra_targets_weights(f);
        r.gradient[mean_index(layout)] = sum_of_more_weights(&w);
        if (r.information)
            average_information(&w, r.information);
        w.input_sums =
            r.by_data && r.by_data->x ? covariance_take_gradients(&f->covariance, f->factored) : NULL;
        add_up(&w, &r);
        if (r.errors)
            derivatives_probe_errors(&w, r.probes, r.seed, r.errors);
    }
    gradient_require_finite(r.gradient, layout->count, e->fault);
    pool_give(e, w.extra_targets.base);
    pool_give(e, w.input_sums);
    derivatives_close(&w);
}
