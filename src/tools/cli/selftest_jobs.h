/* What acgp selftest computes. Between them, these jobs use every operation of a back end that needs no
 * device memory from the caller. */
#ifndef ACGP_TOOLS_CLI_SELFTEST_JOBS_H
#define ACGP_TOOLS_CLI_SELFTEST_JOBS_H

#include <acgp/model.h>
#include <stdbool.h>

enum { MOST_QUANTITIES = 8 };

typedef struct {
    const char *name, *kernel;
    acgp_method method;
    bool whole_model; /* or else the factor's likelihood, and a prediction */
    double tolerance; /* the least, for a method whose steps may differ between back ends */
} selftest_job;

extern const selftest_job selftest_jobs[], selftest_closed_form;

/* NULL past the last. */
const char *selftest_quantity(const selftest_job *job, int index);
/* After a failure it returns false, and the values are NaN. */
bool selftest_compute(const selftest_job *job, acgp_context *context, double values[MOST_QUANTITIES]);
/* The first value of selftest_closed_form, found with no matrix. */
double selftest_kalman_lml(void);

#endif
