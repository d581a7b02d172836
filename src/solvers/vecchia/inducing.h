/* Inducing points: the function's values at a few points, on which every group is conditioned first.
 * Neighbours then have to approximate only what those leave, K - U U'. Under heavy noise that pools all the
 * rows, where a point's nearest few would tell little. This is the full-scale Vecchia approximation of Gyger,
 * Furrer and Sigrist. */
#ifndef ACGP_SOLVERS_VECCHIA_INDUCING_H
#define ACGP_SOLVERS_VECCHIA_INDUCING_H

#include "gp/kernel/covariance.h"

/* As a share of the kernel's variance: the points' nugget. Of their own uncertainty: a rest that more points
 * need not take off, since it moves a mean by at most a tenth of its standard deviation. */
static const double inducing_nugget = 1e-9, inducing_least_rest = 0.01;
/* What inducing points may leave of the prior variance, as a multiple of the noise. With more, the neighbours
 * do most of the work anyway. */
static const double useful_inducing_rest = 1;

struct neighbourhood;

enum { MOST_INDUCING = 256 };

/* It starts zeroed, which is no points. Its matrices are count square, by columns. */
typedef struct {
    int count;
    int32_t *rows;  /* whose inputs the points have */
    double nugget;  /* a noise of the values, which keeps their covariance positive definite */
    double rest;    /* the mean variance that they leave, over the mean noise */
    double *factor; /* of their prior covariance */
    /* Given the targets: each one's centred values, and R, where R R' is their covariance. */
    double *values, *root;
} inducing_points;

/* By a pivoted Cholesky factorisation of a sample of the rows, which goes on while that can matter. */
inducing_points inducing_choose(const struct neighbourhood *n, const covariance *c);
void inducing_free(inducing_points *inducing);
/* As neighbourhood_pack, for a group whose first conditioning rows are the inducing points' rows. NULL values
 * are zero. */
void inducing_pack(const inducing_points *inducing, const double *values, const group_layout *g,
                   double *rows);

#endif
