/* The seam to a solver. A solver computes with K = k(X, X) + diag(noise), and serves in one of two roles.
 *
 * In a fit it evaluates log p(y) of borrowed rows at many parameters: `lml`, and then `gradient`, `solve` and
 * `inverse_diagonal` at that evaluation. In a posterior it is conditioned on the posterior's own rows:
 * `condition`, and then `prepare`, `predict`, `save` and `load`.
 *
 * A solver has no optimiser and chooses no other solver. It reports what it costs, and its caller decides. */
#ifndef ACGP_POSTERIOR_SOLVER_H
#define ACGP_POSTERIOR_SOLVER_H

#include "backend/engine.h"
#include "base/wire.h"
#include "gp/data.h"
#include "gp/kernel/parameters.h"

#include <acgp/model.h>

enum {
    FIRST_NEIGHBOURS = 64 /* enough for most maps and series */
};

typedef struct solver solver;
typedef struct posterior posterior;
typedef struct batch batch;
struct factor;

/* A prior, and the rows to evaluate it on: the first `rows` of `data` in `order`. */
typedef struct {
    const acgp_prior *prior;
    const acgp_data *data; /* columns on the host */
    shuffle order;
    shuffle kept_order; /* of the same rows in a posterior, which can take over work done in that order */
    int64_t rows;
    int64_t cap;      /* the most rows that a posterior is to have */
    bool derivatives; /* whether `gradient` may follow */
    bool rough;       /* a gradient from probes will do, and a value that is nearly exact */
    double tolerance; /* the relative error that solves must meet; 0 leaves that to the solver */
    int neighbours;   /* for a solver that adapts */
    uint64_t seed;
    double budget; /* the operations after which iterations count as stalled */
    /* Unless it is NULL, a solver that iterates asks this before each step of so many operations. */
    bool (*goes_on)(void *user, double operations);
    void *user;
    /* Unless it is NULL, the Cholesky solver has this grow its factor in blocks of `block_size`, until the
     * estimate is within `rtol`. */
    void (*stop_early)(struct factor *f, double rtol);
    double rtol;
    int64_t block_size;
} solver_problem;

/* Work is counted in the operations of a factorisation in double that would take as long. */
typedef struct {
    double operations; /* of `lml`, and of `gradient` if that may follow */
    int64_t capacity;  /* the most of the problem's rows that fit in memory, if that was asked for */
} solver_cost;

typedef struct {
    double lml; /* summed over the targets; NaN if it cannot be had */
    int64_t rows;
    double error;      /* of an estimated lml */
    double headroom;   /* how many times more rounding error it could bear */
    double operations; /* that it took */
    bool stalled;      /* the iterations did not converge within the budget */
} solver_value;

/* A change s of the targets, with u = K^-1 s and b = K^-1 (y - mean). Each has a place for every row of the
 * problem's data. */
typedef struct {
    const double *shift, *solved, *weights;
} target_shift;

/* What an approximation shows of its own error. Outputs that are NULL are skipped. */
typedef struct {
    const int64_t *rows;
    int64_t count;
    double *mean, *variance; /* of each of those targets, given the other rows */
    bool *needs_inducing;    /* whether inducing points would cut the latent variances */
} error_trial;

typedef enum { CHANGE_ALL, CHANGE_ADDED, CHANGE_REMOVED, CHANGE_TARGETS, CHANGE_SCALE } change_kind;

/* What has happened to a posterior, which has its new rows already. A solver may treat any change as
 * CHANGE_ALL. Added rows come last. */
typedef struct {
    change_kind change;
    const int64_t *removed; /* the former positions, ascending */
    int64_t removed_count;
    double scale; /* by which the whole covariance was multiplied, if the solver `rescales` */

    /* In a fit: the same rows as the fit has them, and the solver of this table that evaluated there. If it
     * `is_current`, its last evaluation was of these rows and parameters, and may be taken over. */
    const solver_problem *problem;
    solver *evaluator;
    bool is_current;

    int neighbours;
    bool tries_inducing;
    uint64_t seed;
    double due;    /* on the clock, or 0 */
    double budget; /* the operations after which it may give up; 0 if there is no other solver to turn to */
} conditioning;

