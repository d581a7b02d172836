/* The library as a guest in a process: threads, fork, locale and limits. */
#include "support.h"

#include "base/machine.h"
#include "base/shuffle.h"
#include "gp/kernel/kernel.h"

#include <cblas.h>
#include <dirent.h>
#include <float.h>
#include <locale.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

static int thread_count(void) {
    DIR *tasks = opendir("/proc/self/task");
    int count = -2;
    while (readdir(tasks))
        count++;
    closedir(tasks);
    return count;
}

typedef struct {
    int threads, blas_threads;
} census;

static int take_census(void *user, const acgp_check *check) {
    (void)check;
    *(census *)user = (census){thread_count(), openblas_get_num_threads()};
    return 0;
}

/* How many threads the library adds while it works. */
static int extra_threads(void) {
    census during = {0};
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_progress(options, take_census, &during));
    openblas_set_num_threads(2);
    int before = thread_count();
    lml_of(prior_of("se", 0.1), data_of(make_sample(1000, 2, 1)), options);
    ck_assert_int_eq(during.blas_threads, 1);
    ck_assert_int_eq(openblas_get_num_threads(), 2);
    return during.threads - before;
}

LOOP_TEST(hard_case_16_the_thread_count_is_obeyed, 3) {
    OK(acgp_context_set_threads(context, _i + 1));
    ck_assert_int_eq(extra_threads(), _i);
}

TEST(hard_case_16_a_process_confined_to_one_cpu) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, &one), 0);
    ck_assert_int_eq(extra_threads(), 0);
}

TEST(any_number_of_threads_gives_the_same_value) {
    acgp_data *data = data_of(make_sample(1301, 3, 2));
    OK(acgp_context_set_threads(context, 1));
    double alone = lml_of(prior_of("ou", 0.1), data, options_of(0, 0))->lml;
    for (int threads = 3; threads < 40; threads *= 2) {
        OK(acgp_context_set_threads(context, threads));
        CLOSE(lml_of(prior_of("ou", 0.1), data, options_of(0, 0))->lml, alone, 1e-12);
    }
}

TEST(hard_case_17_compute_fork_and_compute_in_the_child) {
    acgp_data *data = data_of(make_sample(800, 2, 3));
    acgp_prior *prior = prior_of("se", 0.1);
    acgp_options *options = options_of(0, 0);
    double parent = lml_of(prior, data, options)->lml;
    pid_t child = fork();
    if (child == 0) {
        acgp_result *result;
        alarm(60);
        _exit(acgp_lml(prior, data, options, &result) || acgp_result_summary(result)->lml != parent);
    }
    int status;
    ck_assert(waitpid(child, &status, 0) == child && status == 0);
}

TEST(subnormal_arithmetic_is_left_on) {
    lml_of(prior_of("se", 0.1), data_of(make_sample(400, 2, 3)), NULL);
    volatile double tiny = DBL_MIN;
    ck_assert(tiny / 4 > 0);
}

TEST(hard_case_21_a_decimal_comma_locale) {
    const char *expression = "se(variance=1.5,lengthscale=[0.25,2.5,1.5])",
               *file = DATA_DIR "/small-train.csv";
    double plain = lml_of(prior_of(expression, 0.1), data_from_file(file), NULL)->lml;
    ck_assert_int_eq(run("localedef -i de_DE -f ISO-8859-1 %s", scratch_path("comma")).status, 0);
    char *folder = (char *)scratch_path("comma"), *name = strrchr(folder, '/');
    *name++ = '\0';
    setenv("LOCPATH", folder, 1);
    ck_assert(setlocale(LC_ALL, name));
    unsetenv("LOCPATH");
    ck_assert_double_eq(lml_of(prior_of(expression, 0.1), data_from_file(file), NULL)->lml, plain);
    FAILS(acgp_prior_set_noise(prior_of("se", 1), -0.5), ACGP_ERROR_ARGUMENT, "-0.5");
    kernel parsed = {0};
    fault f = {0};
    ck_assert(kernel_parse(&parsed, expression, &f));
    ck_assert_str_eq(keep(kernel_format(&parsed, &f), free), expression);
    kernel_free(&parsed);
    ck_assert_str_eq(text("%.1f", 0.5), "0,5");
}

static const char *const cgroups[] = {
    "echo 0::/a/b >proc/self/cgroup; mkdir -p $G/a/b; echo max >$G/a/b/memory.max; echo 5000 "
    ">$G/a/memory.max;"
    "echo 3000 >$G/a/memory.current; printf 'anon 1\\ninactive_file 100\\nactive_file 400\\n' "
    ">$G/a/memory.stat",
    "echo 4:memory:/hidden >proc/self/cgroup; mkdir -p $G/memory; echo 4000 >$G/memory/memory.limit_in_bytes;"
    "echo 3500 >$G/memory/memory.usage_in_bytes;"
    "printf 'total_inactive_file 300\\ntotal_active_file 1700\\n' >$G/memory/memory.stat",
};

LOOP_TEST(cgroup_limits_count, COUNT(cgroups)) {
    const char *root = scratch_path("root");
    ck_assert_int_eq(
        run("mkdir -p %s/proc/self && cd %s && echo 'MemAvailable:  100 kB' >proc/meminfo", root, root)
            .status,
        0);
    ck_assert_uint_eq(machine_free_bytes_under(root), 102400);
    ck_assert_int_eq(run("cd %s; G=sys/fs/cgroup; %s", root, cgroups[_i]).status, 0);
    ck_assert_uint_eq(machine_free_bytes_under(root), 2500);
}

TEST(the_shuffle_is_a_permutation_that_mixes) {
    const int64_t counts[] = {1, 2, 3, 16, 17, 1000, 4097};
    for (int i = 0; i < COUNT(counts); i++) {
        double *seen = doubles(counts[i]);
        for (int64_t j = 0; j < counts[i]; j++)
            ck_assert(seen[shuffle_at(shuffle_make(counts[i], i, true), j)]++ == 0);
    }
    const int64_t large[] = {1000000000000, INT64_MAX};
    for (int i = 0; i < COUNT(large); i++) {
        double mean = 0;
        for (int64_t j = 0; j < 10000; j++)
            mean += (double)shuffle_at(shuffle_make(large[i], 7, true), j) / (double)large[i] / 10000;
        NEAR(mean, 0.5, 0.012); /* four standard errors */
    }
    ck_assert(shuffle_at(shuffle_make(1000, 1, true), 0) != shuffle_at(shuffle_make(1000, 2, true), 0));
}
