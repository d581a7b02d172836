/* How acgp fit and acgp show report a model. */
#ifndef ACGP_CLI_DESCRIBE_H
#define ACGP_CLI_DESCRIBE_H

#include "cli/job.h"

/* The verdict may be NULL. */
void describe_model(job *j, bool just_fitted, const acgp_verdict *verdict);

#endif
