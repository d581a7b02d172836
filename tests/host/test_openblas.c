/* Living with OpenBLAS. This also runs on Debian's serial and OpenMP builds, where they are installed. */
#include "oracle.h"

#include "base/blas_gate.h"
#include "cpu/advice.h"

#include <cblas.h>
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

TEST(the_build_is_the_one_this_run_is_about) {
    const char *wanted = getenv("ACGP_TEST_OPENBLAS");
    const acgp_info *info;
    if (wanted)
        ck_assert_int_eq(openblas_get_parallel(),
                         strcmp(wanted, "serial") ? OPENBLAS_OPENMP : OPENBLAS_SEQUENTIAL);
    OK(acgp_context_set_threads(context, 2));
    OK(acgp_context_info(context, &info));
    ck_assert_int_eq(strstr(acgp_context_warning(context), "serial build") != NULL,
                     openblas_get_parallel() == OPENBLAS_SEQUENTIAL);
    OK(acgp_context_info(context, &info));
    ck_assert_str_eq(acgp_context_warning(context), "");
}

/* The linker sends the library's gemm through here. */
static atomic_int inside, most_inside, holding;
__typeof__(cblas_dgemm) __real_cblas_dgemm, __wrap_cblas_dgemm;

void __wrap_cblas_dgemm(enum CBLAS_ORDER order, enum CBLAS_TRANSPOSE ta, enum CBLAS_TRANSPOSE tb, blasint m,
                        blasint n, blasint k, double alpha, const double *a, blasint lda, const double *b,
                        blasint ldb, double beta, double *c, blasint ldc) {
    int now = ++inside;
    for (int most = most_inside; now > most && !atomic_compare_exchange_weak(&most_inside, &most, now);)
        continue;
    while (holding)
        usleep(10000);
    __real_cblas_dgemm(order, ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
    inside--;
}

typedef struct {
    acgp_prior *prior;
    acgp_data *data;
    double lml;
} guest;

static void *visit(void *argument) {
    guest *g = argument;
    acgp_result *result;
    g->lml = acgp_lml(g->prior, g->data, NULL, &result) ? NAN : acgp_result_summary(result)->lml;
    acgp_result_destroy(result);
    return NULL;
}

TEST(many_contexts_stay_within_the_buffers) {
    enum { GUESTS = 150 };
    sample s = make_sample(130, 2, 1);
    guest guests[GUESTS];
    pthread_t threads[GUESTS];
    for (int i = 0; i < GUESTS; i++) {
        context = new_context();
        guests[i] = (guest){prior_of(oracle_kernels[0].expression, 0.1), data_of(s)};
    }
    holding = true;
    for (int i = 0; i < GUESTS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, visit, &guests[i]), 0);
    for (int seen = -1; seen != inside; usleep(100000)) /* until all are in, or wait to be */
        seen = inside;
    holding = false;
    double expected = oracle_lml(oracle_kernels[0].function, s, 0.1);
    for (int i = 0; i < GUESTS; i++) {
        pthread_join(threads[i], NULL);
        CLOSE(guests[i].lml, expected, 1e-10);
    }
    ck_assert(most_inside >= 1);
    ck_assert_int_le(most_inside, blas_gate_width(openblas_get_config(), openblas_get_parallel()));
    ck_assert_int_eq(blas_gate_width("OpenBLAS 0.3.21 Zen MAX_THREADS=64", OPENBLAS_THREAD), 64);
    ck_assert_int_eq(blas_gate_width("OpenBLAS 0.3.21 Zen MAX_THREADS=8", OPENBLAS_OPENMP), 42);
    ck_assert_int_eq(blas_gate_width("OpenBLAS 0.3.21 Zen SINGLE_THREADED", OPENBLAS_SEQUENTIAL), 1);
}

TEST(the_hosts_thread_count_is_left_as_it_was) {
    int (*get)(void) = openblas_get_num_threads;
    void (*set)(int) = openblas_set_num_threads;
    if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        *(void **)&get = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
        *(void **)&set = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
    }
    set(7);
    int before = get();
    fitted(prior_of("se", NAN), data_of(make_sample(20, 1, 2)), NULL);
    ck_assert_int_eq(get(), before);
}

static const struct {
    const char *environment;
    int most;
} environments[] = {{"OMP_NUM_THREADS=1", 1},
                    {"OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=2", 1},
                    {"OMP_NUM_THREADS=1,4 OPENBLAS_NUM_THREADS=", 1},
                    {"OMP_NUM_THREADS=2", 2},
                    {"OPENBLAS_NUM_THREADS=0", 64},
                    {"OPENBLAS_NUM_THREADS=1000", 64}};

static double threads_under(const char *environment, const char *flags) {
    return number(
        json_of(run("env -u OMP_NUM_THREADS -u OPENBLAS_NUM_THREADS %s acgp info --backend cpu --json %s",
                    environment, flags)),
        "threads");
}

LOOP_TEST(the_environment_lowers_the_default_threads, COUNT(environments)) {
    CLOSE(threads_under(environments[_i].environment, ""), fmin(threads_under("", ""), environments[_i].most),
          0);
    CLOSE(threads_under(environments[_i].environment, "--threads 3"), 3, 0);
}

static const struct {
    blas_setting setting;
    const char *words;
} settings[] = {
    {{"OpenBLAS 0.3.21 ", "Prescott", .avx2 = true}, "OPENBLAS_CORETYPE=Haswell"},
    {{"OpenBLAS 0.3.24 ", "Prescott", .avx2 = true, .avx512 = true, .amx = true},
     "OPENBLAS_CORETYPE=SkylakeX"},
    {{"OpenBLAS 0.3.20 ", "Cooperlake", .avx2 = true, .avx512 = true, .amx = true}, "wrong results"},
    {{"OpenBLAS 0.3.20 ", "Haswell", .avx2 = true, .avx512 = true, .amx = true}, NULL},
    {{"OpenBLAS 0.3.20 ", "Cooperlake", .avx2 = true, .avx512 = true}, NULL},
    {{"OpenBLAS 0.3.21 ", "Prescott"}, NULL},
    {{"OpenBLAS 0.3.21 ", "Zen", .serial = true, .threads = 1, .avx2 = true}, NULL},
};

LOOP_TEST(a_slow_or_suspect_build_is_named, COUNT(settings)) {
    fault f = {0};
    advice_give(&settings[_i].setting, &f);
    if (settings[_i].words)
        CONTAINS(f.warning, settings[_i].words);
    else
        ck_assert_str_eq(f.warning, "");
}

TEST(the_command_warns_of_kernels_for_an_old_processor) {
    const char *said = run("OPENBLAS_CORETYPE=Prescott acgp info --backend cpu").err;
    ck_assert_int_eq(strstr(said, "OPENBLAS_CORETYPE") != NULL,
                     advice_setting(1).avx2 && strstr(blas_description(), "DYNAMIC_ARCH"));
}
