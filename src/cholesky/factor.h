/* The Cholesky factor L of K = k(X, X) + diag(noise), in row panels that are allocated as it grows, and
 * a = L^-1 (y - mean).
 *
 * Panels past the factored ones hold probe rows: rows that are solved against the factor so far, and whose
 * work is kept for when their turn comes. */
#ifndef ACGP_FACTOR_H
#define ACGP_FACTOR_H

#include "cholesky/store.h"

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

/* The first panel in double, and the later rows of its columns. Without a base if head.c has no use for them.
 */
typedef struct {
    block l, below;
} factor_head;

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

typedef struct {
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
    factor_head head;
    factor_repair repair;
    condition_limit most_condition;

    mailbox *mail;
    int64_t uncollected; /* the rows of a panel whose sums are still on the back end */
} factor;

typedef struct {
    const acgp_prior *prior;
    const acgp_data *data;
    shuffle order;
    int64_t rows, max_points, block_size;
    bool single;
    condition_limit most_condition;
    uint64_t budget; /* in bytes; 0 for what the back end reports */
} factor_plan;

/* The most rows that the plan lets a factor have. */
int64_t factor_capacity(engine *e, const factor_plan *plan);
/* Borrows the prior and the data. Safe to close after a failure. */
void factor_open(factor *f, engine *e, const factor_plan *plan);
void factor_close(factor *f);

/* The height of the next panel to be factored, before any cap. */
int64_t factor_next_rows(const factor *f);
/* The height of the scratch block for probes that have no panel. */
int64_t factor_scratch_rows(const factor *f, int64_t factored);
/* Panel `index`, which is at most one past the last, with its rows loaded. NULL at the cap. If memory has run
 * out, the cap comes down to the rows that have panels. */
panel *factor_panel(factor *f, size_t index);
/* Makes columns from..to of t those of k(x, X) L^-T, given that the ones before are. */
void factor_solve_points(const factor *f, points x, block t, int64_t from, int64_t to);
/* Brings a probe panel up to the factored rows. */
void factor_solve_panel(const factor *f, panel *p);
/* Sets the rows' variances and residuals given the factor's first t.columns rows. */
void factor_project(const factor *f, store rows, block t, double *neighbour);
/* Queues the factorisation of the next panel. Returns false at the cap. */
bool factor_extend(factor *f);
/* Waits for queued work, adds a new panel's sums to the totals, and the probes' sums to `probed` if that is
 * given. */
bool factor_collect(factor *f, double probed[TIERS][SUM_SLOTS]);

/* Factors every remaining row, or fails. */
void factor_finish(factor *f);
/* Lets a finished factor go on to `rows` rows of its data. */
void factor_grow(factor *f, int64_t rows);
/* log p(y of the factored rows) */
double factor_lml(const factor *f);

/* Columns from..to of t = t L^-T, given that the ones before are done, and that the first `zeros` are zero.
 */
void factor_forward(const factor *f, block t, int64_t zeros, int64_t from, int64_t to);
/* t = t L^-1 */
void factor_backward(const factor *f, block t);
/* K^-1 (y - mean), in back-end memory. */
void factor_weights(const factor *f, double *weights);

static inline bool factor_is_repaired(const factor *f) {
    return f->repair.rows && f->repair.rows == f->factored;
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
