/* Counts whose mean is exp f. Poisson's have that for their variance too, and the negative binomial adds the
 * dispersion times its square. */
#include "gp/likelihood/likelihood.h"

#include "base/statistics.h"
#include "gp/likelihood/trials.h"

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
static density poisson_at(double y, double f, double variance, const double *own) {
    (void)own;
    double mean = exp(f + variance / 2);
    return (density){(y > 0 ? y * (f - log(y)) : 0) + y - mean, y - mean, mean};
}

static double poisson_constant(double y, const double *own) {
    (void)own;
    return y > 0 ? y * log(y) - y - log_gamma(y + 1) : 0;
}

static scatter_law poisson_scatter(const double *own) {
    (void)own;
    return (scatter_law){.by_mean = 1};
}

const likelihood poisson_likelihood = {ACGP_LIKELIHOOD_POISSON,
                                       "poisson",
                                       LINK_LOG,
                                       .refusal = refusal,
                                       .guess = guess,
                                       .at = poisson_at,
                                       .constant = poisson_constant,
                                       .derivatives = poisson_at,
                                       .scatter = poisson_scatter};

/* The count is of successes before 1 / dispersion failures, in trials whose odds are the dispersion times the
 * mean. */
static density dispersed(double y, double f, double variance, double dispersion, bool with_value) {
    double log_odds = f + log(dispersion), failures = 1 / dispersion;
    trials t = trials_at(log_odds, variance, with_value);
    return (density){(y > 0 ? y * (log_odds + t.log_failure) : 0) + failures * t.log_failure,
                     y * t.failure - failures * t.success, (y + failures) * t.both};
}

static density dispersed_at(double y, double f, double variance, const double *own) {
    return dispersed(y, f, variance, *own, true);
}

static density dispersed_derivatives(double y, double f, double variance, const double *own) {
    return dispersed(y, f, variance, *own, false);
}

static double dispersed_constant(double y, const double *own) {
    return log_gamma(y + 1 / *own) - log_gamma(1 / *own) - log_gamma(y + 1);
}

/* The dispersion moves the odds as f does, and the failures the other way. */
static double by_dispersion(double y, double f, double variance, const double *own, int which) {
    (void)which;
    trials t = trials_at(f + log(*own), variance, true);
    double failures = 1 / *own;
    return y * t.failure - failures * (t.success + t.log_failure + digamma(y + failures) - digamma(failures));
}

static scatter_law dispersed_scatter(const double *own) {
    return (scatter_law){.by_mean = 1, .by_square = *own};
}

const likelihood negative_binomial_likelihood = {ACGP_LIKELIHOOD_NEGATIVE_BINOMIAL,
                                                 "negative-binomial",
                                                 LINK_LOG,
                                                 1,
                                                 {{"dispersion", 0.1, 1e-6, 1e3}},
                                                 refusal,
                                                 guess,
                                                 dispersed_at,
                                                 dispersed_derivatives,
                                                 dispersed_constant,
                                                 by_dispersion,
                                                 dispersed_scatter};
