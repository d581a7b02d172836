#include "cli/commands.h"
#include "cli/files.h"

#include <stdlib.h>
#include <string.h>

static void put_text(FILE *out, const void *text) {
    fputs(text, out);
}

/* By its name, or by its place among the model's targets. */
static bool select_target(job *j, const char *wanted) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    const char *const *names;
    if (!wanted || !job_check(j, acgp_model_names(j->model, &names)))
        return !wanted;
    char *end;
    long number = strtol(wanted, &end, 10);
    int found = !*end && number >= 1 && number <= info->targets ? (int)number - 1 : -1;
    for (int t = 0; t < info->targets; t++)
        found = strcasecmp(names[info->inputs + t], wanted) == 0 ? t : found;
    if (found < 0)
        usage_error(j->args, "the model has no target \"%s\"; acgp show lists those it has", wanted);
    return found >= 0 && job_check(j, acgp_model_select_target(j->model, found));
}

int command_plot(arguments *args) {
    job j;
    const char *path = args->values[FLAG_OUTPUT], *svg;
    if (!path)
        usage_error(args, "plot needs -o OUT.svg, the file to write, or -o - for standard output");
    bool to_file = path && strcmp(path, "-") != 0;
    if (job_open(&j, args) && (!to_file || files_check_output(&j, path)) && job_load(&j) &&
        select_target(&j, args->values[FLAG_TARGET]) && job_check(&j, acgp_model_plot(j.model, &svg))) {
        if (to_file && !j.follower)
            files_write(&j, path, put_text, svg);
        else
            put_text(stdout, svg);
    }
    return job_close(&j);
}
