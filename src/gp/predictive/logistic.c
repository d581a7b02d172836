/* The chance of the class 1, where a Gaussian is the logarithm of its odds. Its moments are by the trapezoid
 * rule, which converges geometrically on so smooth an integrand. */
#include "gp/predictive/observation.h"

#include "base/statistics.h"

#include <math.h>

static double logistic(double value) {
    return 1 / (1 + exp(-value));
}

/* In deviations. A step is short beside both the Gaussian's width and the logistic's. */
static double step_for(gaussian g) {
    return 0.7 / fmin(fmax(1, sqrt(g.variance)), 1e3);
}

enum { REACH = 8 };

static double logistic_mean(gaussian g) {
    if (!(g.variance > 0))
        return logistic(g.mean);
    double step = step_for(g), sum = 0, weights = 0;
    for (int k = -(int)(REACH / step); k * step <= REACH; k++) {
        double weight = exp(-square(k * step) / 2);
        sum += weight * logistic(g.mean + k * step * sqrt(g.variance));
        weights += weight;
    }
    return sum / weights;
}

static double logistic_covariance(gaussian a, gaussian b, double shared) {
    if (!(a.variance > 0 && b.variance > 0))
        return 0;
    double step = step_for(a.variance > b.variance ? a : b), mean = logistic_mean(a),
           pull = shared / sqrt(a.variance), left = b.variance - square(pull), sum = 0;
    for (int k = -(int)(REACH / step); k * step <= REACH; k++)
        sum += step * normal_density(k * step) * (logistic(a.mean + k * step * sqrt(a.variance)) - mean) *
               logistic_mean((gaussian){b.mean + k * step * pull, left > 1e-12 * b.variance ? left : 0});
    return sum;
}

static double logistic_variance(gaussian g) {
    return fmax(0, logistic_covariance(g, g, g.variance));
}

const observation logistic_observation = {.unwarp = logistic,
                                          .mean = logistic_mean,
                                          .variance = logistic_variance,
                                          .covariance = logistic_covariance};
