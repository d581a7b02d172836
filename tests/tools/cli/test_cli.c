/* The acgp command, as a user's script runs it. */
#include "support.h"

#define TRAIN DATA_DIR "/small-train.csv"
#define MODEL "--kernel se --lengthscale 0.9,2.5,1.6 --variance 1.3 --noise 0.05 --rtol 0 --json"

static const char *const same_data[] = {
    "acgp lml " TRAIN " " MODEL,
    "gzip -c " TRAIN " | acgp lml - " MODEL,
    "tail -n +2 " TRAIN " | acgp lml - --threads 1 --seed 5 " MODEL,
    "awk -F, '{print $4 \",\" NR \",\" $1 \",\" $2 \",\" $3}' " TRAIN
    " | acgp lml - --target y --ignore 2 " MODEL,
};

LOOP_TEST(lml_reads_the_reference_file, COUNT(same_data)) {
    outcome finished = run("%s", same_data[_i]);
    cJSON *out = json_of(finished);
    CLOSE(number(out, "lml"), 3.2878660349852, 1e-10);
    CLOSE(number(out, "rows"), 600, 0);
    ck_assert_str_eq(string(out, "stop"), "exact");
    ck_assert_str_eq(finished.err, "");
}

TEST(standardize_uses_the_population_deviation) {
    /* The inputs become (-1, 0) and (1, 0), and the targets -1 and 1. */
    cJSON *out = json_of(run("printf '10,7,3\\n30,7,9\\n' | acgp lml - --standardize --kernel ou --json"));
    CLOSE(number(out, "lml"), -1 / (1.1 - exp(-2)) - log(1.21 - exp(-4)) / 2 - log(2 * M_PI), 1e-13);
}

TEST(the_trace_and_the_cap) {
    outcome finished =
        run("acgp lml " TRAIN " " MODEL " --rule paper --block-size 100 --no-shuffle --max-points 200");
    cJSON *out = json_of(finished), *check = cJSON_GetArrayItem(cJSON_GetObjectItem(out, "trace"), 1);
    ck_assert_str_eq(string(out, "stop"), "max_points");
    CONTAINS(finished.err, "warning: stopped at 200 of 600 rows");
    CLOSE(number(check, "s"), 200, 0);
    CLOSE(number(check, "quad_upper"), 532.7891652887608, 1e-10);
    CLOSE(number(out, "lower"), number(check, "lower"), 0);
}

TEST(a_terminal_sees_the_interval) {
    CONTAINS(run("script -qec 'acgp lml " TRAIN " --block-size 100 --rtol 0' /dev/null </dev/null").out,
             "\r200 factored");
}

static const struct {
    const char *command, *words;
    int status;
} failures[] = {
    {"acgp", "usage", 2},
    {"acgp lml", "FILE", 2},
    {"acgp lml " TRAIN " --frobnicate", "--frobnicate is not a flag", 2},
    {"acgp lml " TRAIN " --rtol", "needs a value", 2},
    {"acgp lml " TRAIN " --rtol 1%", "takes a number", 2},
    {"acgp lml " TRAIN " --noise -1", "noise is -1", 2},
    {"acgp lml " TRAIN " --lengthscale 1,2", "2 values for 3 inputs", 2},
    {"acgp lml " TRAIN " --backend tpu", "auto|cpu|cuda", 2},
    {"acgp info --kernel se", "does not take --kernel", 2},
    {"acgp lml /nonexistent.csv", "/nonexistent.csv: cannot open it", 1},
    {"printf '1,2\\n3,4\\n5,6,7\\n8,9\\n' | acgp lml -", "line 3 has 3 fields", 1},
    {"printf '1,2\\n3,inf\\n' | acgp lml -", "line 2", 1},
    {"printf '1,2\\n1,2\\n' | acgp lml - --noise 0", "raise the noise", 1},
    {"gzip -c " TRAIN " | head -c 3000 | acgp lml -", "cut short", 1},
    {"ACGP_PLUGIN_DIR=/nonexistent acgp info --backend cuda", "no CUDA plug-in", 1},
    {"acgp fit " TRAIN, "needs -o", 2},
    {"acgp fit " TRAIN " -o /nonexistent/model", "cannot write /nonexistent/model", 1},
    {"acgp fit " TRAIN " -o /dev/null --fix period", "no parameter \"period\"", 2},
    {"acgp fit " TRAIN " -o /dev/null --bounds noise=1", "NAME=LOWER:UPPER", 2},
    {"acgp show " TRAIN, "not a libacgp model", 1},
    {"acgp info >/dev/full", "cannot write", 1},
    {"ACGP_VECTOR_PATH=sse9 acgp info --backend cpu", "ACGP_VECTOR_PATH", 1},
};

LOOP_TEST(failures_have_their_status_and_cause, COUNT(failures)) {
    outcome finished = run("%s", failures[_i].command);
    CONTAINS(finished.err, failures[_i].words);
    ck_assert_int_eq(finished.status, failures[_i].status);
    ck_assert_str_eq(finished.out, "");
}

TEST(info_describes_the_cpu) {
    cJSON *out = json_of(run("acgp info --backend cpu --threads 3 --json"));
    CONTAINS(string(out, "libraries"), "OpenBLAS");
    CLOSE(number(out, "threads"), 3, 0);
}

