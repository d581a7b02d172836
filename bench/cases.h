/* A file of cases with known values: a JSON list of objects with the keys data, rows, kernel, lengthscale,
 * variance, noise and lml. A case is the first `rows` rows of FOLDER/<data>.csv.gz, standardised over those
 * rows. */
#ifndef ACGP_BENCH_CASES_H
#define ACGP_BENCH_CASES_H

#include "cli/job.h"

#include <cJSON.h>

/* To be freed with cJSON_Delete. NULL after a failure, which has been reported. */
cJSON *cases_read(job *j, const char *path);
/* Makes the job's data and prior those of a case. */
bool case_load(job *j, const cJSON *entry, const char *folder);

static inline const char *case_text(const cJSON *entry, const char *key) {
    return cJSON_GetStringValue(cJSON_GetObjectItem(entry, key));
}

static inline double case_number(const cJSON *entry, const char *key) {
    return cJSON_GetNumberValue(cJSON_GetObjectItem(entry, key));
}

#endif
