#include "cli/commands.h"
#include "cli/files.h"
#include "cli/predictions.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 100000000 };

typedef struct allocation {
    struct allocation *next;
    double memory[];
} allocation;

typedef struct {
    job job;
    predictions table;
    double *levels;
    allocation *allocations;
} predictor;

/* It lasts until the command ends. */
static void *take(predictor *p, size_t count, size_t size) {
    allocation *made = count < SIZE_MAX / 2 / size ? calloc(1, sizeof *made + (count + 1) * size) : NULL;
    if (!made) {
        job_fail(&p->job, "out of memory for %zu predictions; split the file", count);
        return NULL;
    }
    made->next = p->allocations;
    p->allocations = made;
    return made->memory;
}

static bool read_levels(predictor *p) {
    const char *given = p->job.args->values[FLAG_QUANTILES];
    if (!given)
        return true;
    size_t size = strlen(given) + 1;
    char *rest = take(p, size, 1), **texts = p->table.levels = take(p, size, sizeof *texts);
    p->levels = take(p, size, sizeof *p->levels);
    if (!rest || !texts || !p->levels)
        return false;
    memcpy(rest, given, size);
    for (int k = 0; (texts[k] = strsep(&rest, ",")); p->table.level_count = ++k) {
        char *end;
        texts[k] += strspn(texts[k], " ");
        p->levels[k] = strtod(texts[k], &end);
        if (*end || !(p->levels[k] > 0 && p->levels[k] < 1))
            usage_error(p->job.args,
                        "--quantiles takes levels between 0 and 1, such as 0.025,0.5,0.975, not \"%s\"",
                        given);
    }
    return !p->job.args->bad;
}

static bool step_ahead(predictor *p, const char *const *names) {
    job *j = &p->job;
    const acgp_model_info *info = acgp_model_describe(j->model);
    int64_t count = flag_count(j->args, FLAG_AHEAD, 1, 1);
    if (count > MOST_STEPS)
        usage_error(j->args, "--ahead takes at most %d steps", MOST_STEPS);
    if (info->time_input >= 0 && info->inputs > 1)
        usage_error(j->args,
                    "--ahead cannot know the future of \"%.80s\"; give a FILE with every input, or fit on "
                    "the time alone",
                    names[info->time_input == 0]);
    double *times = j->args->bad ? NULL : take(p, count, sizeof *times);
    acgp_input_kind kind;
    if (!times || !job_check(j, acgp_model_ahead(j->model, count, times)) ||
        !job_check(j, acgp_model_input_kinds(j->model, &kind)))
        return false;
    p->table.times = times;
    p->table.time_name = names[0];
    p->table.dated = kind == ACGP_INPUT_DATE;
    return job_check(j, acgp_data_create(j->context, count, 1, times, NULL, &j->data));
}

/* From one target's rows x width into rows x targets x width. */
static void spread(const predictions *table, int target, int width, const double *own, double *all) {
    for (int64_t row = 0; row < acgp_data_rows(table->data); row++)
        memcpy(all + (row * table->targets + target) * width, own + row * width, width * sizeof *own);
}

static bool add_quantiles(predictor *p, bool latent) {
    job *j = &p->job;
    predictions *table = &p->table;
    size_t size = acgp_data_rows(j->data) * table->level_count;
    bool ok =
        !table->level_count || (table->quantiles = take(p, size * (table->targets + 1), sizeof(double)));
    for (int t = 0; ok && table->quantiles && t < table->targets; t++) {
        double *own = table->quantiles + size * table->targets;
        ok = job_check(j, acgp_model_select_target(j->model, t)) &&
             job_check(j, acgp_predict_quantiles(j->model, j->data, table->level_count, p->levels, latent,
                                                 ACGP_HOST, own));
        spread(table, t, table->level_count, own, table->quantiles);
    }
    return ok;
}

static bool add_components(predictor *p) {
    job *j = &p->job;
    predictions *table = &p->table;
    const char *name = NULL;
    while (job_check(j, acgp_model_component(j->model, table->component_count, &name)) && name)
        table->component_count++;
    size_t size = acgp_data_rows(j->data) * table->component_count, all = size * table->targets;
    table->components = take(p, table->component_count, sizeof *table->components);
    table->component_mean = take(p, 2 * (all + size), sizeof(double));
    bool ok = !j->exit_status;
    for (int k = 0; ok && k < table->component_count; k++)
        ok = job_check(j, acgp_model_component(j->model, k, &table->components[k]));
    for (int t = 0; ok && t < table->targets; t++) {
        double *own = table->component_mean + 2 * all;
        table->component_variance = table->component_mean + all;
        ok = job_check(j, acgp_model_select_target(j->model, t)) &&
             job_check(j, acgp_predict_components(j->model, j->data, ACGP_HOST, own, own + size));
        spread(table, t, table->component_count, own, table->component_mean);
        spread(table, t, table->component_count, own + size, table->component_variance);
    }
    return ok;
}

static bool predict(predictor *p) {
    job *j = &p->job;
    predictions *table = &p->table;
    const acgp_model_info *info = acgp_model_describe(j->model);
    const char *const *names;
    if (!job_check(j, acgp_model_names(j->model, &names)) ||
        !(j->args->values[FLAG_AHEAD] ? step_ahead(p, names) : job_read_points(j, false)))
        return false;
    int64_t count = acgp_data_rows(j->data) * info->targets;
    bool latent = j->args->values[FLAG_LATENT];
    table->data = j->data;
    table->names = names + info->inputs;
    table->targets = info->targets;
    table->mean = take(p, 2 * count, sizeof(double));
    table->variance = table->mean && !j->args->values[FLAG_MEAN_ONLY] ? table->mean + count : NULL;
    return table->mean &&
           job_check(j, acgp_predict_targets(j->model, j->data, ACGP_HOST, table->mean,
                                             latent ? table->variance : NULL,
                                             latent ? NULL : table->variance)) &&
           add_quantiles(p, latent) && (!j->args->values[FLAG_COMPONENTS] || add_components(p));
}

int command_predict(arguments *args) {
    predictor p = {.allocations = NULL};
    job *j = &p.job;
    const char *path = args->values[FLAG_OUTPUT];
    path = path && strcmp(path, "-") == 0 ? NULL : path;
    if (path && args->values[FLAG_JSON])
        usage_error(args, "--json goes to standard output; leave out -o");
    if ((args->operand_count > 1) == (args->values[FLAG_AHEAD] != NULL))
        usage_error(args, "the form is \"acgp predict MODEL FILE [flags]\", or for a series \"acgp predict "
                          "MODEL --ahead N\"");
    if (job_open(j, args) && read_levels(&p) && (!path || files_check_output(j, path)) && job_load(j) &&
        predict(&p)) {
        if (path && !j->follower)
            files_write(j, path, predictions_write_csv, &p.table);
        else if (j->json)
            predictions_write_json(&p.table);
        else
            predictions_write_csv(stdout, &p.table);
    }
    int status = job_close(j);
    for (allocation *next; p.allocations; p.allocations = next) {
        next = p.allocations->next;
        free(p.allocations);
    }
    return status;
}
