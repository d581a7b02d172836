/* acgp-bench speed: an exact run against the vendor's bare potrf, in one process. */
#include "baseline.h"
#include "commands.h"
#include "made_rows.h"

#include "tools/cli/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { CHECK_ROWS = 4096, PHASES = ACGP_PHASE_GRADIENT + 1 };

static const char *const phase_names[PHASES] = {"read",   "kernel", "solve",   "update",
                                                "factor", "bounds", "gradient"};

/* The best of the repeats. */
typedef struct {
    int64_t rows;
    acgp_precision precision;
    double lml, seconds, phase_seconds[PHASES];
    baseline bare;
    double check_lml, cpu_lml; /* of the first CHECK_ROWS rows, here and on the CPU; NaN on the CPU itself */
} timing;

static bool on_device(const acgp_info *info) {
    return strcmp(info->backend, "cuda") == 0;
}

/* Each run starts without buffers, so it pays for its pages as a first call does. */
static bool time_ours(job *j, bool profile, timing *t) {
    acgp_result *result;
    if (!job_check(j, acgp_options_set_profile(j->options, profile)) ||
        !job_check(j, acgp_lml(j->prior, j->data, j->options, &result)))
        return false;
    const acgp_summary *s = acgp_result_summary(result);
    for (int phase = 0; phase < PHASES && (profile || s->seconds < t->seconds); phase++)
        t->phase_seconds[phase] = acgp_result_seconds(result, phase);
    t->seconds = profile ? t->seconds : fmin(t->seconds, s->seconds);

    t->lml = s->lml;
    t->precision = s->precision;
    bool exact = s->stop == ACGP_STOP_EXACT;
    acgp_result_destroy(result);
    return (exact || job_fail(j, "not every row was factored; lower --rows")) &&
           job_check(j, acgp_context_release_memory(j->context));
}

static bool time_bare(job *j, const acgp_info *info, timing *t) {
    baseline bare;
    bool single = t->precision == ACGP_SINGLE;
    const char *failure = baseline_of(j->context, info, t->rows, single, &bare);
    if (failure)
        return job_fail(j, "%s", failure);
    t->bare = (baseline){.potrf_seconds = fmin(t->bare.potrf_seconds, bare.potrf_seconds),
                         .gemm_gflops = fmax(t->bare.gemm_gflops, bare.gemm_gflops)};
    return true;
}

static bool small_lml(job *j, int64_t rows, double *lml) {
    acgp_data *data = NULL;
    acgp_result *result = NULL;
    bool ok = job_check(j, acgp_options_set_tolerance(j->options, 0, 0)) &&
              job_check(j, acgp_data_from_callback(j->context, min64(rows, CHECK_ROWS), MADE_INPUTS,
                                                   made_rows, NULL, &data)) &&
              job_check(j, acgp_lml(j->prior, data, j->options, &result));
    *lml = ok ? acgp_result_summary(result)->lml : NAN;
    acgp_result_destroy(result);
    acgp_data_destroy(data);
    return ok;
}

/* This also loads the device's routines before anything is timed. */
static bool agrees_with_cpu(job *j, timing *t) {
    arguments args = *j->args;
    args.values[FLAG_BACKEND] = "cpu";
    args.values[FLAG_PRECISION] = "double";
    job cpu;
    bool ok = job_open(&cpu, &args) && small_lml(&cpu, t->rows, &t->cpu_lml) &&
              small_lml(j, t->rows, &t->check_lml);
    job_close(&cpu);
    double tolerance =
        flag_choice(j->args, FLAG_PRECISION, "double|single|auto", 0) == ACGP_SINGLE ? 1e-3 : 1e-9;
    return (ok && fabs(t->check_lml - t->cpu_lml) <= tolerance * fabs(t->cpu_lml)) ||
           job_fail(j, "the device gives %.12g where the CPU gives %.12g; run acgp selftest", t->check_lml,
                    t->cpu_lml);
}

