/* The vendor's own routines, timed on a ready matrix: what our times are measured against. */
#ifndef ACGP_BENCH_BASELINE_H
#define ACGP_BENCH_BASELINE_H

#include <acgp/acgp.h>
#include <stdbool.h>
#include <string.h>

typedef struct {
    double potrf_seconds, gemm_gflops;
} baseline;

/* These return NULL, or why they failed. */
const char *baseline_cpu(int threads, int64_t rows, bool single, baseline *out);
const char *baseline_device(acgp_context *context, int64_t rows, bool single, baseline *out);
/* The least seconds that dpotrs takes in so many runs on the host. Infinite without the memory. */
double baseline_potrs(int threads, int64_t rows, int64_t columns, int runs);

static inline const char *baseline_of(acgp_context *context, const acgp_info *info, int64_t rows, bool single,
                                      baseline *out) {
    return strcmp(info->backend, "cuda") == 0 ? baseline_device(context, rows, single, out)
                                              : baseline_cpu(info->threads, rows, single, out);
}

#endif
