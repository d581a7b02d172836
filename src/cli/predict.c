/* The commands that use a model: predict, score and show. */
#include "cli/commands.h"
#include "cli/describe.h"
#include "cli/files.h"
#include "cli/json.h"
#include "io/replace.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static bool load(job *j) {
    return job_check_all(j, acgp_model_load(j->context, j->args->operands[0], &j->model));
}

static bool read_points(job *j, bool with_targets) {
    return job_check_all(
        j, acgp_reader_read_for_model(j->reader, j->args->operands[1], j->model, with_targets, &j->data));
}

/* One line for each of the file's rows; those that were dropped get an empty one. */
static void write_csv(FILE *out, const acgp_data *data, const double *mean, const double *variance) {
    fputs(variance ? "mean,std\n" : "mean\n", out);
    for (int64_t line = 0, row = 0; line < acgp_data_file_rows(data) && !ferror(out); line++) {
        if (acgp_data_file_row(data, row) != line)
            fputs(variance ? ",\n" : "\"\"\n", out);
        else if (variance)
            fprintf(out, "%.17g,%.17g\n", mean[row], sqrt(variance[row]));
        else
            fprintf(out, "%.17g\n", mean[row]);
        row += acgp_data_file_row(data, row) == line;
    }
}

static void write_json(const acgp_data *data, const double *mean, const double *variance) {
    json out = {0};
    json_open(&out, NULL, '{');
    for (int part = 0; part < (variance ? 2 : 1); part++) {
        json_open(&out, part ? "std" : "mean", '[');
        for (int64_t line = 0, row = 0; line < acgp_data_file_rows(data); line++) {
            bool present = acgp_data_file_row(data, row) == line;
            json_number(&out, NULL, !present ? NAN : part ? sqrt(variance[row]) : mean[row]);
            row += present;
        }
        json_close(&out, ']');
    }
    json_close(&out, '}');
}

/* Ctrl-C waits until the file is in place, so that no half-written one is left behind. */
static void write_file(job *j, const char *path, const double *mean, const double *variance) {
    sigset_t interrupt, before;
    sigemptyset(&interrupt);
    sigaddset(&interrupt, SIGINT);
    replacement r;
    bool written = replace_begin(&r, path);
    sigprocmask(SIG_BLOCK, written && r.temporary[0] ? &interrupt : NULL, &before);
    if (written) {
        write_csv(r.file, j->data, mean, variance);
        written = replace_end(&r, true);
    }
    if (!written)
        job_fail(j, "cannot write %s: %s; any file that was there is unchanged", path, strerror(errno));
    sigprocmask(SIG_SETMASK, &before, NULL);
}

static void predict(job *j, const char *path) {
    int64_t rows = acgp_data_rows(j->data);
    bool latent = j->args->values[FLAG_LATENT];
    double *mean = calloc(2 * rows + 1, sizeof *mean),
           *variance = mean && !j->args->values[FLAG_MEAN_ONLY] ? mean + rows : NULL;
    if (!mean) {
        job_fail(j, "out of memory for %" PRId64 " predictions; split the file", rows);
    } else if (job_check(j, acgp_predict(j->model, j->data, ACGP_HOST, mean, latent ? variance : NULL,
                                         latent ? NULL : variance))) {
        if (path && !j->follower)
            write_file(j, path, mean, variance);
        else if (j->json)
            write_json(j->data, mean, variance);
        else
            write_csv(stdout, j->data, mean, variance);
    }
    free(mean);
}

int command_predict(arguments *args) {
    job j;
    const char *path = args->values[FLAG_OUTPUT];
    path = path && strcmp(path, "-") == 0 ? NULL : path;
    if (path && args->values[FLAG_JSON])
        usage_error(args, "--json goes to standard output; leave out -o");
    if (job_open(&j, args) && (!path || files_check_output(&j, path)) && load(&j) && read_points(&j, false))
        predict(&j, path);
    return job_close(&j);
}

int command_score(arguments *args) {
    job j;
    double rmse, nlpd;
    if (!job_open(&j, args) || !load(&j) || !read_points(&j, true) ||
        !job_check(&j, acgp_score(j.model, j.data, &rmse, &nlpd)))
        return job_close(&j);
    if (j.json) {
        json out = {0};
        json_open(&out, NULL, '{');
        json_number(&out, "rmse", rmse);
        json_number(&out, "nlpd", nlpd);
        json_integer(&out, "rows", acgp_data_rows(j.data));
        json_close(&out, '}');
    } else {
        printf("rmse  %.6g\nnlpd  %.6g\nrows  %" PRId64 "\n", rmse, nlpd, acgp_data_rows(j.data));
    }
    return job_close(&j);
}

int command_show(arguments *args) {
    job j;
    if (job_open(&j, args) && load(&j))
        describe_model(&j, false, NULL);
    return job_close(&j);
}
