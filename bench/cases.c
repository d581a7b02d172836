#include "cases.h"

#include "series.h"

#include "base/shuffle.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_case(const cJSON *entry) {
    return case_text(entry, "data") && case_text(entry, "kernel") &&
           cJSON_IsArray(cJSON_GetObjectItem(entry, "lengthscale")) && case_number(entry, "rows") >= 1 &&
           case_number(entry, "rows") < 1e15 &&
           isfinite(case_number(entry, "variance") + case_number(entry, "noise"));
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
    job_fail(j, "%s is not a JSON list of cases with data, rows, kernel, lengthscale, variance and noise",
             path);
    return NULL;
}

static series_prior series_of(const cJSON *entry) {
    return (series_prior){.lengthscale =
                              cJSON_GetNumberValue(cJSON_GetObjectItem(entry, "lengthscale")->child),
                          .variance = case_number(entry, "variance"),
                          .noise = case_number(entry, "noise")};
}

static bool is_generated(const cJSON *entry) {
    return strcmp(case_text(entry, "data"), "generated") == 0;
}

double case_truth(const job *j, const cJSON *entry) {
    double column = acgp_data_inputs(j->data) == 1 ? 1 : case_number(entry, "column");
    if (isnan(case_number(entry, "lml")) && strcmp(case_text(entry, "kernel"), "ou") == 0 && column >= 1 &&
        column <= acgp_data_inputs(j->data))
        return series_lml(j, series_of(entry), (int)column - 1);
    return case_number(entry, "lml");
}

uint64_t case_fingerprint(const cJSON *entry) {
    char *text = cJSON_PrintUnformatted(entry);
    uint64_t hash = 0;
    for (const char *at = text; at && *at; at++)
        hash = mix64(hash + (unsigned char)*at);
    free(text);
    return hash;
}

bool case_load(job *j, const cJSON *entry, const char *folder) {
    char column[48] = "";
    if (isfinite(case_number(entry, "column")))
        snprintf(column, sizeof column, ",columns=[%g]", case_number(entry, "column"));
    char path[PATH_MAX], *lengthscale = cJSON_PrintUnformatted(cJSON_GetObjectItem(entry, "lengthscale")),
                         *kernel = NULL;
    snprintf(path, sizeof path, "%s/%s.csv.gz", folder, case_text(entry, "data"));
    acgp_prior_destroy(j->prior);
    j->prior = NULL;
    if (!lengthscale ||
        asprintf(&kernel, "%s(lengthscale=%s%s)", case_text(entry, "kernel"), lengthscale, column) < 0)
        kernel = NULL;
    bool ok = job_check(j, acgp_prior_create(j->context, kernel, &j->prior)) &&
              job_check(j, acgp_prior_set_variance(j->prior, case_number(entry, "variance"))) &&
              job_check(j, acgp_prior_set_noise(j->prior, case_number(entry, "noise"))) &&
              job_check(j, acgp_reader_set_standardize(j->reader, 1)) &&
              job_check(j, acgp_reader_set_max_rows(j->reader, (int64_t)case_number(entry, "rows"))) &&
              (is_generated(entry) ? series_generate(j, series_of(entry), (int64_t)case_number(entry, "rows"))
                                   : job_read(j, path));
    free(kernel);
    free(lengthscale);
    return ok;
}
