#include "observe/observation.h"

#include "base/portable.h"

static double mean(gaussian g) {
    return g.mean;
}

static double variance(gaussian g) {
    return g.variance;
}

static double deviation(gaussian g) {
    return sqrt(fmax(g.variance, 0));
}

static double quantile(gaussian g, double z) {
    return g.mean + z * deviation(g);
}

static double log_density(gaussian g, double target) {
    double error = target - g.mean;
    return g.variance > 0 ? -(error * error / g.variance + log(g.variance) + LOG_2PI) / 2 : -INFINITY;
}

static double ranked_score(gaussian g, double target) {
    double error = target - g.mean, std = deviation(g), z = error / std;
    return std > 0 ? error * erf(z / M_SQRT2) + std * (M_SQRT2 * exp(-z * z / 2) - 1) / sqrt(M_PI)
                   : fabs(error);
}

const observation plain_observation = {.mean = mean,
                                       .variance = variance,
                                       .quantile = quantile,
                                       .log_density = log_density,
                                       .ranked_score = ranked_score};