typedef enum {
    /* Leaves the latent variance in STORE_VARIANCE, and in STORE_RESIDUAL the mean less any loaded target. */
    PREDICT_MOMENTS,
    /* Writes each target's mean to `out`, in the first target's units, as columns on the back end. */
    PREDICT_ALL_MEANS,
    /* Adds the gradient of the mean, or else of the variance, to zeroed sums in `out`, laid out BY_INPUTS. */
    PREDICT_GRADIENT,
    /* Writes the lower triangle of the latent covariance to `matrix`, and leaves the variances as above. */
    PREDICT_COVARIANCE,
    /* Has no batch. Writes to the host the mean and the observed variance of some sites, each given all the
     * others. `rows` ascend, or are NULL for all. */
    PREDICT_LEFT_OUT
} prediction_kind;

typedef struct {
    prediction_kind kind;
    const batch *batch;
    bool mean, variance; /* which are wanted */
    double *out, *variances;
    block matrix;
    const int64_t *rows;
    int64_t count;
} prediction;

typedef struct {
    acgp_method method;
    const char *section; /* the name under which `save` writes first, or NULL if there is nothing to save */
    size_t state_bytes;  /* of its own struct, which starts with a `solver` and is zeroed at first */
    bool is_direct; /* it is exact but for rounding, and `solve` and `gradient` serve its posterior too */
    bool rescales;  /* it takes CHANGE_SCALE at next to no cost */

    solver_cost (*cost)(solver *s, const solver_problem *q, bool with_capacity);
    /* log p(y) = -(r'K^-1 r + log det K + rows log 2 pi) / 2, where r = y - mean. */
    solver_value (*lml)(solver *s, const solver_problem *q);
    /* Writes the gradient of that by the logarithm of each parameter and by the mean itself, and the
     * information matrix unless that is NULL. This may spend the evaluation. With a shift it instead adds
     * u' (dK / d theta) b to the gradient, and spends nothing. */
    void (*gradient)(solver *s, const parameter_layout *layout, const target_shift *shift, double *gradient,
                     double *information);
    /* B = B K^-1. Each row of B is a right-hand side, in the solver's order and precision. */
    void (*solve)(solver *s, block b);
    /* The diagonal of K^-1, on the host and in the solver's order. An estimate must be that of some true
     * covariance, so that each row's posterior variance follows from it. */
    void (*inverse_diagonal)(solver *s, double *out);
    /* These two are NULL unless the solver approximates by a count of neighbours. Between a fit's stages,
     * `adapt` takes the problem's count, or else follows its length scales. It returns whether anything has
     * changed, after which values no longer compare with earlier ones. */
    bool (*adapt)(solver *s, const solver_problem *q);
    void (*error)(solver *s, const solver_problem *q, const error_trial *trial);

    /* Brings the posterior's weights and lml up to date. Returns false, without a fault, if it gives up. */
    bool (*condition)(posterior *p, const conditioning *c);
    /* Builds what predictions need, unless that is there. Returns how many of so many points to take at once.
     */
    int64_t (*prepare)(posterior *p, bool with_variances, int64_t points);
    void (*predict)(posterior *p, const prediction *job);
    /* Writes whole sections of a model file, and reads one. `load` returns whether it knows the name. */
    void (*save)(const posterior *p, wire_writer *w);
    bool (*load)(posterior *p, const char *section, wire_reader *r);

    /* Frees what can be made again, and returns whether that was back-end memory to speak of. */
    bool (*release)(solver *s);
    /* After `release`, frees whatever else its struct points to. It may be NULL. */
    void (*close)(solver *s);
} solver_table;

struct solver {
    const solver_table *table;
    engine *engine;
    double bytes; /* the memory that it may plan with; 0 for what is free */
    /* Its vectors: entry i of `rows` belongs to row shuffle_at(order, i) of the data. `rows` is 0 while it
     * holds no work. */
    int64_t rows;
    shuffle order;
    bool single;
};

/* NULL with a fault. */
solver *solver_open(const solver_table *table, engine *e);
/* Accepts NULL. */
void solver_close(solver *s);

#endif
