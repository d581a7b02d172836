/* Exact values on the paper's data, from a dense LAPACK Cholesky. Skipped where the data is absent. */
#include "support.h"

enum { CASES = 28 };

/* Most take half a minute, so unless ACGP_ALL_CASES is set only the last two, the smallest, run. */
LOOP_TEST(cases_agree, getenv("ACGP_ALL_CASES") ? CASES : 2) {
    cJSON *cases = parse_json(read_bytes(SHARED_DIR "/reference/cases.json", NULL));
    const cJSON *entry = cJSON_GetArrayItem(cases, CASES - 1 - _i);
    const char *path = text(SHARED_DIR "/data/%s.csv.gz", string(entry, "data"));
    acgp_reader *reader;
    acgp_data *data;
    OK(acgp_reader_create(context, &reader));
    OK(acgp_reader_set_standardize(reader, 1));
    OK(acgp_reader_set_max_rows(reader, (int64_t)number(entry, "rows")));
    OK(acgp_reader_read(reader, path, &data));
    CLOSE(lml_of(prior_from_json(entry), data, options_of(0, 0))->lml, number(entry, "lml"), 1e-6);
    OK(acgp_context_set_precision(context, ACGP_SINGLE));
    const acgp_summary *single = lml_of(prior_from_json(entry), data, options_of(0, 0));
    CLOSE(single->lml, number(entry, "lml"), fmin(1e-3, 1e-6 + single->rounding / fabs(single->lml)));
    acgp_data_destroy(data);
    acgp_reader_destroy(reader);
}

LOOP_TEST(raw_tables_need_only_their_target, 2) {
    const char *file = _i ? SHARED_DIR "/data/pm25-raw.csv.gz" : SHARED_DIR "/data/metro-raw.csv.gz",
               *model = scratch_path("model");
    cJSON *out = json_of(run("acgp fit %s --target %s --max-points 600 -o %s --json", file,
                             _i ? "pm2.5" : "traffic_volume", model));
    CLOSE(number(out, "rows"), _i ? 41757 : 48204, 0);
    /* metro has 66 levels and numbers, of which "Sky is Clear" and "sky is clear" are one. The
     * column "No" of pm25 only numbers its rows. */
    CLOSE(cJSON_GetArraySize(cJSON_GetObjectItem(out, "inputs")), _i ? 14 : 65, 0);
    ck_assert_str_eq(run("acgp predict %s %s | grep -c '[0-9],[0-9]'", model, file).out,
                     _i ? "43824\n" : "48204\n");
}

/* metro.csv.gz is metro-raw.csv.gz as it was encoded elsewhere. */
TEST(the_raw_table_gives_the_value_of_the_encoded_one) {
    double values[2];
    for (int raw = 0; raw < 2; raw++)
        values[raw] = number(
            json_of(run("acgp lml " SHARED_DIR
                        "/data/metro%s.csv.gz --standardize --max-rows 3000 --lengthscale 5 --rtol 0 --json",
                        raw ? "-raw" : "")),
            "lml");
    CLOSE(values[1], values[0], 1e-9);
}

/* Of the guide's kernel, fitted on the first rows of a series, on so many after them. */
static const cJSON *forecast_scores(const char *name, int rows, int ahead, const char *flags) {
    const char *file = text(SHARED_DIR "/data/%s.csv.gz", name), *model = scratch_path("model");
    json_of(run("gzip -dc %s | head -n %d | acgp fit - --kernel 'se*periodic(period=1y)+se' %s -o %s --json",
                file, rows + 1, flags, model));
    return json_of(
        run("gzip -dc %s | sed 2,%dd | acgp score %s - --max-rows %d --json", file, rows + 1, model, ahead));
}

/* From the first four fifths. The bounds on the RMSE are a third of what repeating the last year gives on
 * CO2, and two thirds on the airline's passengers. */
TEST(a_seasonal_kernel_forecasts_the_rise) {
    const cJSON *co2 = forecast_scores("co2", 417, 104, "");
    ck_assert_double_lt(number(co2, "rmse"), 2.5);
    ck_assert_double_gt(number(co2, "coverage"), 0.9);
    ck_assert_double_lt(number(forecast_scores("airline", 115, 29, ""), "rmse"), 50);
    ck_assert_double_gt(number(forecast_scores("airline", 115, 29, "--priors none"), "coverage"), 0.7);
}

/* That kernel has no term for the airline's growth, so what one forecast covers is luck. */
TEST(draws_of_the_parameters_cover_more_forecasts) {
    double gain = 0;
    for (int rows = 61; rows <= 115; rows += 6)
        gain += (number(forecast_scores("airline", rows, 29, ""), "coverage") -
                 number(forecast_scores("airline", rows, 29, "--priors none"), "coverage")) /
                10;
    ck_assert_double_gt(gain, 0.03);
}
