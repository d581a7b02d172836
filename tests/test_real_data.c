/* Exact values on the paper's data, from a dense LAPACK Cholesky. Skipped where the data is absent. */
#include "support.h"

enum { CASES = 28 };

/* Each case takes about ten seconds, so unless ACGP_ALL_CASES is set only these two run. */
static const int quick_cases[] = {26, 27};

LOOP_TEST(cases_agree, getenv("ACGP_ALL_CASES") ? CASES : COUNT(quick_cases)) {
    cJSON *cases = parse_json(read_bytes(SHARED_DIR "/reference/cases.json", NULL));
    const cJSON *entry = cJSON_GetArrayItem(cases, getenv("ACGP_ALL_CASES") ? _i : quick_cases[_i]);
    const char *path = scratch_path("rows.csv");
    run("gzip -dc " SHARED_DIR "/data/%s.csv.gz | head -n %.0f >%s", string(entry, "data"),
        number(entry, "rows"), path);
    acgp_reader *reader;
    acgp_data *data;
    OK(acgp_reader_create(context, &reader));
    OK(acgp_reader_set_standardize(reader, 1));
    OK(acgp_reader_read(reader, path, &data));
    CLOSE(lml_of(prior_from_json(entry), data, options_of(0, 0))->lml, number(entry, "lml"), 1e-6);
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    CLOSE(lml_of(prior_from_json(entry), data, options_of(0, 0))->lml, number(entry, "lml"), 1e-3);
    acgp_data_destroy(data);
    acgp_reader_destroy(reader);
}
