/* Memory, disks and signals going wrong. The linker sends the library's allocations through the wrappers
 * here. */
#include "support.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define TRAIN DATA_DIR "/small-train.csv"

void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
void __real_free(void *memory);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *memory, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size);
void __wrap_free(void *memory);

static volatile long calls, failing_call, live;

void *__wrap_calloc(size_t count, size_t size) {
    void *memory = ++calls == failing_call ? NULL : __real_calloc(count, size);
    live += memory != NULL;
    return memory;
}

void *__wrap_realloc(void *memory, size_t size) {
    void *moved = ++calls == failing_call ? NULL : __real_realloc(memory, size);
    live += moved && !memory;
    return moved;
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
    int error = ++calls == failing_call ? ENOMEM : __real_posix_memalign(memory, alignment, size);
    live += !error;
    return error;
}

void __wrap_free(void *memory) {
    live -= memory != NULL;
    __real_free(memory);
}

typedef struct {
    const char *table, *model_path;
    acgp_context *context;
    acgp_reader *reader;
    acgp_data *data, *points;
    acgp_prior *prior;
    acgp_options *options;
    acgp_result *result;
    acgp_model *model, *loaded;
    double out[4][64];
    int neighbours;
} job;

enum { STEPS = 23 };

static acgp_status step(job *j, int index) {
    const char *const *names;
    switch (index) { // clang-format off
    case 0: return acgp_context_create(&j->context);
    case 1: return acgp_context_set_backend(j->context, ACGP_BACKEND_CPU);
    case 2: return acgp_reader_create(j->context, &j->reader);
    case 3: return acgp_reader_set_target(j->reader, "y") ? ACGP_ERROR_MEMORY : acgp_reader_set_encoding(j->reader, "windows-1252");
    case 4: return acgp_reader_read(j->reader, j->table, &j->data);
    case 5: return acgp_prior_create(j->context, "(se+linear)*ou(columns=[1,2])", &j->prior);
    case 6: return acgp_prior_set_lengthscale(j->prior, 1, (double[]){2});
    case 7: return acgp_options_create(j->context, &j->options);
    case 8: return acgp_options_set_gradient(j->options, 1) | acgp_options_set_neighbours(j->options, j->neighbours);
    case 9: return acgp_lml(j->prior, j->data, j->options, &j->result);
    case 10: return acgp_prior_fix(j->prior, "lengthscale");
    case 11: return acgp_prior_fix(j->prior, "variance");
    case 12: return acgp_fit(j->prior, j->data, j->options, &j->model);
    case 13: return acgp_model_save(j->model, j->model_path);
    case 14: return acgp_model_load(j->context, j->model_path, &j->loaded);
    case 15: return acgp_model_names(j->loaded, &names);
    case 16: return acgp_reader_read_for_model(j->reader, j->table, j->loaded, 1, &j->points);
    case 17: return acgp_model_add_rows(j->loaded, j->points);
    case 18: return acgp_predict_gradient(j->loaded, j->points, ACGP_HOST, j->out[0], j->out[1]);
    case 19: return acgp_sample(j->loaded, j->points, 2, 0, ACGP_HOST, j->out[1]);
    case 20: return acgp_predict_covariance(j->loaded, j->points, ACGP_HOST, j->out[1]);
    case 21: return acgp_leave_one_out(j->loaded, ACGP_HOST, j->out[2], NULL);
    default: return acgp_score(j->loaded, j->points, &j->out[3][0], &j->out[3][1]);
    } // clang-format on
}

/* A step that fails must say why, and work when it is tried again. Returns a number that depends on every
 * step. */
static double whole_job(job j, int *failures) {
    for (int index = 0; index < STEPS; index++) {
        acgp_status status = step(&j, index);
        if (status && (status != ACGP_ERROR_MEMORY ||
                       (j.context && !strstr(acgp_context_message(j.context), "memory")) || step(&j, index)))
            ck_abort_msg("allocation %ld, in step %d: %s", failing_call, index,
                         acgp_context_message(j.context));
        *failures += status != ACGP_OK;
    }
    double digest =
        acgp_result_summary(j.result)->lml + j.out[0][0] + j.out[1][1] + j.out[2][0] + j.out[3][1];
    acgp_model_destroy(j.loaded);
    acgp_model_destroy(j.model);
    acgp_result_destroy(j.result);
    acgp_options_destroy(j.options);
    acgp_prior_destroy(j.prior);
    acgp_data_destroy(j.points);
    acgp_data_destroy(j.data);
    acgp_reader_destroy(j.reader);
    acgp_context_destroy(j.context);
    return digest;
}

