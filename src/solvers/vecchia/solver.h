/* The solver that conditions each block of rows, and each point, on its nearest rows (Vecchia's
 * approximation). */
#ifndef ACGP_SOLVERS_VECCHIA_SOLVER_H
#define ACGP_SOLVERS_VECCHIA_SOLVER_H

#include "posterior/posterior.h"
#include "solvers/vecchia/likelihood.h"
#include "solvers/vecchia/patches.h"
#include "solvers/vecchia/predictor.h"

extern const solver_table vecchia_solver;

/* What a posterior's predictions need beside its rows, and a model file holds. */
typedef struct {
    int neighbours;
    inducing_points inducing;
    /* Beneath conjugate gradients: y - mean - K b at the sites, a column for each target, which the
     * neighbours predict in place of y; and the sharpening of their variances, as predictor.h has it. */
    double *residuals, sharpening;
} vecchia_approximation;

typedef struct {
    solver base;
    neighbourhood neighbourhood; /* of the problem's rows, or of the posterior's sites */
    vecchia_approximation approximation;

    block_sample blocks;
    solver_problem last;
    double *derivatives;      /* of the last evaluation: the gradient, then the information */
    patches patches;          /* for solves, once they are needed */
    parameter_memory patched; /* the parameters that their inducing points were chosen under */
} vecchia;

static inline vecchia *vecchia_of(const posterior *p) {
    return (vecchia *)p->solver;
}

/* Keeps the posterior's present approximation, or else goes back to the one before, and frees the other. */
void vecchia_settle(posterior *p, vecchia_approximation before, bool keep);
/* Whether inducing points may help those rows. It takes no pass over them. */
bool vecchia_wants_inducing(const neighbourhood *n, const covariance *c, int neighbours);
/* Gives a prepared posterior inducing points and so many neighbours, if that is measured to help. Returns
 * log p(y) with them, or else NaN. */
double vecchia_try_inducing(posterior *p, int neighbours, double due);
/* A request for the selected target, whose points are still to be set. */
point_request vecchia_request(const posterior *p, const covariance *c, group_task task);
/* The lower triangle of the covariance of a batch, from its points on the host and their GROUPS_WEIGHTS. */
void vecchia_covariance(const batch *b, const double *x, point_results found, block out);

/* The slots that other files fill, and the shift's part of `gradient`. */
void vecchia_solve(solver *s, block b);
void vecchia_diagonal(solver *s, double *out);
void vecchia_add_shift(solver *s, const parameter_layout *layout, const target_shift *shift,
                       double *gradient);
bool vecchia_condition(posterior *p, const conditioning *c);
int64_t vecchia_prepare(posterior *p, bool with_variances, int64_t points);
void vecchia_predict(posterior *p, const prediction *job);
void vecchia_save(const posterior *p, wire_writer *w);
bool vecchia_load(posterior *p, const char *section, wire_reader *r);
/* The section of the inducing points alone, if there are any. */
void vecchia_save_inducing(const posterior *p, wire_writer *w);

#endif
