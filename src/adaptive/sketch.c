#include "adaptive/sketch.h"

#include "backend/pool.h"
#include "posterior/vectors.h"

#include <stdlib.h>

enum { ROUNDS = 12, TRIAL_ROWS = 256, MOST_ROWS = 1024 };

/* The squared error of the mean that will do, over the noise variance. */
static const double bearable_error = 2e-3;

/* The factored rows, on the host. */
typedef struct {
    double *noise, *centred, *mean, *weights;
} learnt;

void sketch_residuals(const sketch *s, const factor *f, store rows, double *residual) {
    engine *e = f->engine;
    engine_phase(e, ACGP_PHASE_KERNEL);
    engine_add(e, residual, NULL, -1, store_at(rows, STORE_CENTRED), rows.count);
    covariance_contract(&f->covariance,
                        (contract_job){.a = store_points(rows),
                                       .b = sub_points(store_points(f->store), 0, s->rows),
                                       .w = s->weights,
                                       .out = residual,
                                       .ld = rows.count},
                        false);
    e->kernel_entries += rows.count * s->rows;
}

/* The weights b whose mean k(Z, Z) b is the whole factor's on the first rows Z. Their factor has the noise in
 * it, so each round of b = (k(Z, Z) + noise)^-1 (mean + noise b) takes more of that out. */
static void fit_weights(const factor *f, size_t panels, int64_t rows, const learnt *known) {
    engine *e = f->engine;
    factor first = *f;
    first.factored_panels = panels;
    block t = pool_take_matrix(e, 1, rows, f->single);
    memset(known->weights, 0, rows * sizeof(double));
    for (int round = 0; round < ROUNDS && !e->fault->status; round++) {
        for (int64_t j = 0; j < rows; j++)
            known->weights[j] = known->mean[j] + known->noise[j] * known->weights[j];
        vectors_put(e, t, known->weights);
        factor_forward(&first, t, 0, 0, rows);
        factor_backward(&first, t);
        vectors_get(e, t, known->weights);
    }
    pool_give(e, t.base);
}

/* On the factored rows that follow its own. */
static bool is_close(const sketch *s, const factor *f, const learnt *known) {
    engine *e = f->engine;
    double *residual = pool_take_doubles(e, TRIAL_ROWS), found[TRIAL_ROWS] = {0}, error = 0;
    sketch_residuals(s, f, sub_store(f->store, s->rows, TRIAL_ROWS), residual);
    engine_download(e, found, residual, sizeof found);
    engine_wait(e);
    pool_give(e, residual);
    for (int64_t i = 0, j = s->rows; i < TRIAL_ROWS; i++, j++)
        error += pow(found[i] + known->centred[j] - known->mean[j], 2) / known->noise[j] / TRIAL_ROWS;
    return error <= bearable_error;
}

static void shorten(sketch *s, const factor *f, const learnt *known) {
    engine *e = f->engine;
    sketch trial = {.depth = s->depth, .weights = pool_take_doubles(e, MOST_ROWS)};
    for (size_t panels = 1; !e->fault->status && panels < f->factored_panels; panels *= 2) {
        trial.rows = f->panels[panels].first;
        if (trial.rows > min64(MOST_ROWS, f->factored / 4))
            break;
        fit_weights(f, panels, trial.rows, known);
        engine_upload(e, trial.weights, known->weights, trial.rows * sizeof(double));
        if (is_close(&trial, f, known)) {
            sketch whole = *s;
            *s = trial;
            trial = whole;
            break;
        }
    }
    sketch_close(&trial, e);
}

void sketch_follow(sketch *s, const factor *f) {
    engine *e = f->engine;
    int64_t rows = f->factored;
    if (s->depth == rows)
        return;
    sketch_close(s, e);
    *s = (sketch){.depth = rows, .rows = rows, .weights = pool_take_doubles(e, rows)};
    double *all = s->weights ? host_alloc(e->fault, rows, 4 * sizeof *all) : NULL;
    if (!all)
        return;
    learnt known = {.noise = all, .centred = all + rows, .mean = all + 2 * rows, .weights = all + 3 * rows};
    factor_weights(f, s->weights);
    engine_download(e, known.noise, store_at(f->store, STORE_NOISE), rows * sizeof(double));
    engine_download(e, known.centred, store_at(f->store, STORE_CENTRED), rows * sizeof(double));
    engine_download(e, known.weights, s->weights, rows * sizeof(double));
    if (engine_wait(e) && rows >= 4L * TRIAL_ROWS) {
        for (int64_t j = 0; j < rows; j++)
            known.mean[j] = known.centred[j] - known.noise[j] * known.weights[j];
        shorten(s, f, &known);
    }
    free(all);
}

void sketch_close(sketch *s, engine *e) {
    pool_give(e, s->weights);
    *s = (sketch){0};
}
