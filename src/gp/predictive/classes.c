#include "gp/predictive/distribution.h"

#include "base/statistics.h"

#include <math.h>

static double chance_of(distribution d, double target) {
    return observation_mean(&logistic_observation,
                            (gaussian){target == 1 ? d.f.mean : -d.f.mean, d.f.variance});
}

static double log_density(distribution d, double target) {
    return target == 0 || target == 1 ? log(chance_of(d, target)) : -INFINITY;
}

static double level(distribution d, double target) {
    return target == 1 ? 1 - chance_of(d, 1) / 2 : chance_of(d, 0) / 2;
}

static double quantile(distribution d, double z) {
    return normal_below(z) > chance_of(d, 0);
}

/* Which is Brier's. */
static double ranked_score(distribution d, double target) {
    return square(chance_of(d, 1) - target);
}

const distribution_kind class_distribution = {log_density, level, quantile, ranked_score};
