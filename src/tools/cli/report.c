#include "tools/cli/report.h"
#include "tools/cli/parameters.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const char *precision_name(acgp_precision precision) {
    return precision == ACGP_SINGLE ? "single" : "double";
}

static void put_parts(json *out, double logdet_lower, double logdet_upper, double quad_lower,
                      double quad_upper) {
    if (isnan(logdet_lower))
        return;
    json_number(out, "logdet_lower", logdet_lower);
    json_number(out, "logdet_upper", logdet_upper);
    json_number(out, "quad_lower", quad_lower);
    json_number(out, "quad_upper", quad_upper);
}

static void put_trace(json *out, const acgp_result *result) {
    json_open(out, "trace", '[');
    const acgp_check *check;
    for (int64_t i = 0; (check = acgp_result_check(result, i)); i++) {
        json_open(out, NULL, '{');
        json_integer(out, "s", check->rows_factored);
        json_integer(out, "rows_seen", check->rows_seen);
        json_integer(out, "neighbours", check->neighbours);
        json_integer(out, "iterations", check->iterations);
        json_number(out, "estimate", check->estimate);
        json_number(out, "lower", check->lower);
        json_number(out, "upper", check->upper);
        put_parts(out, check->logdet_lower, check->logdet_upper, check->quad_lower, check->quad_upper);
        json_number(out, "seconds", check->seconds);
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void print_gradient(const acgp_result *result) {
    printf("gradient  of %.10g, by the logarithm of each parameter (the mean and an angle: by themselves)\n",
           acgp_result_summary(result)->subset_lml);
    const acgp_parameter *p;
    for (int i = 0; (p = acgp_result_parameter(result, i)); i++) {
        printf("  %-9s %-12s", p->kernel, p->name);
        for (int d = 0; d < p->count; d++) {
            printf(" %.8g", p->gradient[d]);
            if (p->gradient_error)
                printf("+-%.2g", p->gradient_error[d]);
        }
        putchar('\n');
    }
}

void report_json(json *out, const acgp_result *result) {
    static const char *const stops[] = {"exact", "tolerance", "max_points"};
    const acgp_summary *s = acgp_result_summary(result);
    json_number(out, "lml", s->lml);
    json_number(out, "lower", s->lower);
    json_number(out, "upper", s->upper);
    put_parts(out, s->logdet_lower, s->logdet_upper, s->quad_lower, s->quad_upper);
    json_number(out, "subset_lml", s->subset_lml);
    json_number(out, "rounding", s->rounding);
    json_integer(out, "rows", s->rows);
    json_integer(out, "rows_factored", s->rows_factored);
    json_integer(out, "rows_seen", s->rows_seen);
    json_integer(out, "neighbours", s->neighbours);
    json_integer(out, "iterations", s->iterations);
    json_string(out, "method",
                s->iterations                ? "iterative"
                : s->neighbours              ? "neighbours"
                : s->stop == ACGP_STOP_EXACT ? "exact"
                                             : "probes");
    json_string(out, "stop", stops[s->stop]);
    json_string(out, "backend", s->backend);
    json_string(out, "precision", precision_name(s->precision));
    json_number(out, "seconds", s->seconds);
    if (acgp_result_parameter(result, 0))
        parameters_put(out, (listing){.result = result}, PART_GRADIENT);
    if (acgp_result_parameter(result, 0) && acgp_result_parameter(result, 0)->gradient_error)
        parameters_put(out, (listing){.result = result}, PART_GRADIENT_ERROR);
    put_trace(out, result);
}

void report_text(const job *j, const acgp_result *result) {
    static const char *const stops[] = {"exact", "within the tolerance", "stopped at the cap on rows"};
    const acgp_summary *s = acgp_result_summary(result);
    if (j->quiet) {
        printf("%.17g\n", s->lml);
        return;
    }
    printf("log p(y)  %.10g  (%s)\n", s->lml, stops[s->stop]);
    if (s->lower < s->upper)
        printf("interval  [%.10g, %.10g]\n", s->lower, s->upper);
    printf("rows      %" PRId64 " factored and %" PRId64 " seen, of %" PRId64 "\n", s->rows_factored,
           s->rows_seen, s->rows);
    if (s->neighbours)
        printf("estimate  from up to %d neighbours of each row\n", s->neighbours);
    if (s->iterations)
        printf("estimate  from %d iterations on all the rows\n", s->iterations);
    printf("time      %.3g s (%s, %s)\n", s->seconds, s->backend, precision_name(s->precision));
    if (acgp_result_parameter(result, 0))
        print_gradient(result);
}

void report_machine_json(json *out, const acgp_info *info) {
    json_string(out, "version", acgp_version());
    json_string(out, "backend", info->backend);
    json_string(out, "device", info->device);
    json_string(out, "libraries", info->libraries);
    json_string(out, "vector_path", info->vector_path);
    json_integer(out, "threads", info->threads);
    json_integer(out, "memory", (int64_t)info->memory);
    json_number(out, "single_speedup", info->single_speedup);
    json_string(out, "cuda_unavailable", info->cuda_unavailable);
}

void report_machine_text(const acgp_info *info) {
    printf("version      %s\nback end     %s\ndevice       %s\nlibraries    %s\n", acgp_version(),
           info->backend, info->device, info->libraries);
    printf("vector path  %s\nthreads      %d\n", info->vector_path, info->threads);
    printf("memory       %.1f GB, a factor of about %.0f rows in double\n", (double)info->memory / 1e9,
           100 * floor(sqrt((double)info->memory / 4) / 105));
    if (*info->cuda_unavailable)
        printf("CUDA         unavailable: %s\n", info->cuda_unavailable);
    if (info->single_speedup > 2.5)
        printf("precision    double is slow on this device; --precision single makes exact values and models "
               "up to %.0f times as fast\n",
               info->single_speedup);
}
