/* The target is exp z up to the bend c, and c (1 + z - log c) past it. */
#include "gp/predictive/hinge.h"
#include "gp/predictive/observation.h"

#include "base/statistics.h"

/* The expansion's recurrence ends where it would magnify its rounding by more than this. */
static const double most_magnification = 1e11;

static double log_noise(double target, double variance) {
    return variance > 0 ? log1p(variance / square(target)) : 0;
}

/* The square's own mean comes from two variances further up. */
static bool is_clear_of_bend(gaussian g) {
    return !(g.bend > 0) ||
           log(g.bend) > g.mean + 2 * g.variance + far_deviations * sqrt(fmax(0, g.variance));
}

static gaussian past_bend(gaussian g) {
    return (gaussian){g.mean - log(g.bend), g.variance};
}

/* The mean of exp(power z) over the negative z alone. Far out, erfc underflows, and Mills's ratio stands in.
 */
static double moment_below(gaussian g, int power) {
    if (!(g.variance > 0))
        return g.mean > 0 ? 0 : exp(power * g.mean);
    double deviation = sqrt(g.variance), z = g.mean / deviation + power * deviation;
    return z > 30 ? normal_density(g.mean / deviation) / (z + 1 / z)
                  : exp(power * (g.mean + power * g.variance / 2)) * normal_below(-z);
}

static double log_mean(gaussian g) {
    if (is_clear_of_bend(g))
        return exp(g.mean + g.variance / 2);
    gaussian past = past_bend(g);
    return g.bend * (moment_below(past, 1) + hinge_moment(past, 0) + hinge_moment(past, 1));
}

static double log_variance(gaussian g) {
    if (is_clear_of_bend(g))
        return square(log_mean(g)) * expm1(g.variance);
    gaussian past = past_bend(g);
    return fmax(0, square(g.bend) * (moment_below(past, 2) + hinge_moment(past, 0) +
                                     2 * hinge_moment(past, 1) + hinge_moment(past, 2)) -
                       square(log_mean(g)));
}

/* The second derivative is exp z below the bend. Each later one lacks a derivative of the density there. */
static expansion expand(gaussian g) {
    gaussian past = past_bend(g);
    expansion out = {sqrt(g.variance)};
    double at = -past.mean / out.deviation, derivative = moment_below(past, 1), size = out.deviation,
           density = normal_density(at) / out.deviation, before = 0;
    out.terms[0] = g.bend * size * (derivative + hinge_moment(past, 0));
    for (int n = 2; n <= MEHLER_TERMS && size < most_magnification && isfinite(density); n++) {
        size *= out.deviation / sqrt(n);
        out.terms[n - 1] = g.bend * size * derivative;
        derivative -= density;
        double next = (at * density - (n - 2) * before / out.deviation) / out.deviation;
        before = density;
        density = next;
    }
    return out;
}

static double log_covariance(gaussian a, gaussian b, double shared) {
    if (is_clear_of_bend(a) && is_clear_of_bend(b))
        return log_mean(a) * log_mean(b) * expm1(shared);
    if (!(a.variance > 0 && b.variance > 0 && a.bend > 0 && b.bend > 0)) /* the last two have no exposure */
        return 0;
    return a.mean == b.mean && a.bend == b.bend && shared >= fmax(a.variance, b.variance)
               ? log_variance(a)
               : hinge_covariance(expand(a), expand(b), shared);
}

const observation log_observation = {.kind = ACGP_TRANSFORM_LOG,
                                     .warp = log,
                                     .unwarp = exp,
                                     .slope = exp,
                                     .noise = log_noise,
                                     .mean = log_mean,
                                     .variance = log_variance,
                                     .covariance = log_covariance};
