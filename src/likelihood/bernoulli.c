/* Two classes, 0 and 1, where f is the logarithm of the odds of 1. */
#include "likelihood/likelihood.h"

#include "base/statistics.h"

#include <math.h>

static const char *refusal(double y) {
    return y == 0 || y == 1 ? NULL : "a class is 0 or 1";
}

/* Where one Newton step from even odds leads. */
static double guess(double y) {
    return 4 * y - 2;
}

static density at(double y, double f, const double *own) {
    (void)own;
    double sign = 2 * y - 1, margin = sign * f, small = exp(-fabs(f));
    return (density){.value = fmin(margin, 0) - log1p(small),
                     .slope = sign * (margin > 0 ? small : 1) / (1 + small),
                     .curvature = small / square(1 + small)};
}

static double constant(double y, const double *own) {
    (void)y, (void)own;
    return 0;
}

static double bend(double f, const double *own) {
    (void)own;
    return -tanh(f / 2);
}

static double scatter(double mean, double mean_square, const double *own) {
    (void)own;
    return fmax(0, mean - mean_square);
}

const likelihood bernoulli_likelihood = {ACGP_LIKELIHOOD_BERNOULLI, "bernoulli",    LINK_LOGIT,
                                         .refusal = refusal,        .guess = guess, .at = at,
                                         .constant = constant,      .bend = bend,   .scatter = scatter};
