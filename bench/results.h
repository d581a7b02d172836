/* An experiment's results on standard output, row by row: CSV, or with --json {"records": [{...}, ...]}. */
#ifndef ACGP_BENCH_RESULTS_H
#define ACGP_BENCH_RESULTS_H

#include "tools/cli/job.h"
#include "tools/cli/json.h"

typedef struct {
    bool as_json;
    json json;
    const char *columns, *next;
} results;

/* `columns` has commas between the names. */
results results_open(const job *j, const char *columns);
void results_close(results *out);

/* Each value goes in the next column, and the last column ends the row. A number that is not finite is empty
 * or null. */
void results_text(results *out, const char *text);
void results_numbers(results *out, const double *values, size_t count);

#define RESULTS_NUMBERS(out, ...)                                                                            \
    results_numbers(out, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))

#endif
