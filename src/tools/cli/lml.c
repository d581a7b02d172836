#include "tools/cli/commands.h"
#include "tools/cli/report.h"

static void report(const job *j, const acgp_result *result) {
    if (!j->json) {
        report_text(j, result);
        return;
    }
    json out = {0};
    json_open(&out, NULL, '{');
    report_json(&out, result);
    json_close(&out, '}');
}

int command_lml(arguments *args) {
    job j;
    acgp_result *result = NULL;
    if (job_open(&j, args) && job_read(&j, args->operands[0]) &&
        job_check(&j, acgp_lml(j.prior, j.data, j.options, &result)))
        report(&j, result);
    acgp_result_destroy(result);
    return job_close(&j);
}
