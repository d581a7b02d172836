/* A posterior: one kernel, conditioned on one set of rows by one solver. It is always Gaussian. The host
 * holds all that a model file does; what the back end holds is rebuilt from that when it is first needed. */
#ifndef ACGP_POSTERIOR_POSTERIOR_H
#define ACGP_POSTERIOR_POSTERIOR_H

#include "gp/context.h"
#include "gp/output.h"
#include "gp/predictive/predictive.h"
#include "gp/replicates.h"
#include "posterior/solver.h"
#include "posterior/store.h"

typedef struct {
    int64_t count;
    /* Columns of `count`: the inputs, y, each row's own noise, and the weights K^-1 (y - mean) if the solver
     * has such. */
    double *columns;
    int64_t *index; /* of each row in the caller's data */
    int extra_count;
    double *extra_targets; /* those after the first, in its units, and then their weights */
    double *noise_share;   /* of rows that are means of replicates, or NULL */
    /* Under a likelihood that is not Gaussian, y and the noise above are those of the regression at the mode.
     * This then holds the targets as they were given, and their exposures. Otherwise it is NULL. */
    double *raw_targets;
} posterior_rows;

/* What a solver computes with: one row for each distinct point. Without replicates these are the posterior's
 * own rows, in the same memory. */
typedef struct {
    partition classes;
    posterior_rows rows;
    acgp_data source, chosen; /* as the posterior's */
} posterior_sites;

struct posterior {
    acgp_context *context;
    posterior *older; /* in the context's list */
    acgp_prior *prior;
    solver *solver;   /* NULL until it is conditioned */
    double tolerance; /* as a solver_problem has it */
    bool is_bare;     /* it is a user's own: its replicates stay rows of their own, and it is never saved */

    int inputs, targets;
    int target; /* that is selected */
    posterior_rows rows;
    posterior_sites sites;
    acgp_data source;  /* the rows, for the back end to read */
    acgp_data chosen;  /* the same with the selected target first */
    affine *units;     /* of each target after the first, from the first one's */
    int *level_counts; /* for each input, how many levels of text start there; or NULL if none do */

    /* What the solver reports. The lml is of all the targets, in the first one's units. */
    double lml;
    double logdet; /* of K at the sites, if the solver is direct */
    int neighbours, inducing_count, iterations;

    covariance covariance;
    solver *helper;  /* evaluated on its rows, for the solves that its own solver cannot do; or NULL */
    double *anchors; /* the sites' columns on the back end, for posterior_weigh */
};

static inline acgp_status posterior_status(const posterior *p) {
    return p->context->fault.status;
}

static inline const double *posterior_own_noise(const posterior *p) {
    return p->rows.columns + (p->inputs + 1) * p->rows.count;
}

static inline double posterior_exposure(const posterior *p, int64_t row) {
    return p->rows.raw_targets ? p->rows.raw_targets[p->rows.count + row] : 1;
}

static inline double *posterior_weights(const posterior_rows *rows, int inputs, int target) {
    return target ? rows->extra_targets + (rows->extra_count + target - 1) * rows->count
                  : rows->columns + (inputs + 2) * rows->count;
}

static inline affine posterior_units(const posterior *p, int target) {
    return target ? p->units[target - 1] : unchanged;
}

/* The units of the selected target's variances, or with a power of 1 those of its gradients. */
static inline affine posterior_spread_units(const posterior *p, int power) {
    return (affine){.scale = pow(posterior_units(p, p->target).scale, power)};
}

/* A prediction of the selected target, from the first target's units to its own. */
static inline gaussian posterior_in_own_units(const posterior *p, double mean, double variance) {
    affine units = posterior_units(p, p->target);
    return (gaussian){units.scale * mean + units.offset, units.scale * units.scale * variance};
}

/* Takes the prior over, even if it fails. The posterior has no rows and no solver yet. */
posterior *posterior_create(acgp_context *context, acgp_prior *prior, int inputs);
/* Accepts NULL. */
void posterior_destroy(posterior *p);
/* Gives it a new solver of that table, in place of any that it had. Returns false with a fault. */
bool posterior_use(posterior *p, const solver_table *table);
/* The same, and has that solver condition it. Returns as the table's `condition`. */
bool posterior_condition(posterior *p, const solver_table *table, const conditioning *c);

void posterior_rows_free(posterior_rows rows);
void posterior_sites_free(posterior_sites sites);
/* Borrows rows that have the posterior's inputs. */
acgp_data posterior_rows_view(const posterior *p, posterior_rows rows);
/* Makes these its rows and its sites, and frees nothing. */
void posterior_point_at(posterior *p, posterior_rows rows);
/* Takes the rows over, in place of any that it had. Each is a site of its own until sites_merge. */
void posterior_set_rows(posterior *p, posterior_rows rows);
void posterior_select(posterior *p, int target);

void posterior_drop_anchors(posterior *p);
void posterior_drop_helper(posterior *p);
/* Frees all that can be made again. Returns whether that was back-end memory to speak of. */
bool posterior_release(posterior *p);
/* The same for all of a context's posteriors but one, which may be NULL. */
bool posterior_release_others(acgp_context *context, const posterior *kept);

/* Readies the back end for predictions, within a call that has entered it. Returns whether all is well. */
bool posterior_ready(posterior *p, bool with_variances);
/* Starts a public call that predicts by so many posteriors like this one, and writes its results to `output`.
 * It checks the points, and readies the back end. NULL on failure. */
engine *posterior_enter(posterior *p, int count, const acgp_data *points, bool with_variances,
                        acgp_memory output);

#endif
