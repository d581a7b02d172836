/* A file of cases with known values: a JSON list of objects with the keys data, rows, kernel, lengthscale,
 * variance and noise, and perhaps lml and column. A case is the first `rows` rows of FOLDER/<data>.csv.gz,
 * standardised over those rows. `column` is the only input that the kernel uses, counted from 1. The data
 * "generated" is a draw from the case's own prior, which is ou on one input. */
#ifndef ACGP_BENCH_CASES_H
#define ACGP_BENCH_CASES_H

#include "tools/cli/job.h"

#include <cJSON.h>

/* To be freed with cJSON_Delete. NULL after a failure, which has been reported. */
cJSON *cases_read(job *j, const char *path);
/* Makes the job's data and prior those of a case. */
bool case_load(job *j, const cJSON *entry, const char *folder);
/* The exact value of the case that is loaded, if it is given or is that of a series; otherwise NaN. */
double case_truth(const job *j, const cJSON *entry);
/* Differs between cases. */
uint64_t case_fingerprint(const cJSON *entry);

static inline const char *case_text(const cJSON *entry, const char *key) {
    return cJSON_GetStringValue(cJSON_GetObjectItem(entry, key));
}

static inline double case_number(const cJSON *entry, const char *key) {
    return cJSON_GetNumberValue(cJSON_GetObjectItem(entry, key));
}

#endif
