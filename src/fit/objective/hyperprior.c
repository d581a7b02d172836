#include "fit/objective/hyperprior.h"

#include "base/statistics.h"

enum { MOST_ROUNDS = 200 };

/* Student's t is a Gaussian whose precision is weighed by how far out the value is. */
static double precision_at(double deviation, double width, double freedom) {
    return (freedom ? (freedom + 1) / (freedom + square(deviation / width)) : 1) / square(width);
}

static double log_density_at(double deviation, double width, double freedom) {
    double z = deviation / width;
    return -log(width) + (freedom ? log_gamma((freedom + 1) / 2) - log_gamma(freedom / 2) -
                                        log(M_PI * freedom) / 2 - (freedom + 1) / 2 * log1p(z * z / freedom)
                                  : -(z * z + LOG_2PI) / 2);
}

/* The likeliest deviation that a group's values share, by reweighted least squares; and its precision. */
static double find_shared(const space *s, const parameter_group *g, hyperprior b, const double *x,
                          double *precision) {
    double shared = 0;
    for (int p = g->first; p < g->first + g->count; p++)
        shared += (x[p] - s->at[p].median) / g->count;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double sum = 0, before = shared;
        *precision = precision_at(shared, b.shared_width, b.freedom);
        for (int p = g->first; p < g->first + g->count; p++) {
            double own = precision_at(x[p] - s->at[p].median - shared, b.width, b.freedom);
            sum += own * (x[p] - s->at[p].median);
            *precision += own;
        }
        if (!(fabs((shared = sum / *precision) - before) > 1e-10))
            break;
    }
    return shared;
}

/* The shared deviation is integrated out by Laplace's method, which is exact for Gaussians. A lone value has
 * both widths as one. */
static double hyperprior_of_group(const space *s, const parameter_group *g, hyperprior b, const double *x,
                                  double *gradient, double *information) {
    bool shares = b.shared_width > 0 && g->count > 1;
    double width = shares ? b.width : hypot(b.width, b.shared_width), pooled = INFINITY,
           shared = shares ? find_shared(s, g, b, x, &pooled) : 0,
           density = shares ? log_density_at(shared, b.shared_width, b.freedom) +
                                  (LOG_2PI - log(g->count / square(width) + 1 / square(b.shared_width))) / 2
                            : 0;
    for (int p = g->first; p < g->first + g->count; p++) {
        double deviation = x[p] - s->at[p].median - shared, own = precision_at(deviation, width, b.freedom);
        density += log_density_at(deviation, width, b.freedom);
        if (gradient)
            gradient[p] -= own * deviation;
        for (int q = g->first; information && q < g->first + g->count; q++)
            information[(int64_t)p * s->count + q] +=
                own * ((p == q) - precision_at(x[q] - s->at[q].median - shared, width, b.freedom) / pooled);
    }
    return density;
}

double hyperprior_at(const space *s, const double *x, double *gradient, double *information) {
    double density = 0;
    for (int i = 0; i < s->layout.group_count; i++)
        if (s->hyperpriors[i].width > 0)
            density +=
                hyperprior_of_group(s, &s->layout.groups[i], s->hyperpriors[i], x, gradient, information);
    return density;
}
