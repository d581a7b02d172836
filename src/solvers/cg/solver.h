/* Conjugate gradients on the true kernel matrix, which is never stored.
 *
 * A posterior's mean is k(x, X) b, corrected by what the neighbours predict of the residuals y - K b. Its
 * variances are the neighbours', sharpened by a factor that is measured on a few rows. */
#ifndef ACGP_SOLVERS_CG_SOLVER_H
#define ACGP_SOLVERS_CG_SOLVER_H

#include "solvers/cg/evidence.h"
#include "solvers/cg/sizes.h"
#include "solvers/vecchia/solver.h"

/* What a solve may leave open: a row, of a Newton step's value; of a row's exact variance; and of the means,
 * as a share of their own variance. The brackets are several times as wide as the errors. */
static const double open_step = 2e-3, open_variance = 0.25, open_weights = 0.02;
/* In nats a row: how far rounding may move such a value. It moves that of the next step alike. */
static const double step_rounding = 3e-3;

extern const solver_table cg_solver;

typedef struct {
    vecchia near; /* which a posterior predicts with */
    bool single_failed;
    int iterations; /* that the last solve took, or 0 */

    /* A stage keeps its blocks and its probes, so that its values compare. */
    solver_problem problem;
    preconditioner_blocks blocks;
    iteration_sizes sizes;
    evidence last;
} cg;

/* Solves for the weights, and returns as the table's `condition`. */
bool cg_find_weights(posterior *p, const conditioning *c);

/* The slots that conditioned.c fills. */
bool cg_condition(posterior *p, const conditioning *c);
int64_t cg_prepare(posterior *p, bool with_variances, int64_t points);
void cg_predict(posterior *p, const prediction *job);
void cg_save(const posterior *p, wire_writer *w);
bool cg_load(posterior *p, const char *section, wire_reader *r);

#endif
