/* acgp-bench, as a user's script runs it. */
#include "oracle.h"

#include "../bench/made_rows.h"
#include "adaptive/weights.h"

static sample made_sample(int64_t rows) {
    sample s = {rows, MADE_INPUTS, doubles(rows * MADE_INPUTS), doubles(rows)};
    for (int64_t i = 0; i < rows; i++)
        made_rows(NULL, 1, &i, s.x + i * MADE_INPUTS, s.y + i, NULL);
    return s;
}

TEST(speed_times_the_exact_value_and_accounts_for_its_time) {
    cJSON *out = json_of(run("acgp-bench speed --rows 300 --kernel '%s' --backend cpu --json",
                             oracle_kernels[1].expression)),
          *phase;
    CLOSE(number(out, "timed_lml"), oracle_lml(oracle_kernels[1].function, made_sample(300), 0.1), 1e-10);
    double total = 0;
    cJSON_ArrayForEach(phase, cJSON_GetObjectItem(out, "phases")) total += phase->valuedouble;
    ck_assert(total > 0 && total <= number(out, "seconds"));
    CLOSE(number(out, "ratio"), number(out, "seconds") / number(out, "potrf_seconds"), 1e-12);
}

TEST(synthetic_lands_on_its_truth) {
    cJSON *out = json_of(run("acgp-bench synthetic --rtol 0.05 --json"));
    CLOSE(number(out, "rows"), 1e12, 0);
    CLOSE(number(out, "lml"), -0.5e12 * log(2 * M_PI * M_E * 0.1), 0.05);
}

TEST(a_replay_of_the_rule_matches_its_real_runs) {
    const char *name = scratch_path("rows"), *folder = text("%.*s", (int)(strrchr(name, '/') - name), name);
    run("awk 'BEGIN { srand(1); for (i = 0; i < 3500; i++) { x = 6 * rand(); print x \",\" sin(x) + rand() } "
        "}' | gzip "
        ">%s.csv.gz",
        name);
    double exact = number(json_of(run("acgp lml %s.csv.gz --standardize --rtol 0 --json", name)), "lml");
    const char *cases = write_text(
        "cases.json", text("[{\"data\": \"%s\", \"rows\": 3500, \"kernel\": \"matern32\", \"lengthscale\": "
                           "[1], \"variance\": 1, \"noise\": 0.1, \"lml\": %.17g}]",
                           strrchr(name, '/') + 1, exact));
    const cJSON *real = cJSON_GetObjectItem(
        json_of(run("acgp-bench calibration --precision double --method exact %s %s --repeats 1 --json",
                    cases, folder)),
        "runs");
    const cJSON *replayed = cJSON_GetObjectItem(
        json_of(run("acgp-bench calibration --precision double %s %s --repeats 1 --curves %s --json", cases,
                    folder, folder)),
        "runs");
    ck_assert(cJSON_GetArraySize(real) == 6 && number(real->child, "rows_factored") < 3500);
    for (int i = 0; i < 3; i++) {
        CLOSE(number(cJSON_GetArrayItem(replayed, i), "rows_factored"),
              number(cJSON_GetArrayItem(real, i), "rows_factored"), 0);
        CLOSE(number(cJSON_GetArrayItem(replayed, i), "error"), number(cJSON_GetArrayItem(real, i), "error"),
              1e-8);
    }
    const cJSON *tight =
        cJSON_GetObjectItem(json_of(run("acgp-bench calibration %s %s --rule calibrated "
                                        "--tolerances 0.002 --method iterative --repeats 1 --json",
                                        cases, folder)),
                            "runs");
    ck_assert(cJSON_GetArraySize(tight) == 1 && number(tight->child, "iterations") > 0 &&
              number(tight->child, "error") < 0.002);
    cJSON *weights = json_of(run("acgp-bench refit %s --json", folder));
    ck_assert(number(weights, "probes_width") >= 2.4 && number(weights, "probes_width") <= 4);
    /* These rows are easier than the rule's own, so its doubt falls, and further on twice the evidence. */
    run("cp %s/*.curves %s/again.curves", folder, folder);
    ck_assert_double_lt(number(weights, "ratio_doubt"), fitted_weights.ratio_doubt);
    ck_assert_double_lt(number(json_of(run("acgp-bench refit %s --json", folder)), "ratio_doubt"),
                        number(weights, "ratio_doubt"));
    CONTAINS(run("acgp-bench calibration %s %s --tolerances 0.01,0.1", cases, folder).err, "falling numbers");
    CONTAINS(run("acgp-bench refit /").err, "has no curves");
}

