#include "tools/cli/commands.h"
#include "tools/cli/report.h"

int command_info(arguments *args) {
    job j;
    const acgp_info *info;
    if (!job_open(&j, args) || !job_check(&j, acgp_context_info(j.context, &info)))
        return job_close(&j);
    if (j.json) {
        json out = {0};
        json_open(&out, NULL, '{');
        report_machine_json(&out, info);
        json_close(&out, '}');
    } else {
        report_machine_text(info);
    }
    return job_close(&j);
}
