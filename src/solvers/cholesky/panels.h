/* How a factor is stored: in row panels of L, which are allocated as it grows.
 *
 * Panels past the factored ones hold probe rows: rows that are solved against the factor so far, and whose
 * work is kept for when their turn comes. */
#ifndef ACGP_SOLVERS_CHOLESKY_PANELS_H
#define ACGP_SOLVERS_CHOLESKY_PANELS_H

#include "posterior/store.h"

/* Rows first..first+l.rows of L, up to and including their diagonal block. */
typedef struct {
    block l;
    int64_t first;
    int64_t solved;    /* the leading columns that are final */
    int64_t projected; /* the columns that the rows' variances and residuals allow for, or -1 */
} panel;

/* All that comes back from the back end for one block, in one copy. */
typedef struct {
    double factored[FACTORED_SLOTS];
    double probed[TIERS][SUM_SLOTS];
    uint64_t bad_row;
    int failed_pivot;
} mailbox;

/* Sums over the factored rows. */
typedef struct {
    double logdet, quad;
    double condition;      /* of (1 + a_j^2) K_jj / L_jj^2, which scales the rounding error */
    double last_condition; /* its mean over the last panel */
    double inverse_noise;  /* the largest, probe rows included */
} factor_totals;

/* The first panel in double, and the later rows of its columns. Without a base if first_panel.c has no use
 * for them.
 */
typedef struct {
    block l, below;
} double_panel;

/* Rows that are solved against the factor's first t.columns rows: t = k(rows, X) L^-T. Where the factor has
 * its first panel in double, `first_panel` keeps those columns unrounded, since they take off nearly all of a
 * row's variance. */
typedef struct {
    store rows;
    block t, first_panel;
} solved_rows;

/* A panel whose mean condition is beyond both of these fails a factor in single. The second is for each nat a
 * row of log p(y). Zeros are no limit. */
typedef struct {
    double fixed, per_nat;
} condition_limit;

/* What repair.c has found of a factor in single. */
typedef struct {
    int64_t rows;        /* that were factored then */
    double logdet, quad; /* to add to the totals */
    double error;        /* that is left in log p(y) */
    double *weights;     /* on the host */
} factor_repair;

typedef struct factor {
    engine *engine;
    covariance covariance;
    const acgp_data *data;
    shuffle order;
    bool single;
    int64_t block_size; /* 0 for panels that grow */
    int64_t rows;       /* how many of the data's rows count */
    int64_t cap;        /* how many of them may be factored */
    bool stop_is_near;
    bool out_of_memory; /* whether memory set the cap */

    store store;
    panel *panels;
    size_t panel_count, panel_capacity, factored_panels;
    int64_t factored, loaded;
    factor_totals totals;
    double_panel first_panel;
    factor_repair repair;
    condition_limit most_condition;

    mailbox *mail;
    int64_t uncollected; /* the rows of a panel whose sums are still on the back end */
} factor;

static inline bool factor_is_repaired(const factor *f) {
    return f->repair.rows && f->repair.rows == f->factored;
}

/* Whether kernel values are rounded before anything is taken off them. */
static inline bool factor_rounds_kernel(const factor *f) {
    return f->single && !f->first_panel.below.base;
}

static inline solved_rows first_solved(solved_rows s, int64_t count) {
    return (solved_rows){sub_store(s.rows, 0, count), block_rows(s.t, 0, count),
                         block_rows(s.first_panel, 0, count)};
}

/* The part of the noise of the row at this position that is the prior's. */
static inline double factor_prior_noise(const factor *f, int64_t position) {
    return f->covariance.prior->noise *
           (f->data->noise_share ? f->data->noise_share[shuffle_at(f->order, position)] : 1);
}

static inline store panel_store(const factor *f, const panel *p) {
    return sub_store(f->store, p->first, p->l.rows);
}

static inline block panel_diagonal(const panel *p) {
    return block_columns(p->l, p->first, p->l.rows);
}

static inline block panel_left(const panel *p) {
    return block_columns(p->l, 0, p->first);
}

#endif
