/* What a fit has changed after it found its optimum. */
#ifndef ACGP_ADJUSTMENTS_H
#define ACGP_ADJUSTMENTS_H

#include <acgp/model.h>

typedef enum { ADJUST_JITTER, ADJUST_HIDDEN_NOISE, ADJUST_WIDENING, ADJUSTMENT_KINDS } adjustment_kind;

/* It starts zeroed. A kind that has no name has not been made. */
typedef struct {
    acgp_adjustment of_kind[ADJUSTMENT_KINDS];
} adjustments;

void adjustments_record(adjustments *all, adjustment_kind kind, double before, double after);
/* Counts only those that have been made. NULL past the last. */
const acgp_adjustment *adjustments_at(const adjustments *all, int index);

#endif
