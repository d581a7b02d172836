/* With b = K^-1 (y - mean):
 *
 *     d log p / d theta = 1/2 sum_ij (b b' - K^-1)_ij dK_ij / d theta
 *     information = 1/2 V' K^-1 V,  where column p of V is (dK / d theta_p) b
 *
 * No dK is ever stored: back ends contract it tile by tile into a few sums per row. */
#include "cholesky/gradient.h"

#include "backend/pool.h"
#include "cholesky/inverse.h"

#include <stdlib.h>

/* Rows are contracted this many at a time, which bounds the sums that are held for them. */
enum { CHUNK = 1024 };

typedef struct {
    const factor *factor;
    const parameter_layout *layout;
    double *weights; /* b, on the back end */
    double *host_weights;
    double *sums, *host_sums; /* CHUNK rows of every term's outputs */
    int *owners;
    int64_t outputs, ld;
} work;

static void clear_sums(const work *w) {
    engine_shift(w->factor->engine, w->sums, NULL, 0, w->outputs * w->ld);
}

/* Adds row i's sums to the parameters that they belong to. */
static void add_row(const work *w, int64_t i, double *to) {
    for (int64_t output = 0; output < w->outputs; output++)
        to[w->owners[output]] += w->host_sums[output * w->ld + i];
}

static bool fetch_sums(const work *w) {
    engine_download(w->factor->engine, w->host_sums, w->sums, w->outputs * w->ld * sizeof(double));
    return engine_wait(w->factor->engine);
}

/* Columns first..first+count of V', which is a parameter per row. */
static void fill_directions(const work *w, block v, int64_t first, int64_t count) {
    const factor *f = w->factor;
    engine *e = f->engine;
    points all = sub_points(store_points(f->store), 0, f->factored);
    int64_t parameters = w->layout->count;
    double *host = host_alloc(e->fault, count * parameters, sizeof *host),
           *staged = pool_take_doubles(e, count * parameters);
    clear_sums(w);
    covariance_contract(&f->covariance,
                        (contract_job){.by = BY_PARAMETERS,
                                       .a = sub_points(all, first, count),
                                       .b = all,
                                       .w = w->weights,
                                       .out = w->sums,
                                       .ld = w->ld},
                        f->single);
    for (int64_t i = fetch_sums(w) && host ? 0 : count; i < count; i++) {
        double *column = host + i * parameters;
        add_row(w, i, column);
        column[noise_index(w->layout)] = f->covariance.prior->noise * w->host_weights[first + i];
        column[mean_index(w->layout)] = sqrt(2); /* its information has no factor of a half */
    }
    engine_upload(e, staged, host, count * parameters * sizeof *host);
    RUN(e, move,
        &(move_job){.kind = MOVE_PUT,
                    .matrix = block_columns(v, first, count),
                    .array = staged,
                    .row_stride = 1,
                    .column_stride = parameters});
    pool_give(e, staged);
    free(host);
}

static void average_information(const work *w, double *information) {
    const factor *f = w->factor;
    engine *e = f->engine;
    int64_t count = w->layout->count, mean = mean_index(w->layout);
    block v = pool_take_matrix(e, count, f->factored, f->single),
          h = pool_take_matrix(e, count, count, f->single);
    double *staged = pool_take_doubles(e, count * count);
    for (int64_t first = 0; first < f->factored && !e->fault->status; first += CHUNK)
        fill_directions(w, v, first, min64(CHUNK, f->factored - first));
    factor_forward(f, v, 0, 0, f->factored);
    engine_constant(e, h, 0, COMBINE_SET);
    RUN(e, syrk, 0.5, v, AS_IS, h);
    RUN(e, move,
        &(move_job){.kind = MOVE_GET_SYMMETRIC,
                    .matrix = h,
                    .array = staged,
                    .row_stride = 1,
                    .column_stride = count});
    engine_download(e, information, staged, count * count * sizeof(double));
    engine_wait(e);
    for (int64_t p = 0; p < mean; p++) /* these have expectation zero */
        information[p * count + mean] = information[mean * count + p] = 0;
    pool_give(e, v.base);
    pool_give(e, h.base);
    pool_give(e, staged);
}

/* Over the lower triangle, with the diagonal halved: that is the half in front of the sum. */
static void contract_chunk(const work *w, const panel *p, int64_t top, int64_t count) {
    const factor *f = w->factor;
    int64_t first = p->first + top;
    points all = store_points(f->store);
    contract_job job = {.by = BY_PARAMETERS,
                        .a = sub_points(all, first, count),
                        .b = sub_points(all, 0, first + count),
                        .u = w->weights + first,
                        .w = w->weights,
                        .m = sub_block(p->l, top, 0, count, first + count),
                        .m_scale = -1,
                        .lower = true,
                        .diagonal = first,
                        .out = w->sums,
                        .ld = w->ld};
    covariance_contract(&f->covariance, job, f->single);
}

static void contract_inverse(const work *w, double *gradient) {
    const factor *f = w->factor;
    engine *e = f->engine;
    double *diagonal = store_at(f->store, STORE_VARIANCE),
           *host_diagonal = host_alloc(e->fault, f->factored, sizeof(double));
    clear_sums(w);
    for (const panel *p = f->panels; p < f->panels + f->factored_panels; p++) {
        engine_move_vector(e, MOVE_GET_DIAGONAL, panel_diagonal(p), diagonal + p->first);
        for (int64_t top = 0; top < p->l.rows; top += CHUNK)
            contract_chunk(w, p, top, min64(CHUNK, p->l.rows - top));
    }
    engine_download(e, host_diagonal, diagonal, f->factored * sizeof(double));
    if (fetch_sums(w) && host_diagonal) {
        for (int64_t i = 0; i < w->ld; i++)
            add_row(w, i, gradient);
        for (int64_t i = 0; i < f->factored; i++) {
            double b = w->host_weights[i];
            gradient[noise_index(w->layout)] += f->covariance.prior->noise * (b * b - host_diagonal[i]) / 2;
            gradient[mean_index(w->layout)] += b;
        }
    }
    free(host_diagonal);
}

void gradient_compute(const factor *f, const parameter_layout *layout, double *gradient,
                      double *information) {
    engine *e = f->engine;
    engine_phase(e, ACGP_PHASE_GRADIENT);
    work w = {f, layout,
              .outputs = covariance_first_output(&f->covariance, f->covariance.prior->kernel.term_count,
                                                 BY_PARAMETERS),
              .ld = min64(CHUNK, f->factored)};
    w.weights = pool_take_doubles(e, f->factored);
    w.sums = pool_take_doubles(e, w.outputs * w.ld);
    w.host_weights = host_alloc(e->fault, f->factored, sizeof(double));
    w.host_sums = host_alloc(e->fault, w.outputs * w.ld, sizeof(double));
    w.owners = host_alloc(e->fault, w.outputs, sizeof(int));
    for (int p = 0; p < layout->count; p++)
        gradient[p] = 0;
    if (!e->fault->status) {
        covariance_output_owners(&f->covariance, layout, w.owners);
        factor_weights(f, w.weights);
        engine_download(e, w.host_weights, w.weights, f->factored * sizeof(double));
        if (information)
            average_information(&w, information);
        inverse_in_place(f);
        contract_inverse(&w, gradient);
    }
    for (int p = 0; p < layout->count; p++)
        if (!isfinite(gradient[p]))
            fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                      "the gradient overflows; bring the parameters nearer to the data's scale");
    pool_give(e, w.weights);
    pool_give(e, w.sums);
    free(w.host_weights);
    free(w.host_sums);
    free(w.owners);
}
