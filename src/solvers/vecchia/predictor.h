/* Points under a model: their neighbours' results, with the uncertainty of inducing points, and sharpened.
 *
 * A variance v given the neighbours is above the exact one. Sharpening by g multiplies the information that
 * they give, 1 / v - 1 / k, where k is the prior variance. So it divides v by g among the rows, and does
 * nothing far from them. */
#ifndef ACGP_SOLVERS_VECCHIA_PREDICTOR_H
#define ACGP_SOLVERS_VECCHIA_PREDICTOR_H

#include "solvers/vecchia/points.h"

/* As points_condition, but its results may have weights that were not asked for. */
point_results predictor_condition(const point_request *request);
/* The mean and the observed variance of some rows, each given the others. NULL is all. */
void predictor_leave_out(point_request request, const int64_t *rows, int64_t count, double *mean,
                         double *variance);
/* R'w, where w is a point's weights on the inducing points, and R R' the covariance of the inducing points'
 * values. */
void predictor_inducing_spread(const inducing_points *inducing, const double *results, double *spread);

#endif
