/* What a fit has changed after it found its optimum, or has filled in for want of one. */
#ifndef ACGP_FIT_ADJUSTMENTS_H
#define ACGP_FIT_ADJUSTMENTS_H

#include "base/fault.h"

#include <acgp/model.h>

/* The bytes of the sentence in which a fit gives its reason for the solver. */
enum { REASON_SIZE = 320 };

typedef enum {
    ADJUST_JITTER,
    ADJUST_GIVEN_PERIOD,

    /* A fit that does not optimise has taken one of these from the data. */
    ADJUST_VARIANCE,
    ADJUST_LENGTHSCALE,
    ADJUST_PERIOD,
    ADJUST_SCALE,
    ADJUST_NOISE,
    ADJUST_MEAN,
    ADJUSTMENT_KINDS
} adjustment_kind;

/* In the order that they were made. It starts zeroed. */
typedef struct {
    acgp_adjustment *at;
    size_t count, capacity;
} adjustments;

void adjustments_record(adjustments *all, adjustment_kind kind, double before, double after, fault *f);

#endif
