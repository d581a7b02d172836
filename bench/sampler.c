#include "sampler.h"
#include "ordinary.h"

#include "base/random.h"
#include "base/text.h"

#include <string.h>

enum { LEAST_ROWS = 8, MOST_ROWS = 40, MOST_POINTS = MOST_ROWS + SAMPLED_POINTS, SWEEPS = 30000 };

/* Larger rates would leave the chain's steps too short. */
static const double most_rate = 30;

typedef struct {
    const written *table;
    bool of_classes;
    int points;
    double root[MOST_POINTS][MOST_POINTS]; /* of the prior's covariance */
    uint64_t seed, used;
} chain;

static double uniform(chain *c) {
    return random_uniform(c->seed, c->used++);
}

static void factor_prior(chain *c, double variance, double scale) {
    for (int i = 0; i < c->points; i++) {
        for (int j = 0; j <= i; j++) {
            double r = sqrt(3) * fabs(c->table->x[i] - c->table->x[j]) / scale,
                   left = variance * ((1 + r) * exp(-r) + 1e-9 * (i == j));
            for (int k = 0; k < j; k++)
                left -= c->root[i][k] * c->root[j][k];
            c->root[i][j] = i == j ? sqrt(left) : left / c->root[j][j];
        }
    }
}

/* About the prior's mean. */
static void draw_prior(chain *c, double *f) {
    double normals[MOST_POINTS];
    for (int i = 0; i < c->points; i++) {
        normals[i] = random_normal(c->seed, c->used++);
        f[i] = 0;
        for (int j = 0; j <= i; j++)
            f[i] += c->root[i][j] * normals[j];
    }
}

static double log_likelihood(const chain *c, const double *f) {
    double sum = 0;
    for (int i = 0; i < c->table->rows; i++) {
        double at = c->table->mean + f[i];
        sum += c->table->y[i] * at - (c->of_classes ? log1p(exp(at)) : exp(at));
    }
    return sum;
}

static void slice(chain *c, double *f) {
    double other[MOST_POINTS], next[MOST_POINTS] = {0}, least = log_likelihood(c, f) + log(uniform(c)),
                               angle = 2 * M_PI * uniform(c), ends[] = {angle - 2 * M_PI, angle};
    draw_prior(c, other);
    do {
        double along = cos(angle), across = sin(angle);
        for (int i = 0; i < c->points; i++)
            next[i] = along * f[i] + across * other[i];
        ends[angle > 0] = angle;
        angle = ends[0] + (ends[1] - ends[0]) * uniform(c);
    } while (log_likelihood(c, next) < least);
    memcpy(f, next, c->points * sizeof *f);
}

static void add_chances(const chain *c, double f, double *chances) {
    double rate = exp(f), chance = c->of_classes ? 1 / (1 + rate) : exp(-rate), left = 1;
    for (int y = 0; y + 1 < SAMPLED_TARGETS; y++) {
        chances[y] += chance / SWEEPS;
        left -= chance;
        chance = c->of_classes ? left : chance * rate / (y + 1);
    }
    chances[SAMPLED_TARGETS - 1] += left / SWEEPS;
}

/* Returns whether the rates are low enough. */
static bool draw_targets(chain *c, written *t, double *f) {
    draw_prior(c, f);
    for (int i = 0; i < c->points; i++) {
        double rate = exp(t->mean + f[i]);
        if (!c->of_classes && rate > most_rate)
            return false;
        t->y[i] = c->of_classes ? uniform(c) < rate / (1 + rate) : ordinary_count(rate, uniform(c));
    }
    return true;
}

/* The chain starts at the f that made the targets, which is a draw from their posterior. */
sampled sampler_run(acgp_likelihood kind, uint64_t seed, written *t) {
    chain c = {t, kind == ACGP_LIKELIHOOD_BERNOULLI, .seed = mix64(seed)};
    t->rows = LEAST_ROWS + (int)(uniform(&c) * (MOST_ROWS - LEAST_ROWS));
    t->inputs = 1;
    t->unit = 1;
    t->dated = false;
    t->noise = 0;
    t->mean = -3 * uniform(&c);
    c.points = t->rows + SAMPLED_POINTS;
    double variance = pow(c.of_classes ? 200 : 30, uniform(&c)), scale = 0.1 + 0.5 * uniform(&c),
           f[MOST_POINTS] = {0};
    text_format(t->kernel, sizeof t->kernel, "matern32(variance=%.17g,lengthscale=%.17g)", variance, scale);
    for (int i = 0; i < c.points; i++)
        t->x[i] = uniform(&c);
    factor_prior(&c, variance, scale);
    while (!draw_targets(&c, t, f))
        continue;
    sampled found = {0};
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        slice(&c, f);
        for (int i = 0; i < SAMPLED_POINTS; i++)
            add_chances(&c, t->mean + f[t->rows + i], found.chances[i]);
    }
    return found;
}
