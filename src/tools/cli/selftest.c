/* acgp selftest: the chosen back end against a closed form, and against the CPU. */
#include "tools/cli/commands.h"
#include "tools/cli/report.h"
#include "tools/cli/selftest_jobs.h"

#include <math.h>
#include <stdio.h>
#include <sys/utsname.h>

enum { MOST_NAMED_FAILURES = 8 };

typedef struct {
    job job;
    json out;
    int checks, failures;
    char failed[MOST_NAMED_FAILURES][256];
} selftest;

static void judge(selftest *t, const selftest_job *of, int quantity, acgp_precision precision, double value,
                  double expected) {
    double error = fabs(value - expected) / fmax(1, fabs(expected));
    bool passed = error <= fmax(of->tolerance, precision == ACGP_SINGLE ? 1e-3 : 1e-9);
    char line[sizeof *t->failed];
    snprintf(line, sizeof line, "%-7s %-29s %-10s error %.1e", precision_name(precision), of->name,
             selftest_quantity(of, quantity), error);
    if (!passed && t->failures < MOST_NAMED_FAILURES)
        snprintf(t->failed[t->failures], sizeof line, "%s", line);
    t->checks++;
    t->failures += !passed;
    if (t->job.json) {
        json_open(&t->out, NULL, '{');
        json_string(&t->out, "kernel", of->name);
        json_string(&t->out, "quantity", selftest_quantity(of, quantity));
        json_string(&t->out, "precision", precision_name(precision));
        json_number(&t->out, "error", error);
        json_boolean(&t->out, "passed", passed);
        json_close(&t->out, '}');
    } else if (!t->job.quiet || !passed) {
        printf("%-6s %s\n", passed ? "ok" : "FAILED", line);
        fflush(stdout);
    }
}

static void compute(selftest *t, const selftest_job *of, acgp_context *context, double *values) {
    if (!selftest_compute(of, context, values))
        job_fail(&t->job, "%s: %s", of->name, acgp_context_message(context));
}

static void run_checks(selftest *t, acgp_context *cpu, acgp_precision precision) {
    double values[MOST_QUANTITIES], expected[MOST_QUANTITIES];
    acgp_context_set_precision(t->job.context, precision);
    compute(t, &selftest_closed_form, t->job.context, values);
    judge(t, &selftest_closed_form, 0, precision, values[0], selftest_kalman_lml());
    for (const selftest_job *of = selftest_jobs; of->name; of++) {
        compute(t, of, t->job.context, values);
        compute(t, of, cpu, expected);
        for (int quantity = 0; selftest_quantity(of, quantity); quantity++)
            judge(t, of, quantity, precision, values[quantity], expected[quantity]);
    }
}

static void print_report(const selftest *t, const acgp_info *info) {
    struct utsname system;
    puts("\nIf you report a fault, paste this into it:\n\n```");
    report_machine_text(info);
    if (uname(&system) == 0)
        printf("system       %s %s, %s\n", system.sysname, system.release, system.machine);
    printf("selftest     %d of %d checks passed\n", t->checks - t->failures, t->checks);
    for (int i = 0; i < t->failures && i < MOST_NAMED_FAILURES; i++)
        printf("failed       %s\n", t->failed[i]);
    puts("```");
}

static void run_all(selftest *t, const acgp_info *info, acgp_context *cpu) {
    if (t->job.json) {
        json_open(&t->out, NULL, '{');
        report_machine_json(&t->out, info);
        json_open(&t->out, "checks", '[');
    } else if (!t->job.quiet) {
        puts("Against a closed form, and against one CPU thread in double:");
    }
    run_checks(t, cpu, ACGP_DOUBLE);
    run_checks(t, cpu, ACGP_SINGLE);
    if (t->job.json) {
        json_close(&t->out, ']');
        json_boolean(&t->out, "passed", !t->failures);
        json_close(&t->out, '}');
    } else if (!t->failures) {
        printf("The %s back end passed.\n", info->backend);
    }
    if (!t->job.json && (!t->job.quiet || t->failures))
        print_report(t, info);
    if (t->failures)
        job_fail(&t->job, "the %s back end failed %d checks; do not rely on it on this machine",
                 info->backend, t->failures);
}

int command_selftest(arguments *args) {
    selftest t = {0};
    const acgp_info *info;
    acgp_context *cpu = NULL;
    if (job_open(&t.job, args) && job_check(&t.job, acgp_context_create(&cpu)) &&
        job_check(&t.job, acgp_context_set_backend(cpu, ACGP_BACKEND_CPU)) &&
        job_check(&t.job, acgp_context_set_precision(cpu, ACGP_DOUBLE)) &&
        job_check(&t.job, acgp_context_set_threads(cpu, 1)) &&
        job_check(&t.job, acgp_context_info(t.job.context, &info)))
        run_all(&t, info, cpu);
    acgp_context_destroy(cpu);
    return job_close(&t.job);
}
