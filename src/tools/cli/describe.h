#ifndef ACGP_TOOLS_CLI_DESCRIBE_H
#define ACGP_TOOLS_CLI_DESCRIBE_H

#include "tools/cli/job.h"

/* Prints the job's model, and its verdict if it has just been fitted. */
void describe_model(job *j, bool just_fitted);

#endif
