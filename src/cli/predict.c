#include "cli/commands.h"
#include "cli/csv.h"
#include "cli/files.h"
#include "cli/json.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Rows x targets. */
typedef struct {
    const acgp_data *data;
    const char *const *names; /* of the targets */
    int targets;
    double *mean, *variance; /* the last may be NULL */
} predictions;

/* The mean or the std at a line of the file, or NaN if its row was dropped. */
static double value_at(const predictions *p, int64_t line, int64_t row, int target, bool std) {
    int64_t at = row * p->targets + target;
    return acgp_data_file_row(p->data, row) != line ? NAN : std ? sqrt(p->variance[at]) : p->mean[at];
}

static void put_kept(FILE *out, const acgp_data *data, int64_t line) {
    const char *text;
    for (int k = 0; (text = acgp_data_kept(data, line, k)); k++) {
        csv_put(out, "", text);
        fputc(',', out);
    }
}

static void write_csv(FILE *out, const void *content) {
    const predictions *p = content;
    static const char *const labels[2][2] = {{"mean", "std"}, {"mean_", "std_"}};
    int parts = p->variance ? 2 : 1, fields = parts * p->targets;
    put_kept(out, p->data, -1);
    for (int i = 0; i < fields; i++) {
        csv_put(out, labels[p->targets > 1][i % parts], p->targets > 1 ? p->names[i / parts] : "");
        fputc(i + 1 < fields ? ',' : '\n', out);
    }
    for (int64_t line = 0, row = 0; line < acgp_data_file_rows(p->data) && !ferror(out); line++) {
        bool present = acgp_data_file_row(p->data, row) == line;
        put_kept(out, p->data, line);
        for (int i = 0; i < fields; i++) {
            if (present)
                fprintf(out, "%.17g", value_at(p, line, row, i / parts, i % parts));
            else if (fields == 1)
                fputs("\"\"", out);
            fputc(i + 1 < fields ? ',' : '\n', out);
        }
        row += present;
    }
}

static void put_kept_json(json *out, const acgp_data *data) {
    json_open(out, "kept", '{');
    for (int k = 0; acgp_data_kept(data, -1, k); k++) {
        json_open(out, acgp_data_kept(data, -1, k), '[');
        for (int64_t line = 0; line < acgp_data_file_rows(data); line++)
            json_string(out, NULL, acgp_data_kept(data, line, k));
        json_close(out, ']');
    }
    json_close(out, '}');
}

static void write_json(const predictions *p) {
    json out = {0};
    json_open(&out, NULL, '{');
    if (acgp_data_kept(p->data, -1, 0))
        put_kept_json(&out, p->data);
    if (p->targets > 1)
        json_strings(&out, "targets", p->names, p->targets);
    for (int part = 0; part < (p->variance ? 2 : 1); part++) {
        json_open(&out, part ? "std" : "mean", '[');
        for (int64_t line = 0, row = 0; line < acgp_data_file_rows(p->data); line++) {
            if (p->targets > 1)
                json_open(&out, NULL, '[');
            for (int t = 0; t < p->targets; t++)
                json_number(&out, NULL, value_at(p, line, row, t, part));
            if (p->targets > 1)
                json_close(&out, ']');
            row += acgp_data_file_row(p->data, row) == line;
        }
        json_close(&out, ']');
    }
    json_close(&out, '}');
}

static void predict(job *j, const char *path) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    int64_t count = acgp_data_rows(j->data) * info->targets;
    bool latent = j->args->values[FLAG_LATENT];
    predictions p = {
        .data = j->data, .targets = info->targets, .mean = calloc(2 * count + 1, sizeof(double))};
    p.variance = p.mean && !j->args->values[FLAG_MEAN_ONLY] ? p.mean + count : NULL;
    if (!p.mean) {
        job_fail(j, "out of memory for %" PRId64 " predictions; split the file", count);
    } else if (job_check(j, acgp_model_names(j->model, &p.names)) &&
               job_check(j, acgp_predict_targets(j->model, j->data, ACGP_HOST, p.mean,
                                                 latent ? p.variance : NULL, latent ? NULL : p.variance))) {
        p.names += info->inputs;
        if (path && !j->follower)
            files_write(j, path, write_csv, &p);
        else if (j->json)
            write_json(&p);
        else
            write_csv(stdout, &p);
    }
    free(p.mean);
}

int command_predict(arguments *args) {
    job j;
    const char *path = args->values[FLAG_OUTPUT];
    path = path && strcmp(path, "-") == 0 ? NULL : path;
    if (path && args->values[FLAG_JSON])
        usage_error(args, "--json goes to standard output; leave out -o");
    if (job_open(&j, args) && (!path || files_check_output(&j, path)) && job_load(&j) &&
        job_read_points(&j, false))
        predict(&j, path);
    return job_close(&j);
}
