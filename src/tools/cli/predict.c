#include "tools/cli/commands.h"
#include "tools/cli/files.h"
#include "tools/cli/predictions.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_STEPS = 100000000, MOST_DRAWS = 100000 };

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

/* Roughly: their inputs a few times over, their trees, and their results twice. */
static bool has_room(predictor *p, double count) {
    const acgp_model_info *info = acgp_model_describe(p->job.model);
    double results = info->targets * (2.0 + p->table.level_count + (double)p->table.draw_count),
           bytes =
               8 * count * (info->inputs + 2 * results + (p->table.draw_count ? 5 * info->inputs + 20 : 0)),
           room = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return bytes < room ||
           job_fail(&p->job, "%.4g points need about %.3g GB, and the machine has %.3g; ask for fewer", count,
                    bytes / 1e9, room / 1e9);
}

static bool take_places(predictor *p, const char *const *names, const double *places, int64_t count) {
    job *j = &p->job;
    int inputs = p->table.inputs = acgp_model_describe(j->model)->inputs;
    acgp_input_kind *kinds = take(p, inputs, sizeof *kinds);
    p->table.places = places;
    p->table.place_names = names;
    p->table.place_kinds = kinds;
    return kinds && job_check(j, acgp_model_input_kinds(j->model, kinds)) &&
           job_check(j, acgp_data_create(j->context, count, inputs, places, NULL, &j->data));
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
    return times && job_check(j, acgp_model_ahead(j->model, count, times)) &&
           take_places(p, names, times, count);
}

static bool lay_grid(predictor *p, const char *const *names) {
    job *j = &p->job;
    int inputs = acgp_model_describe(j->model)->inputs, given;
    double *asked = flag_numbers(j->args, FLAG_NODES, &given), nodes = 1;
    int64_t *counts = take(p, inputs, sizeof *counts);
    if (asked && given != inputs && (given > 1 || inputs > 2))
        usage_error(j->args,
                    "the model has %d inputs, so --grid takes a count for each; or give the points in a FILE",
                    inputs);
    for (int d = 0; counts && asked && !j->args->bad && d < inputs; d++) {
        double count = asked[given > 1 ? d : 0];
        if (!(count >= 1 && count < 1e18 && count == floor(count)))
            usage_error(j->args, "--grid takes counts of nodes, such as 200 or 300,200");
        else
            nodes *= (double)(counts[d] = (int64_t)count);
    }
    free(asked);
    double *places = !j->args->bad && counts && has_room(p, nodes)
                         ? take(p, (size_t)nodes * inputs, sizeof *places)
                         : NULL;
    return places && job_check(j, acgp_model_grid(j->model, counts, places)) &&
           take_places(p, names, places, (int64_t)nodes);
}

static bool find_points(predictor *p) {
    job *j = &p->job;
    const acgp_model_info *info = acgp_model_describe(j->model);
    const char *const *names;
    if (!job_check(j, acgp_model_names(j->model, &names)) ||
        !(j->args->values[FLAG_AHEAD]   ? step_ahead(p, names)
          : j->args->values[FLAG_NODES] ? lay_grid(p, names)
                                        : job_read_points(j, false)))
        return false;
    p->table.data = j->data;
    p->table.names = names + info->inputs;
    p->table.targets = info->targets;
    return true;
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
    int64_t count = acgp_data_rows(j->data) * info->targets;
    bool latent = j->args->values[FLAG_LATENT];
    table->mean = take(p, 2 * count, sizeof(double));
    table->variance = table->mean && !j->args->values[FLAG_MEAN_ONLY] ? table->mean + count : NULL;
    return table->mean &&
           job_check(j, acgp_predict_targets(j->model, j->data, ACGP_HOST, table->mean,
                                             latent ? table->variance : NULL,
                                             latent ? NULL : table->variance)) &&
           add_quantiles(p, latent) && (!j->args->values[FLAG_COMPONENTS] || add_components(p));
}

/* Each target has draws of its own. */
static bool draw(predictor *p) {
    job *j = &p->job;
    int64_t rows = acgp_data_rows(j->data), each = p->table.draw_count * rows;
    uint64_t seed = flag_count(j->args, FLAG_SEED, 0, 0);
    bool ok =
        has_room(p, (double)rows) && (p->table.draws = take(p, each * p->table.targets, sizeof(double)));
    for (int t = 0; ok && t < p->table.targets; t++)
        ok = job_check(j, acgp_model_select_target(j->model, t)) &&
             job_check(j, acgp_simulate(j->model, j->data, p->table.draw_count, seed + ((uint64_t)t << 32),
                                        j->args->values[FLAG_LATENT] != NULL, ACGP_HOST,
                                        p->table.draws + t * each));
    return ok;
}

static int run(arguments *args, const char *name, int64_t draws) {
    predictor p = {.table.draw_count = draws};
    job *j = &p.job;
    const char *path = args->values[FLAG_OUTPUT];
    path = path && strcmp(path, "-") == 0 ? NULL : path;
    if (path && args->values[FLAG_JSON])
        usage_error(args, "--json goes to standard output; leave out -o");
    if ((args->operand_count > 1) + !!args->values[FLAG_AHEAD] + !!args->values[FLAG_NODES] != 1)
        usage_error(
            args, "the form is \"acgp %s MODEL FILE [flags]\", or in place of the file --ahead N or --grid N",
            name);
    if (job_open(j, args) && read_levels(&p) && (!path || files_check_output(j, path)) && job_load(j) &&
        find_points(&p) && (draws ? draw(&p) : predict(&p))) {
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

int command_predict(arguments *args) {
    return run(args, "predict", 0);
}

int command_sample(arguments *args) {
    int64_t draws = flag_count(args, FLAG_DRAWS, 1, 1);
    if (draws > MOST_DRAWS)
        usage_error(args, "--draws takes at most %d", MOST_DRAWS);
    return run(args, "sample", draws);
}
