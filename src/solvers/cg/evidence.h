/* log p(y) by iterations, with an interval.
 *
 * y'K^-1 y = (P y)'A^-1 (P y), and log det K = log det (P'P)^-1 + tr log A. That trace is the mean of z'(log
 * A) z over probes z of random signs. Most of its scatter is shared by a control variate whose mean is known,
 * and is regressed away. */
#ifndef ACGP_SOLVERS_CG_EVIDENCE_H
#define ACGP_SOLVERS_CG_EVIDENCE_H

#include "solvers/cg/conjugate.h"

enum { MOST_PROBE_BUNDLES = 128 };

typedef struct {
    double control; /* less its mean */
    bracket logarithm;
} probe_value;

/* It may not be moved once it is open. */
typedef struct {
    linear_system system;
    uint64_t seed;
    /* The first has the first target and probes. Further targets fill the others. */
    conjugate **solves;
    int solve_count, targets;
    int probe_count;
    probe_value *probes;
} evidence;

/* The system is to be given its precision and its watch before anything is solved. Safe to close after a
 * failure. */
void evidence_open(evidence *v, const preconditioner_blocks *l, const acgp_prior *prior, uint64_t seed);
void evidence_close(evidence *v);

typedef struct {
    double absolute, relative; /* in nats, and as a share of log p(y); the wider counts */
    double errors; /* unless it is 0: what is open may have up to twice that, less so many standard errors */
    bool targets_only; /* the probes need not have converged */
} solve_goal;

/* Goes on with the solves until they leave so little open. */
solve_end evidence_solve(evidence *v, solve_goal goal);
/* Forgets the solves, and turns to double. Returns false if that is what it had. */
bool evidence_turn_to_double(evidence *v);
void evidence_check(evidence *v);
/* Adds a bundle of probes, which is to leave so many nats open. */
solve_end evidence_probe(evidence *v, double open);

/* All in nats. The interval's half-width is the sum of the last two and some standard errors. */
typedef struct {
    double lml;       /* in the middle of the interval */
    double likeliest; /* within it */
    double standard_error;
    int freedom; /* of that */
    double open; /* half of the quadratures' brackets */
    double rounding;
} evidence_reading;

evidence_reading evidence_read(const evidence *v);
/* Which solve has a target, and as which vector. */
static inline int evidence_solve_of(int target) {
    return (target + BUNDLE - 1) / BUNDLE;
}
static inline int evidence_vector_of(int target) {
    return target ? (target - 1) % BUNDLE : 0;
}

#endif
