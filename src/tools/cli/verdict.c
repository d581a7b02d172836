#include "tools/cli/verdict.h"

#include "tools/cli/csv.h"
#include "tools/cli/scores.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { LEAST_FORECAST_ROWS = 8 };

/* NULL after a failure, which has been reported. */
static const acgp_verdict *verdict_of(job *j, int target) {
    const acgp_verdict *verdict = NULL;
    if (job_check(j, acgp_model_select_target(j->model, target)))
        job_check(j, acgp_model_verdict(j->model, &verdict));
    return verdict;
}

/* Leaving rows out tests only interpolation. A backtest takes about what the model did, so a limit on the
 * time has to leave room for it. */
static const acgp_backtest *backtest_of(job *j, const acgp_verdict *v) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    double limit = flag_number(j->args, FLAG_MAX_SECONDS, 0);
    const acgp_backtest *found = NULL;
    if (v && info->series && info->rows_factored >= LEAST_FORECAST_ROWS &&
        (limit == 0 ||
         !acgp_context_agree(j->context, 2 * info->seconds < limit ? ACGP_OK : ACGP_ERROR_CANCELLED)))
        acgp_model_backtest(j->model, 0, &found); /* it fails where nearly all the rows have one time */
    return found;
}

void verdict_json(job *j, json *out, const char *key, int target, const char *const *names) {
    const acgp_verdict *verdict = verdict_of(j, target);
    const acgp_backtest *forecasts = backtest_of(j, verdict);
    if (!verdict)
        return;
    json_open(out, key, '{');
    json_number(out, "rmse", verdict->rmse);
    json_number(out, "deviation", verdict->deviation);
    json_number(out, "nlpd", verdict->nlpd);
    json_number(out, "coverage", verdict->coverage);
    json_integer(out, "rows", verdict->rows);
    json_open(out, "idle_inputs", '[');
    for (int i = 0; i < verdict->idle_count; i++)
        json_string(out, NULL, names[verdict->idle_inputs[i]]);
    json_close(out, ']');
    json_string(out, "advice", verdict->advice);
    json_string(out, "setting", verdict->setting);
    class_json(out, verdict->nlpd, verdict->accuracy);
    if (forecasts) {
        json_open(out, "backtest", '{');
        scores_json(out, forecasts->scores);
        backtest_json(out, forecasts);
        json_close(out, '}');
    }
    json_close(out, '}');
}

void verdict_print(job *j, int target, const char *const *names) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    const acgp_verdict *v = verdict_of(j, target);
    const acgp_backtest *b = backtest_of(j, v);
    if (!v)
        return;
    fputs("verdict   ", stdout);
    if (info->targets > 1) {
        csv_print_name(names[info->inputs + target]);
        fputs(": ", stdout);
    }
    if (b) {
        printf("forecasts of %d steps have RMSE %.4g, against %.4g for ", b->horizon, b->scores->rmse,
               b->naive_rmse);
        backtest_print_naive(j->model, b);
        printf("; the 95%% intervals cover %.0f%% (%d origins)\n          between the rows, ",
               100 * b->scores->coverage, b->origins);
    }
    if (!isnan(v->accuracy))
        printf("log loss %.4g; %.0f%% are classed rightly (%" PRId64 " rows, each left out)\n", v->nlpd,
               100 * v->accuracy, v->rows);
    else
        printf("RMSE %.4g against a deviation of %.4g; the 95%% intervals cover %.0f%% (%" PRId64
               " rows, each left out)\n",
               v->rmse, v->deviation, 100 * v->coverage, v->rows);
    for (int i = 0; i < v->idle_count; i++) {
        fputs(i ? ", " : "no effect ", stdout);
        csv_print_name(names[v->idle_inputs[i]]);
    }
    if (v->idle_count)
        putchar('\n');
    if (*v->advice)
        printf("advice    %s (--%s)\n", v->advice, v->setting);
}