TEST(the_cpu_passes_its_selftest) {
    const char *out = run("acgp selftest --backend cpu").out;
    CONTAINS(out, "The cpu back end passed.");
    CONTAINS(out, "ok     single  iterations");
    CONTAINS(strstr(out, "paste this"), "selftest     98 of 98 checks passed\n```\n");
}

TEST(the_gradient_has_its_keys) {
    const cJSON *got = cJSON_GetObjectItem(json_of(run("acgp lml " TRAIN " --gradient " MODEL)), "gradient");
    const cJSON *expected = cJSON_GetObjectItem(reference(0), "gradient");
    CLOSE(number(got, "variance"), number(expected, "variance"), 1e-9);
    CLOSE(number(got, "noise"), number(expected, "noise"), 1e-9);
    CLOSE(element(got, "lengthscale", 2), element(expected, "lengthscale", 2), 1e-9);
}

TEST(fit_predict_score_and_show) {
    const char *model = scratch_path("model"), *out = scratch_path("out.csv"),
               *test = DATA_DIR "/small-test.csv";
    cJSON *fit = json_of(
        run("acgp fit " TRAIN
            " -o %s --no-optimize --kernel se --lengthscale 0.9,2.5,1.6 --variance 1.3 --noise 0.05 --json",
            model));
    CLOSE(number(fit, "lml"), number(reference(0), "lml"), 1e-10);
    ck_assert_int_eq(run("acgp predict %s %s --latent -o %s", model, test, out).status, 0);
    char *at = read_bytes(out, NULL);
    ck_assert(strncmp(at, "mean,std\n", 9) == 0);
    CLOSE(strtod(at + 9, &at), element(reference(0), "mean", 0), 1e-10);
    CLOSE(strtod(at + 1, &at), element(reference(0), "latent_std", 0), 1e-10);

    double error = 0.05134 - element(reference(0), "mean", 0),
           variance = 0.05 + pow(element(reference(0), "latent_std", 0), 2);
    cJSON *score = json_of(run("acgp score %s %s --max-rows 1 --json", model, test));
    CLOSE(number(score, "rmse"), fabs(error), 1e-10);
    CLOSE(number(score, "nlpd"), (error * error / variance + log(2 * M_PI * variance)) / 2, 1e-9);
    ck_assert_str_eq(string(json_of(run("acgp show %s --json", model)), "kernel"),
                     "se(variance=1.3,lengthscale=[0.9,2.5,1.6])");
    CONTAINS(run("acgp show %s", model).out, "x3");
}

TEST(what_fit_reports_reproduces_its_value) {
    cJSON *fit = json_of(run("acgp fit " TRAIN " --max-rows 200 --kernel 'se+linear(columns=2)' -o %s --json",
                             scratch_path("model")));
    cJSON *lml =
        json_of(run("acgp lml " TRAIN " --max-rows 200 --kernel '%s' --noise %.17g --mean %.17g --json",
                    string(fit, "kernel"), number(fit, "noise"), number(fit, "mean")));
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(fit, "converged")));
    CLOSE(number(lml, "lml"), number(fit, "lml"), 1e-9);
}

/* Which table makes it try depends on the processor's rounding. */
LOOP_TEST(the_optimiser_never_prints, 2) {
    const char *const tables[] = {"16,5 5,9 6,6 3,14 3,11 19,18", "7,4 9,14 2,19 9,3 12,12 17,18"};
    outcome finished = run("echo %s | tr ' ' '\\n' | acgp fit - -o /dev/null "
                           "--kernel linear+constant --noise 1e-10 --fix noise --json --threads 1",
                           tables[_i]);
    CLOSE(number(json_of(finished), "rows"), 6, 0);
    ck_assert_str_eq(run("nm -D ../libacgp.so | grep -o -e gfortran -e setulb -e acgp_version").out,
                     "acgp_version\n");
}

TEST(several_targets_from_a_file) {
    const char *table = scratch_path("table"), *model = scratch_path("model");
    run("awk 'BEGIN { print \"a,x,b\"; for (i = 0; i < 60; i++) print sin(i / 5) + (1 + sin(i * i)) / 25 "
        "\",\" i \",\" "
        "900 * cos(i / 5) + 50 + 40 * cos(i * i) }' >%s",
        table);
    const cJSON *verdicts =
        cJSON_GetObjectItem(json_of(run("acgp fit %s --target a,b -o %s --json", table, model)), "verdicts");
    ck_assert(number(verdicts->child, "rmse") < 0.05 && number(verdicts->child->next, "rmse") < 45);
    double a, a_std, b, b_std;
    outcome predicted = run("echo 10 | acgp predict %s -", model);
    ck_assert_int_eq(
        sscanf(predicted.out, "mean_a,std_a,mean_b,std_b\n%lf,%lf,%lf,%lf", &a, &a_std, &b, &b_std),
        4); // NOLINT(cert-err34-c)
    ck_assert(fabs(a - sin(2) - 0.04) < a_std && fabs(b - 900 * cos(2) - 50) < b_std && b_std < 60);
    const cJSON *scored =
        cJSON_GetObjectItem(json_of(run("acgp score %s %s --json", model, table)), "targets")->child->next;
    ck_assert(strcmp(string(scored, "target"), "b") == 0 && number(scored, "rmse") > 15 &&
              number(scored, "rmse") < 35);
    CONTAINS(run("acgp fit %s --target a,a -o %s", table, model).err, "named twice");
}
