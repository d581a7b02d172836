/* The sums over rows that leave a back end. Each row's terms are written once, for host and device. */
#ifndef ACGP_SUMS_H
#define ACGP_SUMS_H

#include "base/portable.h"

typedef enum { SUMS_FACTORED, SUMS_PAPER, SUMS_CURVE } sums_kind;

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

/* A probe's learning curve is read at LEVELS depths of the factor, level 0 being the deepest. At each,
 * log_variance_ratio is log(v / noise), quad is r^2 / v, and g is -(log noise + log_variance_ratio + quad)
 * / 2. */
enum { LEVELS = 3 };
enum {
    CURVE_LOG_NOISE = SUM_MAXIMA,
    CURVE_PRIOR_RATIO,
    CURVE_LOG_VARIANCE_RATIO,
    CURVE_QUAD = CURVE_LOG_VARIANCE_RATIO + LEVELS,
    CURVE_MISFIT = CURVE_QUAD + LEVELS, /* r^2 / noise at level 0 */
    CURVE_CROWDING,                     /* (noise / v)^2 at level 0 */
    CURVE_TAIL,                         /* (quad / 2)^4 at level 0 */
    CURVE_SQUARE_0,                     /* g_0^2 */
    CURVE_SQUARE_01,                    /* (g_0 - g_1)^2 */
    CURVE_SQUARE_ROUGH,                 /* (g_0 - h)^2, where h is g_0 with the noise in place of v */
    CURVE_SLOTS
};
enum { SUM_SLOTS = CURVE_SLOTS };

/* Probes come in two tiers. Full ones are solved against the factor, at O(s^2) each. Rough ones get only
 * their residual, at O(s), and so only h. */
enum { TIER_FULL, TIER_ROUGH, TIERS };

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
    const double *levels;   /* v and r at levels 1 and up, as columns of `count`; NULL for rough probes */
    const double *sketched; /* the r that h is to take, unless NULL */
} sums_job;

PORTABLE double log_likelihood(double logdet, double quad, int64_t rows) {
    return -0.5 * (logdet + quad + (double)rows * LOG_2PI);
}

PORTABLE int sums_slots(sums_kind kind) {
    return kind == SUMS_FACTORED ? (int)FACTORED_SLOTS
           : kind == SUMS_PAPER  ? (int)PAPER_SLOTS
                                 : (int)CURVE_SLOTS;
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

PORTABLE void sums_add_curve(const sums_job *job, int64_t j, double *sum) {
    double noise = fmax(job->noise[j], 1e-12 * job->prior[j]), log_noise = log(noise), g[LEVELS];
    sum[CURVE_LOG_NOISE] += log_noise;
    sum[CURVE_PRIOR_RATIO] += log(job->prior[j] / noise);
    UNROLLED
    for (int level = 0; level < LEVELS; level++) {
        bool earlier = level > 0 && job->levels;
        double v =
            sums_floored(earlier ? job->levels[(2 * level - 2) * job->count + j] : job->variance[j], noise);
        double r = earlier ? job->levels[(2 * level - 1) * job->count + j] : job->residual[j];
        double log_variance_ratio = log(v / noise), quad = r * r / v;
        sum[CURVE_LOG_VARIANCE_RATIO + level] += log_variance_ratio;
        sum[CURVE_QUAD + level] += quad;
        g[level] = -(log_noise + log_variance_ratio + quad) / 2;
        if (level == 0) {
            sum[CURVE_TAIL] += quad * quad * quad * quad / 16;
            double rough = job->sketched ? job->sketched[j] : r, misfit = rough * rough / noise;
            sum[CURVE_MISFIT] += misfit;
            sum[CURVE_SQUARE_ROUGH] +=
                (misfit - log_variance_ratio - quad) * (misfit - log_variance_ratio - quad) / 4;
            sum[CURVE_CROWDING] += noise / v * (noise / v);
        }
    }
    sum[CURVE_SQUARE_0] += g[0] * g[0];
    sum[CURVE_SQUARE_01] += (g[0] - g[1]) * (g[0] - g[1]);
}

PORTABLE void sums_add_row(const sums_job *job, sums_kind kind, int64_t j, double *sum) {
    sum[SUM_INVERSE_NOISE] = fmax(sum[SUM_INVERSE_NOISE], 1 / job->noise[j]);
    if (kind == SUMS_FACTORED)
        sums_add_factored(job, j, sum);
    else if (kind == SUMS_PAPER)
        sums_add_paper(job, j, sum);
    else
        sums_add_curve(job, j, sum);
}

#endif