TEST(a_generated_series_has_its_exact_value) {
    const char *cases =
        write_text("cases.json", "[{\"data\": \"generated\", \"rows\": 700, \"kernel\": \"ou\", "
                                 "\"lengthscale\": [9], \"variance\": 2, \"noise\": 0.1}]");
    NEAR(number(json_of(run("acgp-bench calibration %s . --repeats 1 --json", cases)), "worst_exact_error"),
         0, 1e-11);
}

TEST(a_series_from_a_file_has_its_exact_value) {
    const char *stem = scratch_path("series");
    run("gzip <" DATA_DIR "/small-train.csv >%s.csv.gz", stem);
    const char *cases =
        write_text("cases.json", text("[{\"data\": \"%s\", \"rows\": 200, \"kernel\": \"ou\", \"column\": 2, "
                                      "\"lengthscale\": [1], \"variance\": 2, \"noise\": 0.1}]",
                                      stem));
    NEAR(number(json_of(run("acgp-bench calibration %s / --repeats 1 --json", cases)), "worst_exact_error"),
         0, 1e-11);
}

static const cJSON *records_of(outcome finished) {
    return cJSON_GetObjectItem(json_of(finished), "records");
}

static const cJSON *last_of(const cJSON *records) {
    return cJSON_GetArrayItem(records, cJSON_GetArraySize(records) - 1);
}

static void standardise(double *values, int64_t count) {
    double mean = 0, variance = 0;
    for (int64_t i = 0; i < count; i++)
        mean += values[i] / (double)count;
    for (int64_t i = 0; i < count; i++)
        variance += pow(values[i] - mean, 2) / (double)count;
    for (int64_t i = 0; i < count; i++)
        values[i] = (values[i] - mean) / sqrt(variance);
}

/* Writes a sample of one input as it is, and then standardises it as the experiments do. */
static const char *file_of(sample s) {
    const char *path = scratch_path("rows.csv");
    FILE *file = fopen(path, "we");
    ck_assert_ptr_nonnull(file);
    for (int64_t i = 0; i < s.rows; i++)
        fprintf(file, "%.17g,%.17g\n", s.x[i], s.y[i]);
    fclose(file);
    standardise(s.x, s.rows);
    standardise(s.y, s.rows);
    return path;
}

static long double ou_of_length_e(const double *x, const double *z, int inputs) {
    (void)inputs;
    return expl(-fabsl((long double)x[0] - z[0]) / M_E);
}

TEST(evidence_is_the_value_of_each_prefix) {
    sample s = make_sample(150, 1, 3);
    const cJSON *record,
        *records = records_of(
            run("acgp-bench evidence %s --kernel ou --log-lengthscales 1 --repeats 1 --no-shuffle --json",
                file_of(s)));
    ck_assert_int_eq(cJSON_GetArraySize(records), 3);
    cJSON_ArrayForEach(record, records) {
        s.rows = (int64_t)number(record, "rows");
        CLOSE(number(record, "lml"), oracle_lml(ou_of_length_e, s, 0.001), 1e-10);
    }
    ck_assert_int_eq(s.rows, 150);
}

TEST(the_default_grid_is_the_papers_and_its_shuffles_differ) {
    outcome csv = run("acgp-bench evidence %s", file_of(make_sample(100, 1, 3)));
    CONTAINS(csv.out, "kernel,log_lengthscale,seed,rows,lml\nse,-1,0,64,");
    CONTAINS(csv.out, "\nou,2,4,100,");
    const char *path = write_text("evidence.csv", csv.out);
    ck_assert_str_eq(run("grep ,64, %s | cut -d, -f5 | sort -u | wc -l", path).out, "40\n");
}

