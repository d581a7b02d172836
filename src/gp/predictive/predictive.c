#include "gp/predictive/predictive.h"

#include "base/portable.h"
#include "base/statistics.h"

/* Its variable is `part`. */
#define EACH_PART(p) for (const predictive_part *part = (p).parts; part < (p).parts + (p).count; part++)

static distribution distribution_of(predictive p) {
    return (distribution){p.likelihood, p.own, p.parts->warped};
}

/* The observation's own functions, under the bend that all the parts share. */
static double warp(predictive p, double target) {
    return bend_undo(p.transform->warp(target), p.parts->warped.bend);
}

static double unwarp(predictive p, double value) {
    return p.transform->unwarp(bend_apply(value, p.parts->warped.bend));
}

static double slope(predictive p, double value) {
    return p.transform->slope(bend_apply(value, p.parts->warped.bend)) *
           bend_slope(value, p.parts->warped.bend);
}

/* -1 for a target on a floor or below it, 1 for one on a ceiling or above it, and otherwise 0. */
static int bound_of(predictive p, double target) {
    return (p.transform->capped && target >= 1) - (p.transform->floored && target <= 0);
}

double predictive_part_variance(predictive p, predictive_part part, bool latent) {
    if (latent)
        return observation_covariance(p.transform, part.warped, part.warped, part.latent);
    gaussian linked = observation_moments(p.transform, part.warped);
    return linked.variance +
           (p.likelihood ? scatter_expected(p.likelihood->scatter(p.own), linked.mean, linked.variance) : 0);
}

double predictive_mean(predictive p) {
    double mean = 0;
    EACH_PART (p)
        mean += part->weight * observation_mean(p.transform, part->warped);
    return mean;
}

double predictive_variance(predictive p, bool latent) {
    double mean = predictive_mean(p), variance = 0;
    EACH_PART (p)
        variance += part->weight * (predictive_part_variance(p, *part, latent) +
                                    square(observation_mean(p.transform, part->warped) - mean));
    return variance;
}

gaussian predictive_warped(predictive p) {
    p.transform = &plain_observation;
    p.likelihood = NULL;
    return (gaussian){predictive_mean(p), predictive_variance(p, false)};
}

static double deviation_of(const predictive_part *part, bool latent) {
    return sqrt(fmax(latent ? part->latent : part->warped.variance, 0));
}

/* The chance of a warped value below that one, or with a side of -1 above it. */
static double tail(predictive p, double value, double side, bool latent) {
    double chance = 0;
    EACH_PART (p) {
        double z = side * (value - part->warped.mean) / deviation_of(part, latent);
        chance += part->weight * (isnan(z) ? 0.5 : normal_below(z));
    }
    return chance;
}

/* A mixture's quantile lies among those of its parts. */
static double warped_quantile(predictive p, double z, bool latent) {
    double lower = INFINITY, upper = -INFINITY, side = z > 0 ? -1 : 1, wanted = normal_below(side * z);
    EACH_PART (p) {
        lower = fmin(lower, part->warped.mean + z * deviation_of(part, latent));
        upper = fmax(upper, part->warped.mean + z * deviation_of(part, latent));
    }
    for (int halving = 0; halving < 44 && lower < upper; halving++) {
        double middle = lower + (upper - lower) / 2;
        *(side * (tail(p, middle, side, latent) - wanted) < 0 ? &lower : &upper) = middle;
    }
    return lower;
}

/* A latent one takes the parts to have their mean noise, which matters only under a transform. */
double predictive_quantile(predictive p, double z, bool latent) {
    if (p.likelihood && !latent)
        return distribution_kind_of(p.likelihood)->quantile(distribution_of(p), z);
    gaussian at = {.mean = warped_quantile(p, z, latent), .bend = p.parts->warped.bend};
    EACH_PART (p)
        at.variance += part->weight * fmax(0, part->warped.variance - part->latent);
    return latent ? observation_mean(p.transform, at) : unwarp(p, at.mean);
}

double predictive_level(predictive p, double target) {
    if (p.likelihood)
        return distribution_kind_of(p.likelihood)->level(distribution_of(p), target);
    if (bound_of(p, target) < 0)
        return tail(p, 0, 1, false) / 2;
    if (bound_of(p, target) > 0)
        return 1 - tail(p, 1, -1, false) / 2;
    return isfinite(warp(p, target)) ? tail(p, warp(p, target), 1, false) : 0;
}

