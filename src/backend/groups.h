/* Many small Gaussian processes of one size at once. A group is some rows, its neighbours, and then its own
 * rows, which are conditioned on them.
 *
 * With L the factor of all of a group's rows and a = L^-1 (y - mean), the own rows' part of L and a gives
 * their log density. Let U be their columns of L^-T, b0 the weights of the neighbours alone, and d = U a_own.
 * Then
 *
 *     d log p / d theta = 1/2 sum_ij (d c' + c d' - U U')_ij dK_ij / d theta,   c = b0 + d / 2
 *     information = Z'Z,  where column p of Z is U' (dK / d theta_p) (b0 + d / sqrt 2)
 *
 * so no inverse is needed. The targets go in as a last row of K, and come out of the factorisation as a. Each
 * further target has another such row, adds its own terms, and is taken to be as informative as the first. */
#ifndef ACGP_GROUPS_H
#define ACGP_GROUPS_H

#include "backend/jobs.h"

/* A row with this noise tells nothing. Such rows fill up a group that is short, and stand for points to
 * predict at. */
#define ABSENT_NOISE 1e300

typedef enum {
    GROUPS_VALUE,    /* the own rows' log density, and their part of the log-determinant */
    GROUPS_GRADIENT, /* and its derivatives: BY_PARAMETERS for each term, then by log noise, then by the mean
                      */
    GROUPS_WHITEN,   /* and the own rows of L^-1, column by column */
    /* For one own row, whose noise is ABSENT_NOISE: */
    GROUPS_MOMENTS,   /* its centred mean and its latent variance */
    GROUPS_GRADIENTS, /* and their gradients, each BY_INPUTS for each term */
    GROUPS_WEIGHTS    /* or what each neighbour's target counts for in the mean */
} group_task;

/* A group's results. RESULT_FAILED is the place of a bad pivot counted from 1, or 0. */
enum {
    RESULT_FAILED,
    RESULT_VALUE,
    RESULT_MEAN = RESULT_VALUE,
    RESULT_VARIANCE,
    RESULT_LOGDET = RESULT_VARIANCE,
    RESULT_PRIOR, /* a point's variance without any neighbours */
    RESULT_EXTRA
};

/* Where things are in a group's own memory, in doubles. Columns have room to be read a vector past their end.
 */
typedef struct {
    group_task task;
    int neighbours, own, size; /* the last is the sum of the others */
    int outputs;               /* of the terms' derivatives */
    int targets;
    int inputs, width; /* how many results a group has */
    int64_t ld, rhs_ld;
    int64_t matrix, scratch, diagonal, rhs, left, right, vector, sums, stride;
    double noise, mean;
} group_layout;

/* Where the first of some groups is. */
typedef struct {
    /* `size` each of the inputs, the target, the row's own noise, further targets, and its share of the
     * layout's noise. */
    const double *rows;
    double *memory, *results;
    double *directions; /* Z, with `own` rows for each group */
    int64_t directions_ld;
    const int *failed; /* the factorisation's own word */
} group_place;

PORTABLE int64_t group_row_doubles(const group_layout *g) {
    return (int64_t)g->size * (g->inputs + 2 + g->targets);
}

PORTABLE double group_shared_noise(const group_layout *g, group_place at, int j) {
    return g->noise * at.rows[(g->inputs + 1 + g->targets) * g->size + j];
}

PORTABLE group_place group_at(const group_layout *g, group_place first, int64_t index) {
    first.rows += index * group_row_doubles(g);
    first.memory += index * g->stride;
    first.results += index * g->width;
    first.failed += index;
    return first;
}

/* The element-by-element work between the kernel blocks and the linear algebra. */
typedef enum {
    STEP_BORDER,   /* the noise, and the targets' row */
    STEP_READ_OFF, /* the value, or the moments */
    STEP_RHS,      /* what is to be multiplied by L^-1 */
    STEP_SPLIT,    /* that product, into the factors of the weights */
    STEP_CLEAR,
    STEP_COLLECT,
    STEP_NOISE_AND_MEAN, /* their columns beside the terms' (dK / d theta) v */
    STEP_POINT_WEIGHTS,
    STEP_OWN_ROWS
} group_step;

/* How many independent parts a step has in each group. */
PORTABLE int group_step_parts(const group_layout *g, group_step step) {
    return step == STEP_READ_OFF ? 1 : step == STEP_COLLECT || step == STEP_CLEAR ? g->outputs + 2 : g->size;
}

PORTABLE void group_read_off(const group_layout *g, group_place at) {
    const double *l = at.memory + g->matrix, *prior = at.memory + g->diagonal,
                 *noise = at.rows + (g->inputs + 1) * g->size;
    int failed = *at.failed > g->size ? 0 : *at.failed;
    double value = 0, explained = 0, logdet = 0;
    for (int j = 0; j < g->size; j++) {
        double pivot = l[j * g->ld + j], a = l[j * g->ld + g->size];
        /* A pivot within a few roundings of zero is zero, whichever sign the rounding gave it. */
        if (!failed && !(pivot > 0 && pivot * pivot > 2e-15 * prior[j]))
            failed = j + 1;
        if (g->task >= GROUPS_MOMENTS && j < g->neighbours) {
            value += l[j * g->ld + g->neighbours] * a;
            explained += l[j * g->ld + g->neighbours] * l[j * g->ld + g->neighbours];
        } else if (j >= g->neighbours && noise[j] < ABSENT_NOISE) {
            logdet += 2 * log(pivot);
            for (int t = 0; t < g->targets; t++)
                value -= log(pivot) + (l[j * g->ld + g->size + t] * l[j * g->ld + g->size + t] + LOG_2PI) / 2;
        }
    }
    at.results[RESULT_FAILED] = failed;
    at.results[RESULT_VALUE] = value;
    at.results[RESULT_PRIOR] = prior[g->neighbours];
    at.results[RESULT_VARIANCE] =
        g->task >= GROUPS_MOMENTS ? fmax(0.0, prior[g->neighbours] - explained) : logdet;
}