TEST(bounds_has_both_rules_and_the_exact_value) {
    sample s = make_sample(300, 1, 4);
    const char *path = file_of(s), *flags = "--kernel ou --noise 0.01 --block-size 64 --json";
    const cJSON *records = records_of(run("acgp-bench bounds %s --log-lengthscales 1 %s", path, flags));
    ck_assert_int_eq(cJSON_GetArraySize(records), 7);
    const cJSON *exact = cJSON_GetArrayItem(records, 3);
    ck_assert_str_eq(string(records->child, "method"), "calibrated");
    ck_assert(cJSON_IsNull(cJSON_GetObjectItem(records->child, "quad_lower")));
    ck_assert_str_eq(string(exact, "method"), "exact");
    CLOSE(number(exact, "lower"), oracle_lml(ou_of_length_e, s, 0.01), 1e-10);
    CLOSE(number(exact, "logdet_upper") + number(exact, "quad_upper") + 300 * log(2 * M_PI),
          -2 * number(exact, "lower"), 1e-10);
    const cJSON *trace = cJSON_GetObjectItem(
        json_of(
            run("acgp lml %s --standardize --lengthscale %.17g --rule paper --rtol 0 %s", path, M_E, flags)),
        "trace");
    CLOSE(number(last_of(records), "quad_upper"), number(last_of(trace), "quad_upper"), 1e-10);
}

TEST(tune_follows_each_strategy_to_the_noise_of_the_data) {
    const char *path = scratch_path("rows.csv");
    run("awk 'BEGIN { srand(1); for (i = 0; i < 450; i++) { x = 6.283 * rand(); print x \",\" sin(x) + "
        "rand() } }' >%s",
        path);
    const cJSON *record, *records = records_of(run("acgp-bench tune %s --checkpoints 3 --json", path));
    int ends = 0;
    cJSON_ArrayForEach(record, records) {
        CLOSE(number(record, "rows_factored"), 300, 0);
        if (record->next && strcmp(string(record->next, "strategy"), string(record, "strategy")) == 0) {
            ck_assert(number(record, "seconds") < number(record->next, "seconds"));
            continue;
        }
        /* The noise has variance 1/12, and the target 1/2 more. */
        NEAR(number(record, "rmse"), sqrt(1.0 / 7), 0.05);
        NEAR(number(record, "nlpd"), log(2 * M_PI * M_E / 7) / 2, 0.12);
        ends++;
    }
    ck_assert(ends == 3 && cJSON_GetArraySize(records) >= 6);

    record = last_of(records_of(run("acgp-bench tune %s --strategy staged --max-points 100 --json", path)));
    ck_assert(number(record, "rows_fitted") == 100 && number(record, "rows_factored") == 300);
    ck_assert(number(record, "lml") < number(last_of(records), "lml"));
    CONTAINS(run("acgp-bench tune %s --strategy exact --checkpoints 0", path).out, ",\"matern32(variance=");
}

TEST(synthetic_repeats_its_single_runs) {
    const char *command = "acgp-bench synthetic --rows 1500 --json";
    const cJSON *second = last_of(records_of(run("%s --seed 6 --repeats 2", command)));
    CLOSE(number(second, "lml"), number(json_of(run("%s --seed 7", command)), "lml"), 1e-12);
}

static const struct {
    const char *command, *words;
    int status;
} misuses[] = {
    {"acgp-bench evidence absent.csv", "absent.csv", 1},
    {"printf '1,2\\n3,4\\n' | acgp-bench tune -", "at least 3 rows", 1},
    {"printf '1,2\\n3,4\\n' | acgp-bench bounds - --log-lengthscales 1,x", "--log-lengthscales takes numbers",
     2},
    {"printf '1,2\\n3,4\\n' | acgp-bench bounds - --log-lengthscales 1000", "lengthscale", 2},
    {"printf '1,2\\n1,4\\n' | acgp-bench evidence - --noise 0", "not positive definite", 1},
};

LOOP_TEST(the_experiments_name_what_is_wrong, COUNT(misuses)) {
    outcome finished = run("%s", misuses[_i].command);
    CONTAINS(finished.err, misuses[_i].words);
    ck_assert_int_eq(finished.status, misuses[_i].status);
}

TEST(robustness_goes_round_its_families) {
    const cJSON *out = json_of(run("acgp-bench robustness --repeats 8 --rows 80 --starts 2 --json")), *record;
    int within = 0;
    cJSON_ArrayForEach(record, cJSON_GetObjectItem(out, "records")) within +=
        number(record, "nlpd") <= number(record, "reference_nlpd") + 0.1;
    ck_assert(number(out, "within") == within && within >= 7 && number(out, "pure_noise") == 1);
    const char *families = "";
    cJSON_ArrayForEach(record, cJSON_GetObjectItem(out, "records")) families =
        text("%s %s", families, string(record, "family"));
    ck_assert_str_eq(families, " cycles trend gaps idle two_scales field product noise");
}

