/* acgp lml, acgp info and the benchmarks, as a user's script runs them. */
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
    {"acgp lml /nonexistent.csv", "cannot open /nonexistent.csv", 1},
    {"printf '1,2\\n3,4\\n5,6,7\\n' | acgp lml -", "line 3 has 3 fields", 1},
    {"printf '1,2\\n3,inf\\n' | acgp lml -", "line 2", 1},
    {"printf '1,2\\n1,2\\n' | acgp lml - --noise 0", "raise the noise", 1},
    {"gzip -c " TRAIN " | head -c 3000 | acgp lml -", "error", 1},
    {"ACGP_PLUGIN_DIR=/nonexistent acgp info --backend cuda", "no CUDA plug-in", 1},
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

TEST(speed_accounts_for_its_time) {
    cJSON *out = json_of(run("acgp-bench speed --rows 700 --backend cpu --json")), *phase;
    double total = 0;
    cJSON_ArrayForEach(phase, cJSON_GetObjectItem(out, "phases")) total += phase->valuedouble;
    ck_assert(total > 0 && total <= number(out, "seconds"));
    CLOSE(number(out, "ratio"), number(out, "seconds") / number(out, "potrf_seconds"), 1e-12);
}

TEST(the_cpu_passes_its_selftest) {
    CONTAINS(run("acgp selftest --backend cpu").out, "The cpu back end passed.");
}
