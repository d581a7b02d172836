/** @file
 * libacgp: the solvers. A posterior is one kernel, conditioned on one set of rows by one solver. It computes
 * with
 *
 *     K = k(X, X) + diag(noise),
 *
 * where each row's noise is the prior's plus its own. The parameters are exactly the prior's, and nothing is
 * taken from the data. A call that fails leaves the posterior as it was. Arrays that are written are dense,
 * in double and row-major. */
#ifndef ACGP_POSTERIOR_H
#define ACGP_POSTERIOR_H

#include <acgp/model.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct acgp_posterior acgp_posterior;

/** Copies the prior and the rows. Data without targets counts as having zeros, which is enough for solves.
 *
 * By default the solver is the Cholesky factor, in double, and every result is exact. The options' method can
 * name another. If the options have been given a tolerance, the method auto takes iterations where they
 * report the lower cost, or where the factor lacks the memory. Of the options, only the tolerance, the
 * confidence, the method, the neighbours and the seed count. */
ACGP_API acgp_status acgp_posterior_create(const acgp_prior *prior, const acgp_data *data,
                                           const acgp_options *options, acgp_posterior **posterior);
ACGP_API void acgp_posterior_destroy(acgp_posterior *posterior);
ACGP_API int64_t acgp_posterior_rows(const acgp_posterior *posterior);
/** The method of its solver, which is never auto. */
ACGP_API acgp_method acgp_posterior_method(const acgp_posterior *posterior);

/** log p(y), and log det K. Under iterations or neighbours each is estimated when it is first asked for, to
 * the options' tolerance, which is 1% unless one is given, with a confidence of at least 0.999. */
ACGP_API acgp_status acgp_posterior_lml(acgp_posterior *posterior, double *lml);
ACGP_API acgp_status acgp_posterior_logdet(acgp_posterior *posterior, double *logdet);
/** Parameter `index` of the prior with the gradient of log p(y) by it, or NULL past the last. It belongs to
 * the posterior, and lasts until the rows or the targets change. Neighbours give the gradient of their
 * approximation, and iterations an estimate from probes. The factor is spent on it, and is made again when it
 * is next needed. */
ACGP_API acgp_status acgp_posterior_gradient(acgp_posterior *posterior, int index,
                                             const acgp_parameter **parameter);

/** K^-1 B, where B is rows x columns. The result goes to `out`, which is in the same memory as B and may be B
 * itself. Under iterations or neighbours, each column's relative error in the norm of K is within the
 * options' rtol, or 1e-8 unless that is given. No solver does better than rounding allows, which is about
 * 1e-16 times K's condition number. */
ACGP_API acgp_status acgp_posterior_solve(acgp_posterior *posterior, int64_t columns, const acgp_array *b,
                                          double *out);
/** K B, likewise. It is exact under every solver, and K is never stored. */
ACGP_API acgp_status acgp_posterior_multiply(acgp_posterior *posterior, int64_t columns, const acgp_array *b,
                                             double *out);

/** The mean and the variance of the latent function at each point. Either may be NULL. Under iterations the
 * variances are estimates, and under neighbours the means are too. */
ACGP_API acgp_status acgp_posterior_predict(acgp_posterior *posterior, const acgp_data *points,
                                            acgp_memory memory, double *mean, double *latent_variance);
/** The covariance of the latent function: points x points. */
ACGP_API acgp_status acgp_posterior_covariance(acgp_posterior *posterior, const acgp_data *points,
                                               acgp_memory memory, double *covariance);

/** Replaces the targets by `y`, which has a value for each row. This and the next two calls update the factor
 * in time that is quadratic in the rows. The other solvers have no factor, and are conditioned again. */
ACGP_API acgp_status acgp_posterior_set_targets(acgp_posterior *posterior, const acgp_array *y);
/** Appends the data's rows. */
ACGP_API acgp_status acgp_posterior_add_rows(acgp_posterior *posterior, const acgp_data *data);
/** Removes the rows at `count` distinct positions, which are counted from 0 and listed on the host in any
 * order. The other rows keep their order, and at least one must stay. Where so many go that a new factor is
 * faster, it makes one. */
ACGP_API acgp_status acgp_posterior_remove_rows(acgp_posterior *posterior, int64_t count,
                                                const int64_t *index);

#ifdef __cplusplus
}
#endif

#endif
