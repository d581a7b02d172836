/* Student's t about f. It is not log-concave, so its mean over f has no curvature to rely on. Jensen's bound
 * on that mean has: it is the variational treatment of t as a Gaussian whose precision has a gamma
 * distribution (Tipping and Lawrence, 2005). */
#include "gp/likelihood/likelihood.h"

#include "base/statistics.h"

#include <math.h>

enum { SCALE, FREEDOM };

static const char *refusal(double y) {
    (void)y;
    return NULL;
}

static double guess(double y) {
    return y;
}

static density at(double y, double f, double variance, const double *own) {
    double freedom = own[FREEDOM], width = freedom * square(own[SCALE]), squares = square(y - f) + variance,
           precision = (freedom + 1) / (width + squares);
    return (density){-(freedom + 1) / 2 * log1p(squares / width), precision * (y - f), precision};
}

static double constant(double y, const double *own) {
    (void)y;
    return log_gamma((own[FREEDOM] + 1) / 2) - log_gamma(own[FREEDOM] / 2) - log(M_PI * own[FREEDOM]) / 2 -
           log(own[SCALE]);
}

static double by_own(double y, double f, double variance, const double *own, int which) {
    density d = at(y, f, variance, own);
    double freedom = own[FREEDOM], pull = d.curvature * (square(y - f) + variance);
    if (which == SCALE)
        return pull - 1;
    return freedom / (freedom + 1) * d.value +
           (pull - 1 + freedom * (digamma((freedom + 1) / 2) - digamma(freedom / 2))) / 2;
}

static scatter_law scatter(const double *own) {
    return (scatter_law){own[FREEDOM] > 2 ? square(own[SCALE]) * own[FREEDOM] / (own[FREEDOM] - 2)
                                          : INFINITY};
}

/* By default the freedom stays where the variance is finite. */
const likelihood student_likelihood = {ACGP_LIKELIHOOD_STUDENT,
                                       "student",
                                       LINK_IDENTITY,
                                       2,
                                       {{"scale", 0.3, 1e-3, 10, true}, {"freedom", 4, 2.1, 1e3}},
                                       refusal,
                                       guess,
                                       at,
                                       at,
                                       constant,
                                       by_own,
                                       scatter};
