/* A count whose mean is log-normal, but for its bend. Both likelihoods have d P(y <= k | f) / df = -(k + 1)
 * p(k + 1 | f). So
 *
 *     P(y <= k) = the integral of (k + 1) p(k + 1 | t) P(f < t) dt,
 *
 * which needs no incomplete gamma or beta function, and costs the same for any k. */
#include "gp/predictive/distribution.h"

#include "base/statistics.h"

#include <math.h>

/* In nats below an integrand's peak, and in deviations of f: what is left out. */
static const double depth = 25, reach = 7;

enum { MOST_NODES = 4000, MOST_PANELS = 64, RANKED_COUNTS = 24 };

/* The integrand of a count's chance, but for constants. */
static density joint(distribution d, double count, double f) {
    density own = d.likelihood->at(count, bend_apply(f, d.f.bend), 0, d.own);
    double slope = bend_slope(f, d.f.bend);
    return (density){own.value - square(f - d.f.mean) / d.f.variance / 2,
                     own.slope * slope - (f - d.f.mean) / d.f.variance,
                     own.curvature * square(slope) + 1 / d.f.variance};
}

/* By Newton steps, which halve a bracket where they would leave it. Up to the bend it is log-concave. */
static double peak_of(distribution d, double count) {
    double own = count > 0 ? bend_undo(log(count), d.f.bend) : fmin(d.f.mean - 1, -log(d.f.variance)),
           lower = fmin(own, d.f.mean), upper = fmax(own, d.f.mean), f = (lower + upper) / 2;
    for (int steps = 0; steps < 100; steps++) {
        density at = joint(d, count, f);
        if (square(at.slope) < 1e-4 * at.curvature)
            break;
        *(at.slope > 0 ? &lower : &upper) = f;
        double next = f + at.slope / at.curvature;
        f = steps % 4 < 3 && next > lower && next < upper ? next : (lower + upper) / 2;
    }
    return f;
}

/* By the trapezoid rule, outwards from the peak. */
static double log_density(distribution d, double count) {
    if (d.likelihood->refusal(count) || isinf(d.f.mean))
        return count == 0 ? 0 : -INFINITY;
    double constant = d.likelihood->constant(count, d.own);
    if (!(d.f.variance > 1e-20))
        return d.likelihood->at(count, bend_apply(d.f.mean, d.f.bend), 0, d.own).value + constant;
    double peak = peak_of(d, count), sum = 1;
    density top = joint(d, count, peak);
    double step = 0.5 / sqrt(fmax(square(bend_slope(peak, d.f.bend)), top.curvature));
    for (int side = -1; side <= 1; side += 2) {
        for (int k = 1; k < MOST_NODES; k++) {
            double fall = joint(d, count, peak + side * k * step).value - top.value;
            if (!(fall > -depth))
                break;
            sum += exp(fall);
        }
    }
    return top.value + constant + log(sum * step) - log(2 * M_PI * d.f.variance) / 2;
}

/* Of the first count past those that are summed. */
typedef struct {
    distribution of;
    double count, constant;
} threshold;

/* By Gauss and Legendre's rule of 8 points, on panels of about that width. */
static double integrate(const threshold *t, double from, double to, double width, bool within_f) {
    static const double nodes[] = {0.1834346424956498, 0.5255324099163290, 0.7966664774136267,
                                   0.9602898564975363},
                        weights[] = {0.3626837833783620, 0.3137066458778873, 0.2223810344533745,
                                     0.1012285362903763};
    if (!(from < to))
        return 0;
    int panels = (int)fmin(MOST_PANELS, ceil((to - from) / width));
    double half = (to - from) / panels / 2, sum = 0;
    for (int at = 0; at < 8 * panels; at++) {
        int middle = 2 * (at / 8) + 1;
        double f = from + half * (middle + (at & 4 ? 1 : -1) * nodes[at % 4]);
        sum += weights[at % 4] * exp(t->of.likelihood->at(t->count, f, 0, t->of.own).value + t->constant) *
               (within_f ? normal_below((bend_undo(f, t->of.f.bend) - t->of.f.mean) / sqrt(t->of.f.variance))
                         : 1);
    }
    return sum * half;
}

static double at_most(distribution d, double count) {
    if (count < 0 || isinf(d.f.mean))
        return count >= 0;
    threshold t = {d, count + 1, d.likelihood->constant(count + 1, d.own) + log(count + 1)};
    density top = d.likelihood->at(t.count, log(t.count), 0, d.own);
    double width = 1 / sqrt(fmax(1, top.curvature)), ends[2], deviation = sqrt(fmax(0, d.f.variance));
    for (int side = 0; side < 2; side++) {
        double away = (side ? 1 : -1) * reach * width;
        while (d.likelihood->at(t.count, log(t.count) + away, 0, d.own).value > top.value - depth)
            away *= 1.5;
        ends[side] = log(t.count) + away;
    }
    double from = fmax(ends[0], bend_apply(d.f.mean - reach * deviation, d.f.bend)),
           past = bend_apply(d.f.mean + reach * deviation, d.f.bend);
    double rising =
        integrate(&t, from, fmin(past, ends[1]),
                  3.5 * fmin(width, deviation * bend_slope(d.f.mean + deviation, d.f.bend)), true);
    /* A tail may be very long, so the shorter side is integrated. */
    return fmin(1, rising + (ends[1] - past < past - ends[0]
                                 ? integrate(&t, past, ends[1], 3.5 * width, false)
                                 : 1 - integrate(&t, ends[0], past, 3.5 * width, false)));
}

static double level(distribution d, double target) {
    return (at_most(d, ceil(target) - 1) + at_most(d, floor(target))) / 2;
}

/* It gallops from a log-normal's quantile, and then halves. */
static double quantile(distribution d, double z) {
    double wanted = normal_below(z), median = fmin(exp(bend_apply(d.f.mean, d.f.bend)), 1e12),
           spread = d.f.variance +
                    log1p(scatter_expected(d.likelihood->scatter(d.own), median + 1, 0) / square(median + 1)),
           upper = floor(fmin(median * exp(z * sqrt(spread)), 1e15)), lower = upper, stride = 1;
    if (at_most(d, upper) < wanted) {
        do {
            lower = upper;
            upper += stride;
            stride *= 4;
        } while (upper < 1e15 && at_most(d, upper) < wanted);
    } else {
        do {
            upper = lower;
            lower = fmax(-1, lower - stride);
            stride *= 4;
        } while (lower >= 0 && at_most(d, lower) >= wanted);
    }
    while (upper - lower > 1) {
        double middle = floor((lower + upper) / 2);
        *(at_most(d, middle) < wanted ? &lower : &upper) = middle;
    }
    return upper;
}

/* Over the counts from..to. Many are taken in runs, which are even in the root of the count. */
static double sum_squares(distribution d, double from, double to, double aim) {
    double sum = 0, step = (sqrt(to) - sqrt(from)) / RANKED_COUNTS;
    while (from < to) {
        double run = fmin(to - from, fmax(1, floor(2 * step * sqrt(from) + square(step)))),
               middle = from + (run - 1) / 2;
        sum += run * square(at_most(d, middle) - aim);
        from += run;
    }
    return sum;
}

static double ranked_score(distribution d, double target) {
    double lower = quantile(d, -3.7), upper = quantile(d, 3.7) + 1,
           within = fmin(fmax(floor(target), lower), upper);
    return fabs(target - within) + sum_squares(d, lower, within, 0) + sum_squares(d, within, upper, 1);
}

const distribution_kind count_distribution = {log_density, level, quantile, ranked_score};
