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

/* Rows that are solved against the factor's first t.columns rows: t = k(rows, X) L^-T. Where the factor has a
 * head, `head` keeps those first columns unrounded, since they take off nearly all of a row's variance. */
typedef struct {
    store rows;
    block t, head;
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
/* Scratch blocks to solve these rows in, against all that are factored. The rows stay the caller's. */
solved_rows factor_take_solved(const factor *f, store rows);
void factor_give_solved(const factor *f, solved_rows s);
/* Makes the columns of s.t from `from` on those of k(rows, X) L^-T, given that the ones before are. */
void factor_solve_rows(const factor *f, solved_rows s, int64_t from);
/* Brings a probe panel up to the factored rows. */
solved_rows factor_solve_panel(const factor *f, panel *p);
/* Takes columns from..to off the job's variances and residuals. It sets the job's `t` and `a` itself. */
void factor_project_columns(const factor *f, solved_rows s, int64_t from, int64_t to, project_job job);
/* Sets the rows' variances and residuals given the factor's first s.t.columns rows. */
void factor_project(const factor *f, solved_rows s, double *neighbour);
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

/* Whether kernel values are rounded before anything is taken off them. */
static inline bool factor_rounds_kernel(const factor *f) {
    return f->single && !f->head.below.base;
}

static inline solved_rows first_solved(solved_rows s, int64_t count) {
    return (solved_rows){sub_store(s.rows, 0, count), block_rows(s.t, 0, count),
                         block_rows(s.head, 0, count)};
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
