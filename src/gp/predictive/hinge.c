#include "gp/predictive/hinge.h"

#include "base/statistics.h"

/* By Stein's identity. */
double hinge_moment(gaussian g, int power) {
    if (!(g.variance > 0))
        return g.mean > 0 ? pow(g.mean, power) : 0;
    double deviation = sqrt(g.variance), moment = normal_below(g.mean / deviation),
           gain = deviation * normal_density(g.mean / deviation);
    for (int n = 1; n <= power; n++) {
        double before = moment;
        moment = g.mean * moment + gain;
        gain = n * g.variance * before;
    }
    return fmax(moment, 0);
}

/* Past the power's own, the derivatives are those of the Gaussian's density. */
expansion hinge_expand(gaussian g, int power) {
    expansion out = {sqrt(g.variance)};
    double at = g.mean / out.deviation, size = power * pow(out.deviation, power), before = 0,
           derivative = normal_density(at), root_factorial = 1;
    for (int n = 1; n <= MEHLER_TERMS; n++) {
        root_factorial *= sqrt(n);
        if (n <= power) {
            out.terms[n - 1] = power * pow(out.deviation, n) * hinge_moment(g, power - n) / root_factorial;
            continue;
        }
        out.terms[n - 1] = size * derivative / root_factorial;
        double next = -at * derivative - (n - power - 1) * before;
        before = derivative;
        derivative = next;
    }
    return out;
}

double hinge_covariance(expansion a, expansion b, double shared) {
    double sum = 0, correlation = shared / a.deviation / b.deviation;
    for (int n = MEHLER_TERMS - 1; n >= 0; n--)
        sum = (sum + a.terms[n] * b.terms[n]) * correlation;
    return sum;
}