/* Far out, erfc underflows, and Mills's ratio stands in. */
static double log_chance_of_bound(gaussian g, int bound) {
    double z = (bound < 0 ? g.mean : 1 - g.mean) / sqrt(g.variance);
    return z > 30 ? -(z * z + LOG_2PI) / 2 - log(z) : log(normal_below(-z));
}

static double log_density_of(gaussian g, double value) {
    double error = value - g.mean;
    return g.variance > 0 ? -(error * error / g.variance + log(g.variance) + LOG_2PI) / 2 : -INFINITY;
}

double predictive_log_density(predictive p, double target) {
    if (p.likelihood)
        return distribution_kind_of(p.likelihood)->log_density(distribution_of(p), target);
    int bound = bound_of(p, target);
    double value = warp(p, target), largest = -INFINITY, sum = 0;
    if (!bound && !isfinite(value))
        return -INFINITY;
    EACH_PART (p) {
        double own = bound ? log_chance_of_bound(part->warped, bound) : log_density_of(part->warped, value),
               next = fmax(largest, own);
        sum = next > -INFINITY ? sum * exp(largest - next) + part->weight * exp(own - next) : 0;
        largest = next;
    }
    return largest + log(sum) - (bound ? 0 : log(slope(p, value)));
}

double predictive_chance(predictive p, double target) {
    bool has_own = p.likelihood ? p.likelihood->link != LINK_IDENTITY : bound_of(p, target);
    return has_own ? exp(predictive_log_density(p, target)) : 0;
}

/* One side of the ranked score's integral, over warped values. */
typedef struct {
    predictive of;
    double side, tolerance;
} ranking;

static double integrand(const ranking *r, double value) {
    double chance = tail(r->of, value, r->side, false);
    return chance > 0 ? chance * chance * slope(r->of, value) : 0;
}

/* Adaptive Simpson, given the integrand at both ends and in the middle. The first splits are always made. */
static double integrate(const ranking *r, double from, double to, const double at[3], int depth) {
    double width = to - from, left = integrand(r, from + width / 4), right = integrand(r, to - width / 4),
           coarse = width * (at[0] + 4 * at[1] + at[2]) / 6,
           fine = width * (at[0] + 4 * left + 2 * at[1] + 4 * right + at[2]) / 12;
    if (depth >= 30 || (depth >= 2 && !(fabs(fine - coarse) > r->tolerance)))
        return fine + (fine - coarse) / 15;
    return integrate(r, from, from + width / 2, (double[]){at[0], left, at[1]}, depth + 1) +
           integrate(r, from + width / 2, to, (double[]){at[1], right, at[2]}, depth + 1);
}

static double integrate_side(predictive p, double from, double to, double side, double size) {
    ranking r = {p, side, 1e-5 * size};
    if (!(from < to))
        return 0;
    return integrate(&r, from, to,
                     (double[]){integrand(&r, from), integrand(&r, (from + to) / 2), integrand(&r, to)}, 0);
}

/* Beyond the reach of every part the integrand is 0 or 1, so only the stretch within it is integrated. */
double predictive_ranked_score(predictive p, double target) {
    if (p.likelihood)
        return distribution_kind_of(p.likelihood)->ranked_score(distribution_of(p), target);
    double lower = INFINITY, upper = -INFINITY, least = INFINITY;
    EACH_PART (p) {
        double deviation = deviation_of(part, false);
        lower = fmin(lower, part->warped.mean - 6 * deviation);
        upper = fmax(upper, part->warped.mean + 6 * deviation);
        least = fmin(least, deviation);
    }
    if (p.count == 1 && least > 0 && p.transform == &plain_observation) {
        double error = target - p.parts->warped.mean, z = error / least;
        return error * erf(z / M_SQRT2) + least * (M_SQRT2 * exp(-z * z / 2) - 1) / sqrt(M_PI);
    }
    lower = p.transform->floored ? fmax(lower, 0) : lower;
    lower = p.transform->capped ? fmin(lower, 1) : lower;
    upper = fmax(p.transform->capped ? fmin(upper, 1) : upper, lower);
    double value = fmin(fmax(bound_of(p, target) > 0 ? 1 : warp(p, target), lower),
                        upper), /* fmax passes over a NaN */
        middle = p.transform->capped ? 0 : fmax(predictive_warped(p).mean, lower),
           size = unwarp(p, middle + fmax(least, 1e-4 * (upper - lower))) - unwarp(p, middle);
    return fabs(target - unwarp(p, value)) + integrate_side(p, lower, value, 1, size) +
           integrate_side(p, value, upper, -1, size);
}
