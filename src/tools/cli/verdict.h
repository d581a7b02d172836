/* The verdict of a fit on one target. */
#ifndef ACGP_TOOLS_CLI_VERDICT_H
#define ACGP_TOOLS_CLI_VERDICT_H

#include "tools/cli/job.h"
#include "tools/cli/json.h"

/* `names` are the model's. A failure is reported, and leaves the verdict out. */
void verdict_json(job *j, json *out, const char *key, int target, const char *const *names);
void verdict_print(job *j, int target, const char *const *names);

#endif
