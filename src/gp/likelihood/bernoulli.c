/* Two classes, 0 and 1, where f is the logarithm of the odds of 1. */
#include "gp/likelihood/likelihood.h"

#include "gp/likelihood/trials.h"

#include <math.h>

static const char *refusal(double y) {
    return y == 0 || y == 1 ? NULL : "a class is 0 or 1";
}

/* Where one Newton step from even odds leads. */
static double guess(double y) {
    return 4 * y - 2;
}

static density density_of(double y, double f, double variance, bool with_value) {
    double sign = 2 * y - 1;
    trials wrong = trials_at(-sign * f, variance, with_value);
    return (density){wrong.log_failure, sign * wrong.success, wrong.both};
}

static density at(double y, double f, double variance, const double *own) {
    (void)own;
    return density_of(y, f, variance, true);
}

static density derivatives(double y, double f, double variance, const double *own) {
    (void)own;
    return density_of(y, f, variance, false);
}

static double constant(double y, const double *own) {
    (void)y, (void)own;
    return 0;
}

static scatter_law scatter(const double *own) {
    (void)own;
    return (scatter_law){.by_mean = 1, .by_square = -1};
}

const likelihood bernoulli_likelihood = {ACGP_LIKELIHOOD_BERNOULLI,
                                         "bernoulli",
                                         LINK_LOGIT,
                                         .refusal = refusal,
                                         .guess = guess,
                                         .at = at,
                                         .constant = constant,
                                         .derivatives = derivatives,
                                         .scatter = scatter};
