/* The vendor's own routines, timed on a ready matrix: what our times are measured against. */
#ifndef ACGP_BENCH_BASELINE_H
#define ACGP_BENCH_BASELINE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double potrf_seconds, gemm_gflops;
} baseline;

/* Returns NULL, or why it failed. */
typedef const char *baseline_fn(int64_t rows, bool single, int threads, baseline *out);

baseline_fn baseline_cpu;

/* A symmetric, diagonally dominant matrix with no zeros for a routine to skip. */
static inline double baseline_entry(int64_t i, int64_t j, int64_t rows) {
    return i == j ? 2 : (double)(1 + (i + j) % 7) / (8 * (double)rows);
}

#endif
