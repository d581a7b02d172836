#include "adaptive/result.h"

#include "base/clock.h"
#include "gp/kernel/parameters.h"

#include <stdlib.h>

void result_record(acgp_result *result, const acgp_options *options, acgp_check check, fault *f) {
    if (f->status ||
        !host_reserve(f, &result->trace, &result->trace_capacity, result->summary.checks + 1, sizeof check))
        return;
    check.seconds = clock_seconds() - result->start;
    result->trace[result->summary.checks++] = check;
    if (options->progress && options->progress(options->progress_user, &check))
        fault_set(f, ACGP_ERROR_CANCELLED, "cancelled by the progress callback");
}

const acgp_summary *acgp_result_summary(const acgp_result *result) {
    return result ? &result->summary : NULL;
}

const acgp_check *acgp_result_check(const acgp_result *result, int64_t index) {
    return result && index >= 0 && index < result->summary.checks ? &result->trace[index] : NULL;
}

const acgp_parameter *acgp_result_parameter(const acgp_result *result, int index) {
    return result ? parameters_entry(result->parameters, index) : NULL;
}

double acgp_result_seconds(const acgp_result *result, acgp_phase phase) {
    return result && (unsigned)phase < PHASES ? result->phase_seconds[phase] : NAN;
}

void acgp_result_destroy(acgp_result *result) {
    if (!result)
        return;
    free(result->trace);
    free(result->parameters);
    free(result);
}