TEST(the_audit_counts_each_problem_once_and_repeats_itself) {
    const char *command = "acgp-bench audit --check single --seed 3 --repeats 4 --json";
    const cJSON *out = json_of(run("%s", command)), *check = cJSON_GetObjectItem(out, "checks")->child;
    ck_assert(number(check, "problems") == 4 && number(out, "compared") + number(check, "flagged") == 4);
    ck_assert(number(check, "worst") > 0 && cJSON_IsTrue(cJSON_GetObjectItem(out, "passed")));
    CLOSE(number(cJSON_GetObjectItem(json_of(run("%s", command)), "checks")->child, "worst"),
          number(check, "worst"), 1e-3);
    CONTAINS(run("acgp-bench audit --check absent").err, "there is no check");
}

/* Its kernel is far too smooth for its rows, whose residuals therefore do not shrink. */
TEST(an_early_stop_allows_for_residuals_that_stay) {
    const cJSON *out = json_of(run("acgp-bench audit --check early-stop --seed 910040 --repeats 1 --json"));
    ck_assert_double_lt(number(cJSON_GetObjectItem(out, "checks")->child, "worst"), 1);
}

/* The evidence is a little for the constant, which a mixture would therefore give most of its weight. */
TEST(a_class_keeps_the_kernel_that_clearly_beats_a_constant) {
    const cJSON *out =
                    json_of(run("acgp-bench audit --check plain-classes --seed 8100228 --repeats 1 --json")),
                *check = cJSON_GetObjectItem(out, "checks")->child;
    ck_assert(number(check, "flagged") == 0 && number(check, "worst") < 0.1);
}

/* It multiplies by ones. */
TEST(the_product_is_right_and_is_counted_once_for_each_pair_of_rows) {
    cJSON *out = json_of(
        run("acgp-bench product --rows 300 --kernel '%s' --repeats 1 --json", oracle_kernels[2].expression));
    sample s = made_sample(300);
    long double total = 300 * 0.1;
    for (int64_t i = 0; i < 300; i++)
        for (int64_t j = 0; j < 300; j++)
            total += oracle_kernels[2].function(s.x + i * s.inputs, s.x + j * s.inputs, s.inputs);
    for (int i = 0; i < 2; i++) {
        const cJSON *found = cJSON_GetObjectItem(out, i ? "single" : "double");
        CLOSE(number(found, "gflops") * number(found, "seconds"), 56e-9 * 300 * 301 / 2, 1e-9);
        CLOSE(number(found, "total"), (double)total, i ? 1e-6 : 1e-12);
        ck_assert(number(found, "gemm_gflops") > 0);
    }
    CONTAINS(run("acgp-bench product --rows 300 --lengthscale 1,2").err, "8 inputs");
}

TEST(the_posterior_is_timed_beside_lapack_and_slides_without_drift) {
    cJSON *out = json_of(run("acgp-bench posterior --rows 60 --repeats 70 --json"));
    ck_assert(number(out, "rows") == 60 && number(out, "slides") == 70 && number(out, "drift") < 1e-10);
    const char *const keys[] = {"factor", "solve", "dpotrs", "solve_64", "dpotrs_64", "slide"};
    for (int i = 0; i < 6; i++)
        ck_assert_double_gt(number(cJSON_GetObjectItem(out, "seconds"), keys[i]), 0);
    CONTAINS(run("acgp-bench posterior --rows 60 --lengthscale 1,2").err, "8 inputs");
}

/* A factor of N rows takes N^3 / 3 operations, and the Titan RTX does 0.45e12 a second in double. */
TEST(the_timeline_prices_a_factor_by_its_operations) {
    const char *path = scratch_path("rows.csv");
    run("seq 4000 | sed 's/.*/&,1/' >%s", path);
    cJSON *out = json_of(run("acgp-bench timeline lml %s --rtol 0 --backend cpu --json", path));
    const cJSON *titan = cJSON_GetObjectItem(out, "modelled")->child, *v100 = titan->next;
    double factor = number(cJSON_GetObjectItem(titan, "device"), "algebra_in_double");
    ck_assert(cJSON_IsNull(cJSON_GetObjectItem(out, "measured_seconds")));
    ck_assert(factor > 64e9 / 3 / 0.45e12 && factor < 1.3 * 64e9 / 3 / 0.45e12 &&
              number(titan, "seconds") > factor);
    ck_assert_double_lt(number(cJSON_GetObjectItem(v100, "device"), "algebra_in_double"), factor / 4);
    run("acgp fit %s --no-optimize --neighbours 16 -o %s.model", path, path);
    const char *text =
        run("acgp-bench timeline predict %s.model %s --card v100 --backend cpu", path, path).out;
    CONTAINS(text, "V100 with 8 cores, modelled");
    CONTAINS(text, "card  search");
    CONTAINS(run("acgp-bench timeline predict %s", path).err, "predict MODEL FILE");
}

