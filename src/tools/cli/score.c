#include "tools/cli/commands.h"
#include "tools/cli/csv.h"
#include "tools/cli/job.h"
#include "tools/cli/scores.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The backtest's horizon is 0 if there was none. */
typedef struct {
    acgp_scores scores;
    acgp_backtest backtest;
} outcome;

static bool score(job *j, int target, outcome *o) {
    int64_t horizon = flag_count(j->args, FLAG_BACKTEST, 1, 0);
    const acgp_scores *found = NULL;
    const acgp_backtest *tested = NULL;
    if (j->args->bad || !job_check(j, acgp_model_select_target(j->model, target)) ||
        !job_check(j, horizon ? acgp_model_backtest(j->model, horizon > INT32_MAX ? INT32_MAX : (int)horizon,
                                                    &tested)
                              : acgp_model_scores(j->model, j->data, &found)))
        return false;
    *o = horizon ? (outcome){*tested->scores, *tested} : (outcome){*found};
    return true;
}

static void put_scores(json *out, const outcome *o) {
    scores_json(out, &o->scores);
    if (o->backtest.horizon)
        backtest_json(out, &o->backtest);
}

/* The first target's stand at the top, and "targets" has every one's if there are several. */
static void print_json(const outcome *all, const char *const *names, int targets) {
    json out = {0};
    json_open(&out, NULL, '{');
    put_scores(&out, all);
    if (targets > 1) {
        json_open(&out, "targets", '[');
        for (int t = 0; t < targets; t++) {
            json_open(&out, NULL, '{');
            json_string(&out, "target", names[t]);
            put_scores(&out, &all[t]);
            json_close(&out, '}');
        }
        json_close(&out, ']');
    }
    json_close(&out, '}');
}

static void print_text(const acgp_model *model, const outcome *all, const char *const *names, int targets) {
    for (int t = 0; t < targets; t++) {
        if (targets > 1) {
            fputs(t ? "\ntarget  " : "target  ", stdout);
            csv_print_name(names[t]);
            putchar('\n');
        }
        const acgp_scores *s = &all[t].scores;
        const acgp_backtest *b = &all[t].backtest;
        if (!isnan(s->accuracy)) {
            printf("log loss  %.6g\nbrier     %.6g\naccuracy  %.1f%%\nrows      %" PRId64 "\n", s->nlpd,
                   s->crps, 100 * s->accuracy, s->rows);
            continue;
        }
        printf("rmse  %.6g\nnlpd  %.6g\nrows  %" PRId64 "\n", s->rmse, s->nlpd, s->rows);
        printf("mae   %.6g\ncrps  %.6g\n95%% intervals cover %.1f%%\n", s->mae, s->crps, 100 * s->coverage);
        if (!isnan(s->deviance))
            printf("mean Poisson deviance %.6g\n", s->deviance);
        if (!b->horizon)
            continue;
        printf("forecasts of %d steps from %d origins; ", b->horizon, b->origins);
        backtest_print_naive(model, b);
        printf(" gives rmse %.6g and mae %.6g\n", b->naive_rmse, b->naive_mae);
    }
}

int command_score(arguments *args) {
    job j;
    const char *const *names;
    if (args->values[FLAG_BACKTEST] && args->operand_count > 1)
        usage_error(args, "--backtest forecasts the model's own rows; leave out the FILE");
    if (!job_open(&j, args) || !job_load(&j) || (args->operand_count > 1 && !job_read_points(&j, true)) ||
        !job_check(&j, acgp_model_names(j.model, &names)))
        return job_close(&j);
    const acgp_model_info *info = acgp_model_describe(j.model);
    outcome *all = calloc(info->targets, sizeof *all);
    bool ok = all || job_fail(&j, "out of memory");
    for (int t = 0; all && ok && t < info->targets; t++)
        ok = score(&j, t, &all[t]);
    if (all && ok && j.json)
        print_json(all, names + info->inputs, info->targets);
    else if (all && ok)
        print_text(j.model, all, names + info->inputs, info->targets);
    free(all);
    return job_close(&j);
}
