/* With K applied in double, and E = L^-1 K L^-T - I,
 *
 *     log det K = 2 sum log L_jj + tr E - tr E^2 / 2 + tr E^3 / 3 - ...
 *     y' K^-1 y = b'y + b'r + r' K^-1 r,  for any b and r = y - K b
 *
 * Vectors of random signs give the traces, two for each product with K. The same products take steps of
 * conjugate gradients on b, preconditioned by L. */
#include "solvers/cholesky/repair.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <float.h>
#include <stdlib.h>

enum { SIGNS = 16, MOST_PASSES = 6, MOST_WEIGHT_PASSES = 40 };

/* Vector 0 belongs to the conjugate gradients, and the others to the traces. */
typedef struct {
    const factor *factor;
    int64_t rows, count;
    double *whitened, *solved, *product; /* v, L^-T v and K L^-T v */
    double *y, *noise, *weights, *residual, *direction;
    double left, left_before; /* |L^-1 r|^2 */
} work;

/* Vector 0 shrinks with every step, so it is scaled into the range of single. */
static bool solve(const work *w, bool forward, const double *from, double *to) {
    const factor *f = w->factor;
    double largest = DBL_MIN;
    for (int64_t j = 0; j < w->rows; j++)
        largest = fmax(largest, fabs(from[j * w->count]));
    memmove(to, from, w->count * w->rows * sizeof *to);
    for (int64_t j = 0; j < w->rows; j++)
        to[j * w->count] /= largest;
    block t = pool_take_matrix(f->engine, w->count, w->rows, true);
    vectors_put(f->engine, t, to);
    if (forward)
        factor_forward(f, t, 0, 0, w->rows);
    else
        factor_backward(f, t);
    bool solved = vectors_get(f->engine, t, to);
    pool_give(f->engine, t.base);
    for (int64_t j = 0; j < w->rows; j++)
        to[j * w->count] *= largest;
    return solved;
}

/* Each tile below the diagonal serves for its mirror image too. */
static bool multiply(const work *w) {
    const factor *f = w->factor;
    engine *e = f->engine;
    int64_t side = vectors_tile(e, w->rows);
    block in = pool_take_matrix(e, w->count, w->rows, false),
          out = pool_take_matrix(e, w->count, w->rows, false),
          scratch = pool_take_matrix(e, side, side, false);
    points all = store_points(f->store);
    vectors_put(e, in, w->solved);
    engine_constant(e, out, 0, COMBINE_SET);
    for (int64_t top = 0; top < w->rows; top += side) {
        for (int64_t left = 0; left <= top && !e->fault->status; left += side) {
            block k = sub_block(scratch, 0, 0, min64(side, w->rows - top), min64(side, w->rows - left));
            covariance_fill(&f->covariance, sub_points(all, top, k.rows), sub_points(all, left, k.columns),
                            k);
            RUN(e, gemm, 1, block_columns(in, top, k.rows), AS_IS, k, AS_IS,
                block_columns(out, left, k.columns));
            if (left < top)
                RUN(e, gemm, 1, block_columns(in, left, k.columns), AS_IS, k, TRANSPOSED,
                    block_columns(out, top, k.rows));
        }
    }
    bool done = vectors_get(e, out, w->product);
    for (int64_t j = 0; j < w->rows; j++)
        for (int64_t at = j * w->count; at < (j + 1) * w->count; at++)
            w->product[at] += w->noise[j] * w->solved[at];
    pool_give(e, in.base);
    pool_give(e, out.base);
    pool_give(e, scratch.base);
    return done;
}

static work work_open(const factor *f, int signs) {
    engine *e = f->engine;
    work w = {.factor = f, .rows = f->factored, .count = 1 + signs, .left = 0, .left_before = INFINITY};
    w.y = host_alloc(e->fault, w.rows, (5 + 3 * w.count) * sizeof(double));
    if (!w.y)
        return w;
    double **parts[] = {&w.noise, &w.weights, &w.residual, &w.direction, &w.whitened};
    for (int i = 0; i < 5; i++)
        *parts[i] = w.y + (i + 1) * w.rows;
    w.solved = w.whitened + w.count * w.rows;
    w.product = w.solved + w.count * w.rows;
    engine_download(e, w.y, store_at(f->store, STORE_CENTRED), w.rows * sizeof(double));
    engine_download(e, w.noise, store_at(f->store, STORE_NOISE), w.rows * sizeof(double));
    engine_download(e, w.residual, store_at(f->store, STORE_RESIDUAL), w.rows * sizeof(double));
    for (int64_t j = engine_wait(e) ? 0 : w.rows; j < w.rows; j++) {
        for (int64_t p = 0; p < w.count; p++)
            w.whitened[j * w.count + p] = p ? vectors_sign(0, -p, j) : w.residual[j];
        w.left += w.residual[j] * w.residual[j];
        w.residual[j] = w.y[j];
    }
    return w;
}

