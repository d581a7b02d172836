#include "cli/commands.h"
#include "cli/describe.h"
#include "cli/json.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static bool score(job *j, int target, acgp_scores *s) {
    const acgp_scores *found;
    if (!job_check(j, acgp_model_select_target(j->model, target)) ||
        !job_check(j, acgp_model_scores(j->model, j->data, &found)))
        return false;
    *s = *found;
    return true;
}

static void put_scores(json *out, const acgp_scores *s) {
    json_number(out, "rmse", s->rmse);
    json_number(out, "nlpd", s->nlpd);
    json_number(out, "mae", s->mae);
    json_number(out, "crps", s->crps);
    json_number(out, "coverage", s->coverage);
    json_integer(out, "rows", s->rows);
}

/* The first target's stand at the top, and "targets" has every one's if there are several. */
static void print_json(const acgp_scores *all, const char *const *names, int targets) {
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

static void print_text(const acgp_scores *all, const char *const *names, int targets) {
    for (int t = 0; t < targets; t++) {
        if (targets > 1) {
            fputs(t ? "\ntarget  " : "target  ", stdout);
            describe_name(names[t]);
            putchar('\n');
        }
        printf("rmse  %.6g\nnlpd  %.6g\nrows  %" PRId64 "\n", all[t].rmse, all[t].nlpd, all[t].rows);
        printf("mae   %.6g\ncrps  %.6g\n95%% intervals cover %.1f%%\n", all[t].mae, all[t].crps,
               100 * all[t].coverage);
    }
}

int command_score(arguments *args) {
    job j;
    const char *const *names;
    if (!job_open(&j, args) || !job_load(&j) || (args->operand_count > 1 && !job_read_points(&j, true)) ||
        !job_check(&j, acgp_model_names(j.model, &names)))
        return job_close(&j);
    const acgp_model_info *info = acgp_model_describe(j.model);
    acgp_scores *all = calloc(info->targets, sizeof *all);
    bool ok = all || job_fail(&j, "out of memory");
    for (int t = 0; all && ok && t < info->targets; t++)
        ok = score(&j, t, &all[t]);
    if (all && ok)
        (j.json ? print_json : print_text)(all, names + info->inputs, info->targets);
    free(all);
    return job_close(&j);
}
