/* Moments of a target that is a function of a Gaussian z, for the host and the device. */
#ifndef ACGP_BACKEND_MOMENTS_H
#define ACGP_BACKEND_MOMENTS_H

#include "backend/exponential.h"

/* The function is z itself; max(z, 0); that held under 1; its square; the bent exponential; or the logistic.
 */
typedef enum {
    LINKED_PLAIN,
    LINKED_FLOORED,
    LINKED_SHARE,
    LINKED_SQUARE,
    LINKED_EXPONENTIAL,
    LINKED_LOGISTIC
} linked_by;

PORTABLE double logistic_of(double value) {
    return 1 / (1 + exp(-value));
}

/* The logistic's moments are by the trapezoid rule, which converges geometrically on so smooth an integrand.
 * It reaches so many deviations out, and a step is short beside both the Gaussian's width and the logistic's.
 */
enum { LOGISTIC_REACH = 8 };

PORTABLE double logistic_step(double variance) {
    return 0.7 / fmin(fmax(1.0, sqrt(variance)), 1e3);
}

PORTABLE double logistic_mean(double mean, double variance) {
    if (!(variance > 0))
        return logistic_of(mean);
    double step = logistic_step(variance), sum = 0, weights = 0;
    ROLLED
    for (int k = -(int)(LOGISTIC_REACH / step); k * step <= LOGISTIC_REACH; k++) {
        double weight = exp(-square(k * step) / 2);
        sum += weight * logistic_of(mean + k * step * sqrt(variance));
        weights += weight;
    }
    return sum / weights;
}

PORTABLE double logistic_covariance(gaussian a, gaussian b, double shared) {
    if (!(a.variance > 0 && b.variance > 0))
        return 0;
    double step = logistic_step(fmax(a.variance, b.variance)), mean = logistic_mean(a.mean, a.variance),
           pull = shared / sqrt(a.variance), left = b.variance - square(pull), sum = 0;
    ROLLED
    for (int k = -(int)(LOGISTIC_REACH / step); k * step <= LOGISTIC_REACH; k++)
        sum += step * normal_density(k * step) * (logistic_of(a.mean + k * step * sqrt(a.variance)) - mean) *
               logistic_mean(b.mean + k * step * pull, left > 1e-12 * b.variance ? left : 0);
    return sum;
}

PORTABLE bool is_clear_of_floor(gaussian g) {
    return g.mean > 0 && square(g.mean) > FAR_DEVIATIONS * FAR_DEVIATIONS * g.variance;
}

/* The target's mean and, if that is wanted, its variance. */
PORTABLE gaussian linked_moments(linked_by by, gaussian g, bool with_variance) {
    gaussian out = {g.mean, g.variance, 0};
    if (by == LINKED_PLAIN || (by == LINKED_FLOORED && is_clear_of_floor(g)))
        return out;
    if (by == LINKED_EXPONENTIAL)
        return exponential_moments(g);
    if (by == LINKED_LOGISTIC) {
        out.mean = logistic_mean(g.mean, g.variance);
        out.variance = with_variance ? fmax(0.0, logistic_covariance(g, g, g.variance)) : 0;
        return out;
    }
    hinge_moments h = hinge_of(g.mean, g.variance);
    double mean_square = by == LINKED_SQUARE ? h.of[4] : h.of[2];
    out.mean = by == LINKED_SQUARE ? h.of[2] : h.of[1];
    if (by == LINKED_SHARE) {
        hinge_moments past = hinge_of(g.mean - 1, g.variance);
        out.mean = fmin(1.0, fmax(out.mean - past.of[1], 0.0));
        mean_square = mean_square - past.of[2] - 2 * past.of[1];
    }
    out.variance = by == LINKED_SQUARE && is_clear_of_floor(g)
                       ? g.variance * (4 * g.mean * g.mean + 2 * g.variance)
                       : fmax(0.0, mean_square - square(out.mean));
    return out;
}

/* The covariance of two targets whose Gaussians have the covariance `shared`. */
PORTABLE double linked_covariance(linked_by by, gaussian a, gaussian b, double shared) {
    bool are_clear = by != LINKED_SHARE && is_clear_of_floor(a) && is_clear_of_floor(b);
    return by == LINKED_PLAIN         ? shared
           : by == LINKED_EXPONENTIAL ? exponential_covariance(a, b, shared)
           : by == LINKED_LOGISTIC    ? logistic_covariance(a, b, shared)
           : !are_clear ? hinge_covariance(a, b, shared, 1 + (by == LINKED_SQUARE), by == LINKED_SHARE)
           : by == LINKED_SQUARE ? shared * (4 * a.mean * b.mean + 2 * shared)
                                 : shared;
}

/* A row's own noise variance, from the target's units to those of z. For a square it is by the delta method,
 * but for a target within its own noise of 0, where the slope vanishes. */
PORTABLE double linked_noise(linked_by by, double target, double variance) {
    return !(variance > 0)            ? 0
           : by == LINKED_EXPONENTIAL ? log1p(variance / square(target))
           : by == LINKED_SQUARE      ? variance / (4 * target + sqrt(variance))
                                      : variance;
}

/* The same at the target that z gives. */
PORTABLE double linked_noise_at(linked_by by, double z, double variance) {
    return variance > 0 ? linked_noise(by, by == LINKED_EXPONENTIAL ? exp(z) : square(fmax(z, 0.0)), variance)
                        : 0;
}

/* A likelihood's variance about the target's mean m is constant + by_mean m + by_square m^2. */
typedef struct {
    double constant, by_mean, by_square;
} scatter_law;

/* Its mean, from the mean and the variance of m. */
PORTABLE double scatter_expected(scatter_law law, double mean, double variance) {
    return fmax(0.0, law.constant + (law.by_mean ? law.by_mean * mean : 0) +
                         (law.by_square ? law.by_square * (variance + square(mean)) : 0));
}

#endif