static void step_weights(work *w) {
    double slope = 0, curvature = 0;
    for (int64_t j = 0; j < w->rows; j++) {
        slope += w->direction[j] * w->residual[j];
        curvature += w->direction[j] * w->product[j * w->count];
    }
    double length = curvature > 0 ? slope / curvature : 0;
    for (int64_t j = 0; j < w->rows; j++) {
        w->weights[j] += length * w->direction[j];
        w->residual[j] -= length * w->product[j * w->count];
        w->product[j * w->count] = w->residual[j];
    }
}

/* Turns each v into E v, and gives the means of v'E v and |E v|^2. */
static bool pass(work *w, double traces[2]) {
    if (!w->y || w->factor->engine->fault->status || !solve(w, false, w->whitened, w->solved))
        return false;
    double kept = w->left > 0 ? w->left / w->left_before : 0;
    for (int64_t j = 0; j < w->rows; j++)
        w->solved[j * w->count] = w->direction[j] = w->solved[j * w->count] + kept * w->direction[j];
    if (!multiply(w))
        return false;
    step_weights(w);
    traces[0] = traces[1] = 0;
    for (int64_t j = 0; j < w->rows; j++)
        for (int64_t at = j * w->count + 1; at < (j + 1) * w->count; at++)
            traces[0] += (w->solved[at] * w->product[at] - w->whitened[at] * w->whitened[at]) / SIGNS;
    if (!solve(w, true, w->product, w->product))
        return false;
    w->left_before = w->left;
    w->left = 0;
    for (int64_t j = 0; j < w->rows; j++) {
        double *v = w->whitened + j * w->count;
        for (int64_t p = 0; p < w->count; p++) {
            v[p] = w->product[j * w->count + p] - (p ? v[p] : 0);
            *(p ? &traces[1] : &w->left) += v[p] * v[p] / (p ? SIGNS : 1);
        }
    }
    return true;
}

/* One more solve, with no product, improves the weights as much as a pass would. */
static void keep_weights(work *w, factor *f) {
    if (!w->y || f->engine->fault->status || !solve(w, false, w->whitened, w->solved))
        return;
    for (int64_t j = 0; j < w->rows; j++)
        w->weights[j] += w->solved[j * w->count];
    free(f->repair.weights);
    f->repair.weights = host_copy(f->engine->fault, w->weights, w->rows, sizeof(double));
}

static double quadratic_form(const work *w) {
    double total = w->left;
    for (int64_t j = 0; j < w->rows; j++)
        total += w->weights[j] * (w->y[j] + w->residual[j]);
    return total;
}

/* What the series may still add after an even power, whose trace also bounds the norm of E. */
static double tail(double trace, int power) {
    double norm = pow(trace, 1.0 / power);
    return norm < 1 ? trace * norm / ((power + 1) * (1 - norm)) : INFINITY;
}

void repair_value(factor *f, double bearable) {
    work w = work_open(f, SIGNS);
    double logdet = 0, sampling = 0, unfinished = INFINITY, before = INFINITY, traces[2];
    for (int power = 2; power <= 2 * MOST_PASSES && pass(&w, traces); power += 2) {
        logdet += traces[0] / (power - 1) - traces[1] / power;
        /* Three deviations, at the most that random signs can have, and the rounding of the solves
         * themselves. */
        if (power == 2)
            sampling = 1.5 * sqrt(2 * traces[1] / SIGNS) + FLT_EPSILON * (double)w.rows;
        unfinished = (tail(traces[1], power) + w.left) / 2;
        if (unfinished <= fmax(sampling, bearable / 10) || !(traces[1] < before) || sampling > bearable)
            break;
        before = traces[1];
    }
    double quad = w.y ? quadratic_form(&w) - f->totals.quad : 0;
    keep_weights(&w, f);
    if (!f->engine->fault->status) {
        double error = sampling + unfinished;
        bool usable = isfinite(logdet + quad + error);
        f->repair = (factor_repair){.rows = f->factored,
                                    .logdet = usable ? logdet : 0,
                                    .quad = usable ? quad : 0,
                                    .error = usable ? error : INFINITY,
                                    .weights = f->repair.weights};
    }
    free(w.y);
}

void repair_weights(factor *f) {
    work w = work_open(f, 0);
    double enough = 1e-24 * w.left, traces[2];
    for (int passes = 0; passes < MOST_WEIGHT_PASSES && w.left > enough && pass(&w, traces);)
        passes++;
    keep_weights(&w, f);
    free(w.y);
}
