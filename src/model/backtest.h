/* Forecasts of a series from its own earlier rows. */
#ifndef ACGP_BACKTEST_H
#define ACGP_BACKTEST_H

#include "model/model.h"

/* As acgp_model_backtest, within a call that has entered the back end. NULL with a fault. */
const acgp_backtest *backtest_run(acgp_model *model, int horizon);

#endif
