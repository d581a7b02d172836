#include "tools/cli/scores.h"

#include <acgp/table.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

void class_json(json *out, double nlpd, double accuracy) {
    if (isnan(accuracy))
        return;
    json_number(out, "log_loss", nlpd);
    json_number(out, "accuracy", accuracy);
}

void scores_json(json *out, const acgp_scores *s) {
    json_number(out, "rmse", s->rmse);
    json_number(out, "nlpd", s->nlpd);
    json_number(out, "mae", s->mae);
    json_number(out, "crps", s->crps);
    json_number(out, "coverage", s->coverage);
    json_integer(out, "rows", s->rows);
    class_json(out, s->nlpd, s->accuracy);
    if (!isnan(s->deviance))
        json_number(out, "deviance", s->deviance);
}

void backtest_json(json *out, const acgp_backtest *b) {
    json_integer(out, "horizon", b->horizon);
    json_integer(out, "origins", b->origins);
    json_number(out, "naive_period", b->naive_period);
    json_number(out, "naive_rmse", b->naive_rmse);
    json_number(out, "naive_mae", b->naive_mae);
}

bool time_is_date(const acgp_model *model) {
    const acgp_model_info *info = acgp_model_describe(model);
    acgp_input_kind *kinds = calloc(info->inputs, sizeof *kinds);
    bool dated = kinds && info->time_input >= 0 && !acgp_model_input_kinds(model, kinds) &&
                 kinds[info->time_input] == ACGP_INPUT_DATE;
    free(kinds);
    return dated;
}

void backtest_print_naive(const acgp_model *model, const acgp_backtest *b) {
    char period[32] = "value";
    if (b->naive_period && time_is_date(model))
        acgp_duration_write(b->naive_period, period);
    else if (b->naive_period)
        snprintf(period, sizeof period, "%.6g", b->naive_period);
    printf("repeating the last %s", period);
}
