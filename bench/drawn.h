/* Seeded problems for the audit. Each has a kernel with known parameters, rows that suit it more or less, and
 * units of its own. */
#ifndef ACGP_BENCH_DRAWN_H
#define ACGP_BENCH_DRAWN_H

#include <stdbool.h>
#include <stdint.h>

enum { DRAWN_INPUTS = 30, DRAWN_TERMS = 3, DRAWN_ROWS = 8192, HELD_ROWS = 256, KERNEL_TEXT = 8192 };

typedef enum { SCATTERED, GRID, CLUSTERS, LINES, REPLICATES, DESIGNS } design;
typedef enum { GAUSSIAN, SPARSE, CAPPED, HEAVY_TAILED, TARGET_KINDS } target_kind;

typedef struct {
    const char *name;
    char joint; /* + or *, before the term */
    double variance, alpha, scales[DRAWN_INPUTS], periods[DRAWN_INPUTS];
} drawn_term;

/* The inputs lie in about (0, 1), and the signal has a variance of about 1. HELD_ROWS more follow the rows.
 */
typedef struct {
    uint64_t seed;
    int rows, inputs, term_count;
    design design;
    target_kind targets;
    drawn_term terms[DRAWN_TERMS];
    double noise;
    double units[DRAWN_INPUTS + 1], offsets[DRAWN_INPUTS + 1]; /* the target's are the last that are used */
    double x[DRAWN_ROWS + HELD_ROWS][DRAWN_INPUTS], y[DRAWN_ROWS + HELD_ROWS];
} drawn;

/* The rows are log-uniform between the two counts. DESIGNS has the design drawn too. */
void drawn_make(drawn *p, uint64_t seed, int least_rows, int most_rows, design wanted);
/* In a line, for people. */
void drawn_describe(const drawn *p, char *text, int room);

/* One way to write a problem down. The zero value is the way that it was drawn. */
typedef struct {
    bool other_rows, other_columns; /* in another order */
    bool plain_units;
} writing;

typedef struct {
    int rows, inputs;
    double x[(DRAWN_ROWS + HELD_ROWS) * DRAWN_INPUTS], y[DRAWN_ROWS + HELD_ROWS];
    char kernel[KERNEL_TEXT], form[64]; /* with its parameters, and without */
    double noise, mean, unit;
    bool dated; /* its first input */
} written;

void drawn_write(const drawn *p, writing way, written *out);

#endif
