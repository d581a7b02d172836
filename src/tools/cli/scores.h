/* Scores and backtests, as score and fit report them. */
#ifndef ACGP_TOOLS_CLI_SCORES_H
#define ACGP_TOOLS_CLI_SCORES_H

#include "tools/cli/json.h"

#include <acgp/model.h>

/* Their keys, inside an object that is open. */
void scores_json(json *out, const acgp_scores *s);
void backtest_json(json *out, const acgp_backtest *b);
/* What its naive forecast does, such as "repeating the last 1y". */
void backtest_print_naive(const acgp_model *model, const acgp_backtest *b);

/* Nothing, unless they are of a class. */
void class_json(json *out, double nlpd, double accuracy);
bool time_is_date(const acgp_model *model);

#endif
