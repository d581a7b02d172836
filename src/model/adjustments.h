/* What a fit has changed after it found its optimum. */
#ifndef ACGP_ADJUSTMENTS_H
#define ACGP_ADJUSTMENTS_H

#include "base/fault.h"

#include <acgp/model.h>

typedef enum {
    ADJUST_JITTER,
    ADJUST_GIVEN_PERIOD,
    ADJUST_HIDDEN_NOISE,
    ADJUST_WIDENING,
    ADJUSTMENT_KINDS
} adjustment_kind;

/* In the order that they were made. It starts zeroed. */
typedef struct {
    acgp_adjustment *at;
    size_t count, capacity;
} adjustments;

void adjustments_record(adjustments *all, adjustment_kind kind, double before, double after, fault *f);

#endif
