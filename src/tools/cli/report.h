/* Reports that acgp and acgp-bench share. */
#ifndef ACGP_TOOLS_CLI_REPORT_H
#define ACGP_TOOLS_CLI_REPORT_H

#include "tools/cli/job.h"
#include "tools/cli/json.h"

const char *precision_name(acgp_precision precision);
/* The result's keys, inside an object that is open. */
void report_json(json *out, const acgp_result *result);
void report_text(const job *j, const acgp_result *result);

/* The same for the machine. */
void report_machine_json(json *out, const acgp_info *info);
void report_machine_text(const acgp_info *info);

#endif
