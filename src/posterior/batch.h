/* A batch of points to predict at, and the way its results reach the caller. */
#ifndef ACGP_POSTERIOR_BATCH_H
#define ACGP_POSTERIOR_BATCH_H

#include "model/model.h"

struct batch {
    acgp_model *model;
    engine *engine;
    const acgp_data *data;
    int64_t capacity, first;
    store rows;
    bool single; /* the precision of its matrices */
    uint64_t *bad_row;
};

/* As many points at a time as suit the model, or all of them at once. */
batch batch_open(acgp_model *model, const acgp_data *data, bool with_variances);
batch batch_open_whole(acgp_model *model, const acgp_data *data);
/* A thousand at a time and in double, whatever the model. */
batch batch_open_some(acgp_model *model, const acgp_data *data);
void batch_close(batch *b);
/* Waits, fails if a point on the device was bad, and returns whether the call is still free of faults. */
bool batch_check(const batch *b);

/* Loads the next points. Returns false after the last, or after a fault. Without their targets, the points'
 * STORE_CENTRED is minus the prior mean. */
bool batch_next(batch *b, bool with_targets);

#endif
