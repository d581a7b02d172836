/* Seeded regression problems of the kinds that lead a fit astray. */
#ifndef ACGP_BENCH_FAMILIES_H
#define ACGP_BENCH_FAMILIES_H

#include <stdbool.h>
#include <stdint.h>

enum { MOST_PROBLEM_INPUTS = 8, MOST_PROBLEM_ROWS = 2000, TEST_ROWS = 1000 };

/* Inputs are in (0, 1), and the test rows follow the training rows. */
typedef struct {
    const char *family;
    int rows, inputs;
    bool has_signal;
    double noise_deviation;
    double scales[MOST_PROBLEM_INPUTS]; /* those on which the function truly changes */
    double x[(MOST_PROBLEM_ROWS + TEST_ROWS) * MOST_PROBLEM_INPUTS], y[MOST_PROBLEM_ROWS + TEST_ROWS];
    double truth[MOST_PROBLEM_ROWS + TEST_ROWS]; /* y without its noise */
} problem;

/* The seeds go round the families. Rows are log-uniform from 50 to `most_rows`. */
void problem_draw(problem *p, uint64_t seed, int most_rows);

#endif
