/* The square of a Gaussian whose variance is exp f. The value is that Gaussian's own log density. */
#include "gp/likelihood/likelihood.h"

#include <math.h>

static const char *refusal(double y) {
    return y < 0 ? "a square is not negative" : NULL;
}

/* The targets are near 1 on average, and one alone tells little. */
static double guess(double y) {
    return log((y + 1) / 2);
}

static density at(double y, double f, double variance, const double *own) {
    (void)own;
    double ratio = y * exp(variance / 2 - f);
    return (density){-(f + ratio) / 2, (ratio - 1) / 2, ratio / 2};
}

static double constant(double y, const double *own) {
    (void)y, (void)own;
    return -log(2 * M_PI) / 2;
}

const likelihood square_likelihood = {.name = "square",
                                      .link = LINK_LOG,
                                      .refusal = refusal,
                                      .guess = guess,
                                      .at = at,
                                      .derivatives = at,
                                      .constant = constant};
