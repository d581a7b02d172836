/* Student's t is a Gaussian whose precision has a gamma distribution. With f's own variance added, the target
 * is still a mixture of Gaussians about one mean. That is integrated by the trapezoid rule, over the
 * logarithm of the precision. */
#include "gp/predictive/distribution.h"

#include "base/statistics.h"

#include <math.h>

enum { MOST_NODES = 160 };

/* In nats below the peak: the weights that are left out. */
static const double depth = 16;

static double step_of(distribution d) {
    return 0.7 / sqrt(fmax(1.5, d.own[1] / 2));
}

/* Over the peak's. */
static double log_weight(distribution d, double at) {
    return d.own[1] / 2 * (at - expm1(at));
}

static int first_node(distribution d) {
    int k = 0;
    while (log_weight(d, (k + 1) * step_of(d)) > -depth)
        k++;
    return k;
}

typedef struct {
    int count;
    double weights[MOST_NODES], deviations[MOST_NODES];
} mixture;

static void mix(distribution d, mixture *m) {
    double total = 0;
    m->count = 0;
    for (int k = first_node(d); m->count < MOST_NODES && log_weight(d, k * step_of(d)) > -depth; k--) {
        total += m->weights[m->count] = exp(log_weight(d, k * step_of(d)));
        m->deviations[m->count++] = sqrt(fmax(0, d.f.variance) + square(d.own[0]) * exp(-k * step_of(d)));
    }
    for (int k = 0; k < m->count; k++)
        m->weights[k] /= total;
}

/* An outlier owes its density to precisions that have next to no weight, so this goes on past those. */
static double log_density(distribution d, double target) {
    double error = target - d.f.mean, half = d.own[1] / 2, largest = -INFINITY, sum = 0,
           likeliest = -log1p(square(error / d.own[0]) / d.own[1]);
    for (int k = first_node(d); k > -100 * MOST_NODES; k--) {
        double at = k * step_of(d), variance = fmax(0, d.f.variance) + square(d.own[0]) * exp(-at),
               own = log_weight(d, at) - (square(error) / variance + log(2 * M_PI * variance)) / 2,
               next = fmax(largest, own);
        if (at < likeliest && !(own > largest - depth))
            break;
        sum = next > -INFINITY ? sum * exp(largest - next) + exp(own - next) : 0;
        largest = next;
    }
    return largest + log(sum * step_of(d)) + half * log(half) - half - log_gamma(half);
}

static double beyond(const mixture *m, double error) {
    double chance = 0;
    for (int k = 0; k < m->count; k++)
        chance += m->weights[k] * normal_below(-error / m->deviations[k]);
    return chance;
}

static double level(distribution d, double target) {
    mixture m;
    mix(d, &m);
    return beyond(&m, d.f.mean - target);
}

/* The tail is convex, so Newton steps from within never overshoot. */
static double quantile(distribution d, double z) {
    mixture m;
    mix(d, &m);
    double error = fabs(z) * m.deviations[0], wanted = normal_below(-fabs(z));
    for (int steps = 0; steps < 200; steps++) {
        double slope = 0;
        for (int k = 0; k < m.count; k++)
            slope += m.weights[k] * normal_density(error / m.deviations[k]) / m.deviations[k];
        double step = (beyond(&m, error) - wanted) / slope;
        if (!(step > 1e-10 * error))
            break;
        error += step;
    }
    return d.f.mean + copysign(error, z);
}

/* The mean distance to the target, less half that between two draws. */
static double ranked_score(distribution d, double target) {
    mixture m;
    mix(d, &m);
    double error = fabs(target - d.f.mean), score = 0;
    for (int k = 0; k < m.count; k++) {
        double z = error / m.deviations[k];
        score += m.weights[k] * (error * erf(z / M_SQRT2) + 2 * m.deviations[k] * normal_density(z));
        for (int j = 0; j < m.count; j++)
            score -= m.weights[k] * m.weights[j] *
                     sqrt((square(m.deviations[k]) + square(m.deviations[j])) / (2 * M_PI));
    }
    return score;
}

const distribution_kind student_distribution = {log_density, level, quantile, ranked_score};
