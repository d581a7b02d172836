/* The targets of a fit whose likelihood is not Gaussian. They are set aside, and the sample's own targets and
 * noises become those of a regression that stands in for them. */
#ifndef ACGP_FIT_ROWS_RAW_TARGETS_H
#define ACGP_FIT_ROWS_RAW_TARGETS_H

#include "fit/rows/sample.h"

/* A value for each row of the sample. It starts zeroed. */
typedef struct {
    double *y;               /* to be freed; the others are in the same allocation */
    double *exposure;        /* 1 without any */
    double *offset;          /* its logarithm */
    double *guess;           /* of f, from each row alone */
    double *mode, *variance; /* of f, as they were last found */
    double level;            /* a guess at f from all the rows together */
} raw_targets;

/* Fails if the prior, the data and the options cannot go together. It serves any likelihood. */
void raw_targets_refuse_conflicts(const acgp_prior *prior, const acgp_data *data,
                                  const acgp_options *options);

/* Checks the targets, and leaves the guesses in their place, with no noise. */
raw_targets raw_targets_take(sample *s, const likelihood *l, fault *f);

/* Whether they are all alike, which leaves a fit nothing to learn. One class alone is a fault. */
bool raw_targets_teach_nothing(const raw_targets *o, const sample *s, const likelihood *l, fault *f);

#endif
