/* Student's t about f. It is not log-concave, so Fisher's information is its curvature (Hartmann and
 * Vanhatalo, 2019). */
#include "likelihood/likelihood.h"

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

static density at(double y, double f, const double *own) {
    double freedom = own[FREEDOM], width = freedom * square(own[SCALE]), error = y - f;
    return (density){-(freedom + 1) / 2 * log1p(error * error / width),
                     (freedom + 1) * error / (width + error * error),
                     (freedom + 1) / (freedom + 3) / square(own[SCALE])};
}

static double constant(double y, const double *own) {
    (void)y;
    return log_gamma((own[FREEDOM] + 1) / 2) - log_gamma(own[FREEDOM] / 2) - log(M_PI * own[FREEDOM]) / 2 -
           log(own[SCALE]);
}

static density by_own(double y, double f, const double *own, int which) {
    density d = at(y, f, own);
    double freedom = own[FREEDOM], pull = d.slope * (y - f), near = 1 - pull / (freedom + 1),
           share = freedom / (freedom + 1);
    if (which == SCALE)
        return (density){pull - 1, -2 * d.slope * near, -2 * d.curvature};
    return (density){share * d.value +
                         (pull - 1 + freedom * (digamma((freedom + 1) / 2) - digamma(freedom / 2))) / 2,
                     d.slope * (share - near), d.curvature * (share - freedom / (freedom + 3))};
}

static double scatter(double mean, double mean_square, const double *own) {
    (void)mean, (void)mean_square;
    return own[FREEDOM] > 2 ? square(own[SCALE]) * own[FREEDOM] / (own[FREEDOM] - 2) : INFINITY;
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
                                       constant,
                                       NULL,
                                       by_own,
                                       scatter};
