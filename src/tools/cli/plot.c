#include "tools/cli/commands.h"
#include "tools/cli/files.h"
#include "tools/cli/scores.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void put_text(FILE *out, const void *text) {
    fputs(text, out);
}

/* The target that was this column of the file, counted from 1, or -1. */
static int target_in_column(job *j, long number) {
    const acgp_column *c;
    for (int i = 0, t = 0; job_check(j, acgp_model_column(j->model, i, &c)) && c;
         t += c->role == ACGP_ROLE_TARGET, i++)
        if (c->role == ACGP_ROLE_TARGET && c->position + 1 == number)
            return t;
    return -1;
}

/* By its name, by its place among the model's targets, or else by its column's number. */
static bool select_target(job *j, const char *wanted) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    const char *const *names;
    if (!wanted || !job_check(j, acgp_model_names(j->model, &names)))
        return !wanted;
    char *end;
    long number = strtol(wanted, &end, 10);
    int found = !*end && number >= 1 && number <= info->targets ? (int)number - 1
                : *end                                          ? -1
                                                                : target_in_column(j, number);
    for (int t = 0; t < info->targets; t++)
        found = strcasecmp(names[info->inputs + t], wanted) == 0 ? t : found;
    if (found < 0)
        usage_error(j->args, "the model has no target \"%s\"; acgp show lists those it has", wanted);
    return found >= 0 && job_check(j, acgp_model_select_target(j->model, found));
}

/* An empty one is open. A bare year is a date along dates. */
static bool read_end(job *j, const char *text, size_t length, bool dated, double *value) {
    char copy[96];
    const acgp_cell *cell;
    snprintf(copy, sizeof copy, "%.*s%s", (int)(length < 80 ? length : 80), text,
             dated && length == 4 && strspn(text, "0123456789") == 4 ? "-01-01" : "");
    if (!length || acgp_read_cell(j->reader, copy, &cell))
        return !length;
    *value = isnan(cell->values[0]) ? cell->values[1] : cell->values[0];
    bool ambiguous = cell->kind == ACGP_INPUT_DATE && fabs(cell->values[0] - cell->values[1]) > 0;
    return !cell->missing && !ambiguous && cell->kind == (dated ? ACGP_INPUT_DATE : ACGP_INPUT_NUMBER) &&
           isfinite(*value);
}

/* A time of day has colons too, so each is tried. */
static bool read_range(job *j, double range[2]) {
    const char *text = j->args->values[FLAG_RANGE];
    bool dated = text && time_is_date(j->model);
    for (const char *colon = text; colon && (colon = strchr(colon, ':')); colon++) {
        range[0] = range[1] = NAN;
        if (read_end(j, text, colon - text, dated, range) &&
            read_end(j, colon + 1, strlen(colon + 1), dated, range + 1))
            return true;
    }
    if (text)
        usage_error(j->args, "--range takes %s, not \"%s\"",
                    dated ? "two dates, as in 2024-01-01:2024-06-30" : "two numbers, as in 0:10", text);
    return !text;
}

int command_plot(arguments *args) {
    job j;
    const char *path = args->values[FLAG_OUTPUT], *svg;
    if (!path)
        usage_error(args, "plot needs -o OUT.svg, the file to write, or -o - for standard output");
    double range[2] = {NAN, NAN};
    bool to_file = path && strcmp(path, "-") != 0;
    if (job_open(&j, args) && (!to_file || files_check_output(&j, path)) && job_load(&j) &&
        select_target(&j, args->values[FLAG_TARGET]) && read_range(&j, range) &&
        job_check(&j, acgp_model_plot_range(j.model, range[0], range[1], &svg))) {
        if (to_file && !j.follower)
            files_write(&j, path, put_text, svg);
        else
            put_text(stdout, svg);
    }
    return job_close(&j);
}
