/* The effects of a trend. */
#ifndef ACGP_FIT_EFFECTS_H
#define ACGP_FIT_EFFECTS_H

#include <acgp/model.h>

/* The intercept comes last. `at` is to be freed. */
typedef struct {
    acgp_effect *at;
    int count;
} effects;

#endif
