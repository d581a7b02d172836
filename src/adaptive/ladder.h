/* log p(y) from neighbours: each block of rows is conditioned on m earlier rows that are near it, and m
 * doubles from rung to rung.
 *
 * One rung, the base, has every block, so no row goes unseen. The steps from there to the top rung are
 * sampled on the first blocks of a random order, and the steps past the top are continued from the last two.
 */
#ifndef ACGP_LADDER_H
#define ACGP_LADDER_H

#include "adaptive/weights.h"
#include "solvers/vecchia/likelihood.h"

enum { RUNGS = 6, PILOT_RUNGS = 3, PILOT_BLOCKS = 48 };

static inline int rung_neighbours(int rung) {
    return 32 << rung;
}

typedef struct {
    int64_t rows, blocks;
    int rungs;             /* that may be used; 0 if there is no ladder */
    int axes;              /* of all the kernel's terms */
    double host_surcharge; /* the back end's */
    int64_t count[RUNGS];  /* of the blocks that each rung has so far */
    block_term *terms[RUNGS];
} ladder;

/* With nothing on it yet. */
ladder ladder_of(int64_t rows, int axes, double host_surcharge);

/* From the rung below, in nats a row. The variance is of one block, and on the high side. */
typedef struct {
    double logdet, quad, variance;
} ladder_step;

typedef struct {
    int base; /* the highest rung that has every block, or else 0 */
    int top;  /* -1 before the pilot */
    bool sees_all;
    ladder_step steps[RUNGS]; /* the base's is from nothing */
    ladder_step last, before; /* the top two, even if they are below the base */
    double quad;              /* at the top */
} ladder_reading;

ladder_reading ladder_read(const ladder *l);

/* The variances are in nats a row, squared. */
typedef struct {
    double value, drift_variance;
    double decay;         /* of the steps, from one rung to the next */
    double tail_variance; /* what one block of the last step gives those that are continued */
} ladder_estimate;

ladder_estimate ladder_judge(const ladder *l, const ladder_reading *r, const rule_weights *w);
/* The sampling variance of a mean of `count` blocks, each of unit variance. */
static inline double ladder_sampling_share(const ladder *l, int64_t count) {
    return 1 / (double)count - 1 / (double)l->blocks;
}
double ladder_sampling_variance(const ladder *l, const ladder_reading *r, const ladder_estimate *e);

/* What a plan may spend, in operations in double. */
typedef struct {
    double stake; /* in all, while success is in doubt */
    double rival; /* from here on: what the other way would cost */
} ladder_budget;

/* What it has cost, or would with so many blocks on each rung. */
double ladder_cost(const ladder *l, const int64_t count[RUNGS]);
/* Whether to climb on towards the variance that is `allowed`, and to how many blocks on each rung. */
bool ladder_plan(const ladder *l, const ladder_reading *r, const ladder_estimate *e, double allowed,
                 ladder_budget budget, int64_t wanted[RUNGS]);

#endif