LOOP_TEST(every_allocation_failing_in_turn, 2) {
    job j = {write_text("table", "x;c;y\n1,500;\xe4;1\n2;b;NA\n0,5;b;2\n3;\xe4;-1\n"), scratch_path("model")};
    j.neighbours = 2 * _i;
    int failures = 0;
    long before = calls;
    double expected = whole_job(j, &failures);
    long total = calls - before;
    for (long victim = 1; victim <= total; victim++) {
        long held = live;
        failing_call = calls + victim;
        double digest = whole_job(j, &failures);
        if (live != held || fabs(digest - expected) > 1e-9)
            ck_abort_msg("allocation %ld: %ld leaks, and %g for %g", victim, live - held, digest, expected);
    }
    ck_assert(total > 200 && failures > total * 8 / 10); /* the pool gets over some by freeing idle buffers */
}

static const char *saved_model(void) {
    const char *path = scratch_path("model");
    ck_assert_int_eq(
        run("acgp fit " TRAIN " --no-optimize --max-rows 5 -o %s && cp %s %s.old", path, path, path).status,
        0);
    return path;
}

TEST(a_full_disk_leaves_the_old_model_whole) {
    const char *path = saved_model();
    outcome finished = run("ulimit -f 8; acgp fit " TRAIN " --no-optimize -o %s", path);
    CONTAINS(finished.err, "any file that was there is unchanged");
    CONTAINS(finished.out, "lengthscale");
    ck_assert_int_eq(finished.status, 1);
    ck_assert_int_eq(run("cmp %s %s.old && ! ls %s.*.tmp", path, path, path).status, 0);
    ck_assert_int_eq(run("acgp predict %s " TRAIN " -o /dev/full", path).status, 1);
}

/* The signal for a file that is too large kills the child in the middle of its write. */
TEST(a_kill_while_saving_leaves_the_old_model_whole) {
    const char *path = saved_model();
    acgp_model *model = conditioned(prior_of("se", 0.1), data_from_file(TRAIN));
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){5000, 5000});
        signal(SIGXFSZ, SIG_DFL);
        _exit(acgp_model_save(model, path));
    }
    int status;
    ck_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status));
    ck_assert_int_eq(run("cmp %s %s.old", path, path).status, 0);
}

TEST(an_output_never_replaces_an_input) {
    const char *model = saved_model(), *table = scratch_path("table"), *alias = scratch_path("alias");
    run("cp " TRAIN " %s; ln -s %s %s", table, table, alias);
    CONTAINS(run("acgp fit %s -o %s", table, alias).err, "is also an input");
    CONTAINS(run("acgp fit - -o %s <%s", table, table).err, "is also an input");
    CONTAINS(run("acgp predict %s %s -o %s", model, table, model).err, "is also an input");
    ck_assert_int_eq(run("cmp %s " TRAIN " && cmp %s %s.old", table, model, model).status, 0);
}

TEST(a_closed_pipe_ends_quietly) {
    outcome finished = run("yes 1,2,3 | head -n 50000 | acgp predict %s - | head -n 1", saved_model());
    ck_assert_str_eq(finished.out, "mean,std\n");
    ck_assert_str_eq(finished.err, "");
}

/* The fit would take minutes. The signal is sent once the program has installed its handler. The shell
 * that becomes it has one too, so the name is checked first. */
TEST(ctrl_c_leaves_the_old_model_and_saves_a_partial_one) {
    const char *table = scratch_path("table"), *model = write_text("model", "the old one");
    run("awk 'BEGIN { srand(1); for (i = 0; i < 6000; i++) { x = 6 * rand(); print x \",\" sin(x) + rand() } "
        "}' >%s",
        table);
    outcome finished = run("acgp fit %s --strategy exact -o %s --json & "
                           "until grep -q acgp /proc/$!/comm && grep -q '^SigCgt.*[2367abef]$' "
                           "/proc/$!/status; do sleep 0.02; done; kill -INT $!; wait $!",
                           table, model);
    ck_assert_int_eq(finished.status, 130);
    CONTAINS(finished.err, "interrupted");
    CONTAINS(finished.err, text("saved as %s.partial", model));
    ck_assert_str_eq(read_bytes(model, NULL), "the old one");
    ck_assert(cJSON_IsFalse(cJSON_GetObjectItem(parse_json(finished.out), "converged")));
    outcome shown = run("acgp show %s.partial --json", model);
    CONTAINS(shown.err, "the model is partial");
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(json_of(shown), "partial")));
    ck_assert_double_ge(number(json_of(shown), "rows_factored"), 256);
}
