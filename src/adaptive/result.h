#ifndef ACGP_RESULT_H
#define ACGP_RESULT_H

#include "backend/engine.h"

struct acgp_result {
    acgp_summary summary;
    acgp_check *trace;
    size_t trace_capacity;
    acgp_parameter *parameters;
    double phase_seconds[PHASES];
};

#endif
