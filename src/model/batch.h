/* A batch of points to predict at, and the way its results reach the caller. */
#ifndef ACGP_BATCH_H
#define ACGP_BATCH_H

#include "model/model.h"

typedef struct {
    acgp_model *model;
    engine *engine;
    const acgp_data *data;
    int64_t capacity, first;
    store rows;
    block t; /* k(points, X) L^-T, if the batch has variances */
    uint64_t *bad_row;
} batch;

/* How many points at a time keep memory bounded and BLAS busy. */
int64_t batch_rows(const acgp_model *model, const acgp_data *data, bool with_factor);
batch batch_open(acgp_model *model, const acgp_data *data, int64_t capacity, bool with_factor);
void batch_close(batch *b);

/* Loads the next points. Returns false after the last, or after a fault. Without their targets, the points'
 * STORE_CENTRED is minus the prior mean. */
bool batch_next(batch *b, bool with_targets);
/* Contracts k(points, X) or its derivative with the model's weights, adding to `out`. */
void batch_weigh(const batch *b, contract_by by, double *out);
/* Leaves in STORE_RESIDUAL the posterior mean, less the target if that was loaded. */
void batch_mean(const batch *b);
/* Computes t, and leaves the latent variance in STORE_VARIANCE. It spoils STORE_RESIDUAL. */
void batch_variance(const batch *b);

/* Where the back end writes `count` doubles that are meant for the caller's `out`. */
double *output_begin(engine *e, acgp_memory memory, double *out, int64_t count);
void output_end(engine *e, acgp_memory memory, double *out, double *place, int64_t count);
/* out = x + y, where y may be NULL. A NULL out is skipped. */
void output_sum(engine *e, acgp_memory memory, double *out, const double *x, const double *y, int64_t count);

#endif
