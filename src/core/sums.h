/* The sums over rows that leave a back end. Each row's terms are written once, for host and device. */
#ifndef ACGP_SUMS_H
#define ACGP_SUMS_H

#include "core/portable.h"

typedef enum { SUMS_FACTORED, SUMS_PAPER } sums_kind;

/* The first slots of every kind hold a maximum; the rest hold sums. */
enum { SUM_INVERSE_NOISE, SUM_BAD_PIVOT, SUM_MAXIMA };
enum { FACTORED_LOGDET = SUM_MAXIMA, FACTORED_QUAD, FACTORED_CONDITION, FACTORED_SLOTS };
enum {
    PAPER_MU_D = SUM_MAXIMA,
    PAPER_RHO_D,
    PAPER_MU_Q,
    PAPER_MU_HAT,
    PAPER_RHO_U,
    PAPER_RHO_L,
    PAPER_SLOTS
};
enum { SUM_SLOTS = PAPER_SLOTS };

/* Folds the terms of `count` rows into out. */
typedef struct {
    sums_kind kind;
    int64_t count;
    const double *noise;
    const double *prior;     /* K_jj */
    const double *variance;  /* v_j; for factored rows, L_jj */
    const double *residual;  /* r_j; for factored rows, a_j */
    const double *neighbour; /* c_j */
    double epsilon;          /* of the factor's precision */
    double *out;
} sums_job;

PORTABLE int sums_slots(sums_kind kind) {
    return kind == SUMS_FACTORED ? (int)FACTORED_SLOTS : (int)PAPER_SLOTS;
}

PORTABLE double sums_fold(int slot, double total, double term) {
    return slot < SUM_MAXIMA ? fmax(total, term) : total + term;
}

PORTABLE void sums_add_factored(const sums_job *job, int64_t j, double *sum) {
    double v = job->variance[j] * job->variance[j], a = job->residual[j];
    /* A pivot within a few roundings of zero is zero, whichever sign the rounding gave it. */
    if (!(v > 8 * job->epsilon * job->prior[j]))
        sum[SUM_BAD_PIVOT] = fmax(sum[SUM_BAD_PIVOT], (double)(job->count - j));
    sum[FACTORED_LOGDET] += log(v);
    sum[FACTORED_QUAD] += a * a;
    sum[FACTORED_CONDITION] += (1 + a * a) * job->prior[j] / v;
}

/* A posterior variance is at least the noise, but for rounding. */
PORTABLE double sums_floored(double variance, double noise) {
    return variance < noise ? noise : variance;
}

PORTABLE void sums_add_paper(const sums_job *job, int64_t j, double *sum) {
    double noise = job->noise[j], v = sums_floored(job->variance[j], noise), r = job->residual[j];
    sum[PAPER_MU_D] += log(v);
    sum[PAPER_MU_Q] += r * r / v;
    sum[PAPER_MU_HAT] += r * r / noise;
    if (j + 1 == job->count)
        return;
    double c = job->neighbour[j], w = c * c / (noise * job->noise[j + 1]);
    double v_next = sums_floored(job->variance[j + 1], job->noise[j + 1]), r_next = job->residual[j + 1];
    sum[PAPER_RHO_D] += w;
    sum[PAPER_RHO_U] += w * r_next * r_next / v_next;
    sum[PAPER_RHO_L] += r * r_next * c / (v * v_next);
}

PORTABLE void sums_add_row(const sums_job *job, sums_kind kind, int64_t j, double *sum) {
    sum[SUM_INVERSE_NOISE] = fmax(sum[SUM_INVERSE_NOISE], 1 / job->noise[j]);
    if (kind == SUMS_FACTORED)
        sums_add_factored(job, j, sum);
    else
        sums_add_paper(job, j, sum);
}

#endif