static void print_json(const acgp_info *info, const timing *t) {
    json out = {0};
    json_open(&out, NULL, '{');
    report_machine_json(&out, info);
    json_string(&out, "precision", precision_name(t->precision));
    json_integer(&out, "rows", t->rows);
    json_number(&out, "lml", t->check_lml);
    json_number(&out, "cpu_lml", t->cpu_lml);
    json_number(&out, "timed_lml", t->lml);
    json_number(&out, "seconds", t->seconds);
    json_number(&out, "potrf_seconds", t->bare.potrf_seconds);
    json_number(&out, "ratio", t->seconds / t->bare.potrf_seconds);
    json_number(&out, "gemm_gflops", t->bare.gemm_gflops);
    json_open(&out, "phases", '{');
    for (int phase = 0; phase < PHASES; phase++)
        json_number(&out, phase_names[phase], t->phase_seconds[phase]);
    json_close(&out, '}');
    json_close(&out, '}');
}

static void print_text(const acgp_info *info, const timing *t) {
    double gigaflops = pow((double)t->rows, 3) / 3e9 * (t->phase_seconds[ACGP_PHASE_GRADIENT] > 0 ? 3 : 1),
           total = 0;
    report_machine_text(info);
    printf("\n%" PRId64 " rows, %d inputs, %s precision\n", t->rows, MADE_INPUTS,
           precision_name(t->precision));
    printf("gemm                   %7.1f GFLOP/s\n", t->bare.gemm_gflops);
    printf("bare potrf  %8.3f s %7.1f GFLOP/s\n", t->bare.potrf_seconds,
           pow((double)t->rows, 3) / 3e9 / t->bare.potrf_seconds);
    printf("libacgp     %8.3f s %7.1f GFLOP/s, %.3f times the bare potrf\n", t->seconds,
           gigaflops / t->seconds, t->seconds / t->bare.potrf_seconds);
    if (on_device(info))
        printf("On %d rows the device and the CPU differ by %.1e. The target is 1.15 times potrf at 32768 "
               "rows.\n",
               (int)min64(t->rows, CHECK_ROWS), fabs(t->check_lml / t->cpu_lml - 1));
    for (int phase = 0; phase < PHASES; phase++)
        total += t->phase_seconds[phase];
    for (int phase = 0; phase < PHASES; phase++)
        if (t->phase_seconds[phase] > 0)
            printf("  %-9s %8.3f s %7.1f%%\n", phase_names[phase], t->phase_seconds[phase],
                   100 * t->phase_seconds[phase] / total);
}

int command_speed(arguments *args) {
    job j;
    const acgp_info *info = NULL;
    timing t = {.seconds = INFINITY, .bare = {INFINITY, 0}, .check_lml = NAN, .cpu_lml = NAN};
    int64_t repeats = flag_count(args, FLAG_REPEATS, 1, 1);
    bool ok = job_open(&j, args) && job_check(&j, acgp_context_info(j.context, &info));
    if (ok && strcmp(info->backend, "mpi") == 0)
        ok = job_fail(&j, "there is no bare potrf to measure MPI against; time acgp lml --rtol 0 instead");
    t.rows = flag_count(args, FLAG_ROWS, 1, ok && on_device(info) ? 32768 : 16384);
    ok = ok && !args->bad && (!on_device(info) || agrees_with_cpu(&j, &t)) &&
         job_check(&j, acgp_options_set_tolerance(j.options, 0, 0)) &&
         job_check(&j, acgp_data_from_callback(j.context, t.rows, MADE_INPUTS, made_rows, NULL, &j.data));
    for (int64_t run = 0; ok && run < repeats; run++)
        ok = time_ours(&j, false, &t) && time_bare(&j, info, &t);
    if (ok && on_device(info)) /* phases need waits between them, which the timed runs must not have */
        ok = time_ours(&j, true, &t);
    if (ok)
        (j.json ? print_json : print_text)(info, &t);
    return job_close(&j);
}
