/* Forecasts of a series from earlier origins, within a call that has entered the back end. */
#ifndef ACGP_MODEL_BACKTEST_H
#define ACGP_MODEL_BACKTEST_H

#include "model/cadence.h"
#include "model/model.h"

/* Both are to be freed, and are NULL with a fault. */
typedef struct {
    int64_t count, *rows; /* in the order of their times */
    predictive_part *parts;
} forecasts;

/* The horizon that a backtest has by default. */
int backtest_horizon(const acgp_model *model, const cadence *steps);
forecasts backtest_forecasts(acgp_model *model, int horizon);

#endif