/* For a gradient, the own rows of the identity, then a's part for the neighbours, then its own part. For a
 * point, its row of L and then a. */
PORTABLE void group_set_rhs(const group_layout *g, group_place at, int j) {
    const double *l = at.memory + g->matrix + j * g->ld;
    double *rhs = at.memory + g->rhs + j * g->rhs_ld;
    for (int i = 0; i < g->own; i++)
        rhs[i] = g->task < GROUPS_MOMENTS ? i + g->neighbours == j : j < g->neighbours ? l[g->neighbours] : 0;
    for (int t = 0; t < g->targets; t++) {
        rhs[g->own + 2 * t] = j < g->neighbours ? l[g->size + t] : 0;
        rhs[g->own + 2 * t + 1] = j < g->neighbours ? 0 : l[g->size + t];
    }
}

PORTABLE void group_split(const group_layout *g, group_place at, int j) {
    const double *rhs = at.memory + g->rhs + j * g->rhs_ld;
    double *left = at.memory + g->left + j, *right = at.memory + g->right + j;
    for (int i = 0; i < g->own; i++) {
        left[i * g->ld] = -g->targets * rhs[i];
        right[i * g->ld] = rhs[i];
    }
    for (int i = g->own; i < g->own + 2 * g->targets; i += 2) {
        left[i * g->ld] = right[(i + 1) * g->ld] = rhs[i + 1];
        right[i * g->ld] = left[(i + 1) * g->ld] = rhs[i] + rhs[i + 1] / 2;
    }
    at.memory[g->vector + j] = rhs[g->own] + rhs[g->own + 1] * 0.70710678118654752;
}

PORTABLE void group_collect(const group_layout *g, group_place at, int output) {
    const double *sums = at.memory + g->sums + output * g->ld;
    if (g->task == GROUPS_GRADIENTS) {
        for (int part = 0; part < 2 && output < g->outputs; part++)
            at.results[RESULT_EXTRA + part * g->outputs + output] = sums[part];
        return;
    }
    double total = 0;
    for (int j = 0; j < g->size && output <= g->outputs; j++)
        total += output < g->outputs
                     ? sums[j]
                     : group_shared_noise(g, at, j) / 2 * at.memory[g->matrix + j * g->ld + j];
    for (int t = 0; t < g->targets && output > g->outputs; t++)
        for (int j = 0; j < g->size; j++)
            total += at.memory[g->left + (g->own + 2 * t) * g->ld + j];
    at.results[RESULT_EXTRA + output] = total;
}

PORTABLE void group_step_part(const group_layout *g, group_step step, group_place at, int j) {
    double *matrix = at.memory + g->matrix, *sums = at.memory + g->sums;
    const double *rhs = at.memory + g->rhs + j * g->rhs_ld;
    if (step == STEP_BORDER) {
        double noise = at.rows[(g->inputs + 1) * g->size + j];
        at.memory[g->diagonal + j] = matrix[j * g->ld + j];
        matrix[j * g->ld + j] += noise + group_shared_noise(g, at, j);
        for (int t = 0; t < g->targets; t++) {
            matrix[j * g->ld + g->size + t] =
                noise < ABSENT_NOISE ? at.rows[(g->inputs + t + (t > 0)) * g->size + j] - g->mean : 0;
            for (int other = t; j == 0 && other < g->targets; other++)
                matrix[(g->size + t) * g->ld + g->size + other] = other == t ? ABSENT_NOISE : 0;
        }
    } else if (step == STEP_READ_OFF) {
        group_read_off(g, at);
    } else if (step == STEP_RHS) {
        group_set_rhs(g, at, j);
    } else if (step == STEP_SPLIT) {
        group_split(g, at, j);
    } else if (step == STEP_CLEAR) {
        for (int i = 0; i <= g->size; i++) /* a point alone still has two slopes */
            sums[j * g->ld + i] = 0;
    } else if (step == STEP_COLLECT) {
        group_collect(g, at, j);
    } else if (step == STEP_NOISE_AND_MEAN) {
        sums[g->outputs * g->ld + j] = group_shared_noise(g, at, j) * at.memory[g->vector + j];
        sums[(g->outputs + 1) * g->ld + j] = 1;
    } else if (step == STEP_OWN_ROWS) {
        for (int i = 0; i < g->own; i++)
            at.results[RESULT_EXTRA + j * g->own + i] = rhs[i];
    } else if (g->task ==
               GROUPS_GRADIENTS) { /* by symmetry, k(x, x) has twice the slope by its first point */
        at.memory[g->vector + j] = rhs[1];
        at.memory[g->left + j] = j < g->neighbours ? -2 * rhs[0] : 2;
    } else if (j < g->neighbours) {
        at.results[RESULT_EXTRA + j] = rhs[0];
    }
}

#endif
