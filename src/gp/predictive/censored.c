#include "gp/predictive/censored.h"

#include "base/statistics.h"

/* In deviations below the floor: past the first a row tells nothing, and past the second erfc underflows. */
static const double deepest = 6, highest = -30;

/* With it, the prediction gets the mean and the variance of its own part below 0. */
gaussian censored_stand_in(gaussian predicted) {
    double deviation = sqrt(predicted.variance),
           depth = fmax(highest, fmin(deepest, -predicted.mean / deviation)),
           hazard = normal_density(depth) / normal_below(depth), shrinkage = hazard * (hazard + depth);
    return (gaussian){fmin(predicted.mean, -depth * deviation) - deviation / (hazard + depth),
                      predicted.variance * (1 / shrinkage - 1)};
}
