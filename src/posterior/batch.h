/* A batch of points to predict at, and the way its results reach the caller. */
#ifndef ACGP_POSTERIOR_BATCH_H
#define ACGP_POSTERIOR_BATCH_H

#include "posterior/posterior.h"

struct batch {
    posterior *posterior;
    engine *engine;
    const acgp_data *data;
    int64_t capacity, first;
    store rows;
    bool single; /* the precision of its matrices */
    uint64_t *bad_row;
};

/* As many points at a time as suit the posterior, or all of them at once. */
batch batch_open(posterior *p, const acgp_data *data, bool with_variances);
batch batch_open_whole(posterior *p, const acgp_data *data);
/* A thousand at a time and in double, whatever the posterior. */
batch batch_open_some(posterior *p, const acgp_data *data);
void batch_close(batch *b);
/* Waits, fails if a point on the device was bad, and returns whether the call is still free of faults. */
bool batch_check(const batch *b);

/* Loads the next points. Returns false after the last, or after a fault. Without their targets, the points'
 * STORE_CENTRED is minus the prior mean. */
bool batch_next(batch *b, bool with_targets);

/* For a solver whose means are k(x, X) b with the weights b: `prepare` calls the first, and the second adds
 * that product, or its derivatives, to `out`. */
void batch_upload_anchors(posterior *p);
void batch_weigh(const batch *b, int target, contract_by by, double *out);

/* Has the solver predict at the batch. */
static inline void batch_predict(const batch *b, prediction job) {
    job.batch = b;
    b->posterior->solver->table->predict(b->posterior, &job);
}

#endif
