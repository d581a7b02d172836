/* The first step of a fit: from a row source to the rows that it trains on. */
#ifndef ACGP_FIT_ROWS_TRAINING_H
#define ACGP_FIT_ROWS_TRAINING_H

#include "fit/rows/raw_targets.h"
#include "fit/rows/scales.h"
#include "fit/rows/scatter.h"
#include "gp/options.h"

typedef struct {
    sample rows; /* without copies, and with replicates merged */
    data_scales scales;
    scatter scatter;
    raw_targets raw_targets; /* if the likelihood is not Gaussian */
    double rows_per_site;    /* on average */
    /* The one that was asked for, or none if the rows have nothing to teach. */
    acgp_strategy strategy;
} training;

/* Of at most `count` rows of the data. It gives a starting value to each parameter of the prior that has
 * none. Safe to close after a failure. */
training training_prepare(acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                          int64_t count);
void training_close(training *t);
bool training_drops_copies(const acgp_prior *prior, const acgp_options *options);

#endif