static const char *const hand_prices =
    "{\"prices\": {\"device\": \"a card\", \"single_speedup\": 32, \"double_rate\": 0.45e12, "
    "\"single_rate\": 12e12, "
    "\"bandwidth\": 550e9, \"bus_rate\": 12e9, \"launch_seconds\": 5e-6, \"allocation_seconds\": 1e-4, "
    "\"algebra_in_double\": 3, \"algebra_in_single\": 1, \"entries_in_double\": 1, \"entries_in_single\": 1, "
    "\"groups\": 1, \"search\": 1, \"vectors\": 1, \"copies\": 1}}";

/* Those are the Titan's, with algebra that takes three times as long. */
TEST(the_timeline_takes_its_prices_from_a_report) {
    const char *timeline =
                   "acgp-bench timeline lml " DATA_DIR "/small-train.csv --rtol 0 --backend cpu --prices",
               *report = write_text("report.md", text("# A report\r\n\r\n    %s\r\nMore.\r\n", hand_prices));
    const cJSON *slow =
        cJSON_GetObjectItem(json_of(run("%s %s --card titan-rtx --json", timeline, report)), "modelled")
            ->child;
    const cJSON *times[] = {cJSON_GetObjectItem(slow, "device"), cJSON_GetObjectItem(slow->next, "device")};
    CLOSE(number(times[0], "algebra_in_double"), 3 * number(times[1], "algebra_in_double"), 1e-12);
    CLOSE(number(times[0], "entries_in_double"), number(times[1], "entries_in_double"), 1e-12);
    CONTAINS(run("%s %s", timeline, report).out, "a card with 8 cores, modelled");
    CONTAINS(run("%s %s", timeline, write_text("cut", text("%.99s", hand_prices))).err,
             "no whole line of prices");
    CONTAINS(run("sed s/550e9/0/ %s | %s /dev/stdin", report, timeline).err, "positive \"bandwidth\"");
    ck_assert_int_eq(run("%s absent.md", timeline).status, 1);
}

/* A factor of N rows takes N^3 / 3 operations, and its inverse twice as many. */
TEST(kernels_counts_the_work_of_its_jobs_and_gives_prices_that_the_timeline_reads) {
    outcome measured = run("acgp-bench kernels --rows 512 --backend cpu --json");
    const cJSON *kernel;
    double algebra = 0;
    cJSON_ArrayForEach(kernel, cJSON_GetObjectItem(json_of(measured), "kernels")) {
        ck_assert(number(kernel, "seconds") > 0 && number(kernel, "calls") >= 1);
        if (strstr("gemm syrk trsm trmm potrf", string(kernel, "kernel")) &&
            !strcmp(string(kernel, "precision"), "single"))
            algebra += number(kernel, "operations");
    }
    CLOSE(algebra, pow(512, 3), 0.2);
    CONTAINS(run("acgp-bench timeline lml " DATA_DIR "/small-test.csv --backend cpu --prices %s",
                 write_text("prices", measured.out))
                 .out,
             "kernels with 8 cores, modelled");
}

TEST(a_drawn_table_follows_its_seed_and_has_the_noise_that_is_stated) {
    const char *first = scratch_path("first.npy"), *second = scratch_path("second.npy");
    run("acgp-bench draw 1 --rows 900 -o %s; acgp-bench draw 1 --rows 900 --seed 1 -o %s", first, second);
    ck_assert_int_eq(run("acgp-bench draw 1 --rows 900 -o /dev/stdout | cmp - %s", first).status, 0);
    ck_assert_int_eq(run("cmp %s %s", first, second).status, 1);
    double rmse, nlpd;
    OK(acgp_score(fitted(prior_of("se", NAN), data_from_file(first), NULL), data_from_file(second), &rmse,
                  &nlpd));
    NEAR(rmse, 0.1, 0.01);
    CONTAINS(run("acgp-bench draw many -o %s", first).err, "INPUTS is a count");
}
