/* The library's objects for one command, set up from its flags. */
#ifndef ACGP_TOOLS_CLI_JOB_H
#define ACGP_TOOLS_CLI_JOB_H

#include "tools/cli/flags.h"

#include <acgp/table.h>

typedef struct {
    arguments *args;
    acgp_context *context;
    acgp_prior *prior;
    acgp_options *options;
    acgp_reader *reader;
    acgp_data *data;
    acgp_model *model;
    bool json, quiet;
    bool follower; /* an MPI rank other than the first, which neither prints nor writes */
    int exit_status;
    char last_warning[512]; /* which several calls on the same points may each give */
} job;

/* Whether the flags are valid. job_close is due either way. */
bool job_open(job *j, arguments *args);
/* Returns the exit status. */
int job_close(job *j);

/* Reports a call's warnings and failure, and returns whether it succeeded. */
bool job_check(job *j, acgp_status status);
/* The same for a call that may fail on some MPI ranks only. */
bool job_check_all(job *j, acgp_status status);
/* Reports a failure of the command's own, and returns false. */
bool job_fail(job *j, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Makes j->prior anew from the flags. */
bool job_set_prior(job *j);
/* Loads j->model from the first operand, and reads j->data for it from the second. */
bool job_load(job *j);
bool job_read_points(job *j, bool with_targets);
/* Reads j->data. */
bool job_read(job *j, const char *path);

#endif
