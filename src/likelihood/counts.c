/* Counts whose mean is exp f. Poisson's have that for their variance too, and the negative binomial adds the
 * dispersion times its square. */
#include "likelihood/likelihood.h"

#include "base/statistics.h"

#include <math.h>

static const char *refusal(double y) {
    return y < 0           ? "a count is not negative"
           : y != floor(y) ? "a count is a whole number"
           : y > 1e12      ? "a count is at most 1e12"
                           : NULL;
}

static double guess(double y) {
    return log(y + 0.5);
}

/* Less its value at the mean y, so that large counts do not cancel. */
static density poisson_at(double y, double f, const double *own) {
    (void)own;
    double mean = exp(f);
    return (density){(y > 0 ? y * (f - log(y)) : 0) + y - mean, y - mean, mean};
}

static double poisson_constant(double y, const double *own) {
    (void)own;
    return y > 0 ? y * log(y) - y - log_gamma(y + 1) : 0;
}

static double poisson_bend(double f, const double *own) {
    (void)f, (void)own;
    return 1;
}

static double poisson_scatter(double mean, double mean_square, const double *own) {
    (void)mean_square, (void)own;
    return mean;
}

const likelihood poisson_likelihood = {ACGP_LIKELIHOOD_POISSON,
                                       "poisson",
                                       LINK_LOG,
                                       .refusal = refusal,
                                       .guess = guess,
                                       .at = poisson_at,
                                       .constant = poisson_constant,
                                       .bend = poisson_bend,
                                       .scatter = poisson_scatter};

/* The count is of successes before so many failures, of trials with these odds. */
typedef struct {
    double failures, log_odds, success, failure, log_failure;
} trials;

static trials trials_at(double f, const double *own) {
    double odds = f + log(*own), small = exp(-fabs(odds));
    return (trials){1 / *own, odds, (odds > 0 ? 1 : small) / (1 + small),
                    (odds > 0 ? small : 1) / (1 + small), -fmax(odds, 0) - log1p(small)};
}

static density dispersed_at(double y, double f, const double *own) {
    trials t = trials_at(f, own);
    return (density){(y > 0 ? y * (t.log_odds + t.log_failure) : 0) + t.failures * t.log_failure,
                     y * t.failure - t.failures * t.success, (y + t.failures) * t.success * t.failure};
}

static double dispersed_constant(double y, const double *own) {
    return log_gamma(y + 1 / *own) - log_gamma(1 / *own) - log_gamma(y + 1);
}

static double dispersed_bend(double f, const double *own) {
    trials t = trials_at(f, own);
    return t.failure - t.success;
}

/* The dispersion moves the odds as f does, and the failures the other way. */
static density by_dispersion(double y, double f, const double *own, int which) {
    (void)which;
    trials t = trials_at(f, own);
    density d = dispersed_at(y, f, own);
    return (density){d.slope - t.failures * (t.log_failure + digamma(y + t.failures) - digamma(t.failures)),
                     t.failures * t.success - d.curvature,
                     d.curvature * (t.failure - t.success) - t.failures * t.success * t.failure};
}

static double dispersed_scatter(double mean, double mean_square, const double *own) {
    return mean + *own * mean_square;
}

const likelihood negative_binomial_likelihood = {ACGP_LIKELIHOOD_NEGATIVE_BINOMIAL,
                                                 "negative-binomial",
                                                 LINK_LOG,
                                                 1,
                                                 {{"dispersion", 0.1, 1e-6, 1e3}},
                                                 refusal,
                                                 guess,
                                                 dispersed_at,
                                                 dispersed_constant,
                                                 dispersed_bend,
                                                 by_dispersion,
                                                 dispersed_scatter};
