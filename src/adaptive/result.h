#ifndef ACGP_RESULT_H
#define ACGP_RESULT_H

#include "backend/engine.h"
#include "gp/options.h"

struct acgp_result {
    acgp_summary summary;
    acgp_check *trace;
    size_t trace_capacity;
    double start; /* on the clock */
    acgp_parameter *parameters;
    double phase_seconds[PHASES];
};

/* Adds a check to the trace, and tells the callback of it. */
void result_record(acgp_result *result, const acgp_options *options, acgp_check check, fault *f);

#endif
