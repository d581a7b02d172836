/* A likelihood p(y | f) that is not Gaussian. Each is a small object, which knows nothing of kernels or of
 * solvers. */
#ifndef ACGP_GP_LIKELIHOOD_LIKELIHOOD_H
#define ACGP_GP_LIKELIHOOD_LIKELIHOOD_H

#include "backend/moments.h"

#include <acgp/acgp.h>
#include <stdbool.h>

enum { MOST_OWN = 2 };

/* What turns the target's mean into f. */
typedef enum { LINK_IDENTITY, LINK_LOG, LINK_LOGIT } link_kind;

/* The mean of log p(y | f) over a Gaussian f, less a part that is free of f; its slope by f's mean; and its
 * curvature, which is -2 times its slope by f's variance, and is positive. */
typedef struct {
    double value, slope, curvature;
} density;

/* A positive parameter of a likelihood's own. Its numbers are multiples of the target's deviation, if it is
 * `relative`. */
typedef struct {
    const char *name;
    double start, least, most;
    bool relative;
} own_parameter;

typedef struct likelihood {
    acgp_likelihood kind;
    const char *name;
    link_kind link;
    int own_count;
    own_parameter own[MOST_OWN];
    /* What is wrong with a target, or NULL. */
    const char *(*refusal)(double y);
    /* A value of f that suits the target alone. */
    double (*guess)(double y);
    /* Where f has that mean and variance. With no variance the value is log p(y | f) itself. */
    density (*at)(double y, double f, double variance, const double *own);
    /* The same, but it may leave out the value, where that saves time. */
    density (*derivatives)(double y, double f, double variance, const double *own);
    double (*constant)(double y, const double *own);
    /* The derivative of the value, with its constant, by the logarithm of an own parameter. */
    double (*by_own)(double y, double f, double variance, const double *own, int which);
    scatter_law (*scatter)(const double *own);
} likelihood;

extern const likelihood student_likelihood, bernoulli_likelihood, poisson_likelihood,
    negative_binomial_likelihood;

/* Of the square of a Gaussian with the variance exp f. It serves a noise that varies. */
extern const likelihood square_likelihood;

/* NULL for the Gaussian. */
const likelihood *likelihood_of(acgp_likelihood kind);

static inline bool likelihood_counts(const likelihood *l) {
    return l == &poisson_likelihood || l == &negative_binomial_likelihood;
}

#endif
