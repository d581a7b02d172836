#include "cases.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static bool is_case(const cJSON *entry) {
    return case_text(entry, "data") && case_text(entry, "kernel") &&
           cJSON_IsArray(cJSON_GetObjectItem(entry, "lengthscale")) && case_number(entry, "rows") >= 1 &&
           case_number(entry, "rows") < 1e15 &&
           isfinite(case_number(entry, "variance") + case_number(entry, "noise") + case_number(entry, "lml"));
}

cJSON *cases_read(job *j, const char *path) {
    FILE *file = fopen(path, "re");
    char *text = NULL;
    size_t size = 0;
    cJSON *cases = file && getdelim(&text, &size, '\0', file) > 0 ? cJSON_Parse(text) : NULL, *entry;
    free(text);
    if (file)
        fclose(file);
    bool valid = cJSON_IsArray(cases) && cJSON_GetArraySize(cases) > 0;
    cJSON_ArrayForEach(entry, cases) valid = valid && is_case(entry);
    if (valid)
        return cases;
    cJSON_Delete(cases);
    job_fail(j,
             "%s is not a JSON list of cases with data, rows, kernel, lengthscale, variance, noise and lml",
             path);
    return NULL;
}

bool case_load(job *j, const cJSON *entry, const char *folder) {
    char path[PATH_MAX], *lengthscale = cJSON_PrintUnformatted(cJSON_GetObjectItem(entry, "lengthscale")),
                         *kernel = NULL;
    snprintf(path, sizeof path, "%s/%s.csv.gz", folder, case_text(entry, "data"));
    acgp_prior_destroy(j->prior);
    j->prior = NULL;
    if (!lengthscale || asprintf(&kernel, "%s(lengthscale=%s)", case_text(entry, "kernel"), lengthscale) < 0)
        kernel = NULL;
    bool ok = job_check(j, acgp_prior_create(j->context, kernel, &j->prior)) &&
              job_check(j, acgp_prior_set_variance(j->prior, case_number(entry, "variance"))) &&
              job_check(j, acgp_prior_set_noise(j->prior, case_number(entry, "noise"))) &&
              job_check(j, acgp_reader_set_standardize(j->reader, 1)) &&
              job_check(j, acgp_reader_set_max_rows(j->reader, (int64_t)case_number(entry, "rows"))) &&
              job_read(j, path);
    free(kernel);
    free(lengthscale);
    return ok;
}
