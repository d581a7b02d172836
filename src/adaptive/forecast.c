#include "adaptive/forecast.h"

#include "base/statistics.h"

#include <math.h>

enum { NODES = 32 };

/* A quadrature rule over u, whatever N is. */
typedef struct {
    double u[NODES], weight[NODES];
    double mean, mean_square; /* of u */
} horizon;

static horizon make_horizon(double factored, double rows) {
    horizon h = {.mean = 0};
    double step = log1p((rows - factored) / factored) / M_LN2 / NODES, whole = expm1(NODES * step * M_LN2);
    for (int i = 0; i < NODES; i++) {
        h.u[i] = (i + 0.5) * step;
        h.weight[i] = exp2(i * step) * expm1(step * M_LN2) / whole;
        h.mean += h.weight[i] * h.u[i];
        h.mean_square += h.weight[i] * (h.u[i] * h.u[i]);
    }
    return h;
}

/* The log variance ratio falls from its prior value to zero along an S whose logit is nearly straight in u:
 * flat while rows are too sparse to inform each other, and a power law at the end. Returns the mean change,
 * and the change at each node. */
static double follow_ratio(const curve *c, const horizon *h, double bend_weight, double change[NODES]) {
    double top = fmax(c->prior_ratio, 1e-12), logit[3], mean = 0;
    for (int k = 0; k < 3; k++) {
        double share = fmin(fmax(c->log_variance_ratio[k] / top, 1e-12), 1 - 1e-12);
        logit[k] = log(share / (1 - share));
    }
    double slope = logit[0] - logit[1], bend = bend_weight * (slope - (logit[1] - logit[2]));
    for (int i = 0; i < NODES; i++) {
        double u = h->u[i], mean_slope = fmin(0, slope + bend * (0.5 + u / 2 / (1 + u / 3)));
        change[i] = top / (1 + exp(-logit[0] - mean_slope * u)) - top / (1 + exp(-logit[0]));
        mean += h->weight[i] * change[i];
    }
    return mean;
}

typedef struct {
    double change; /* the mean change of quad */
    double loose;  /* the part of it that the fall of the log variance ratio does not account for */
    double reach, trust;
} quad_trend;

/* From 0 to 1: how far a squared slope stands out from its noise. */
static double credit(double squared_slope, double noise) {
    return squared_slope / (squared_slope + 4 * noise);
}

/* Continues the slope of log quad over the last `doublings`, shrunk if the luck of the factored rows or of
 * the probes could have made it. It ends when the log variance ratio is used up, unless both of the last
 * doublings clearly show it. */
static quad_trend follow_quad(const curve *c, const rule_weights *w, const horizon *h,
                              const double ratio_change[NODES], int doublings, double factored) {
    double quad = c->quad[0] + 1e-300, last = log(quad / (c->quad[1] + 1e-300)),
           before = log((c->quad[1] + 1e-300) / (c->quad[2] + 1e-300));
    double fall = fmax((c->log_variance_ratio[doublings] - c->log_variance_ratio[0]) / doublings, 1e-12);
    double luck = w->row_luck * square(fall) / (factored * fmax(c->log_variance_ratio[0], 1e-12)) +
                  c->quad_noise / 2 / quad / quad;
    double slope = doublings == 1 ? last : (last + before) / 2,
           lasting = credit(fmax(0, last * before), luck);
    double trust = credit(square(slope), luck);
    slope *= trust;
    double tied = fmin(fmax(slope, -2 * fall), 2 * fall),
           patience = slope > 0 ? 1 : 1 + w->patience * square(lasting);
    quad_trend trend = {.change = 0, .loose = 0, .reach = 0, .trust = trust};
    for (int i = 0; i < NODES; i++) {
        double u = h->u[i], by_ratio = fmax(0, -ratio_change[i] / fall), clock = fmin(u, patience * by_ratio);
        double loose = (slope - tied) * (clock + pow(lasting, 8) * (u - clock)),
               change = tied * clock + loose;
        trend.change += h->weight[i] * quad * (change < 0 ? expm1(change) : w->quad_rise * change);
        trend.loose += h->weight[i] * quad * loose;
        trend.reach += h->weight[i] * fmin(u, by_ratio);
    }
    return trend;
}

/* Residuals that are far above their variances are not the kernel's, and need not shrink as those do. This is
 * what quad would gain if their excess stayed as it is. Heavy tails can hide the slope that would show that,
 * so it counts unless quad clearly falls. */
static double stubborn_rise(const curve *c, const horizon *h, const double ratio_change[NODES],
                            double fall_trust) {
    double growth = 0;
    for (int i = 0; i < NODES; i++)
        growth += h->weight[i] * expm1(-ratio_change[i]);
    return (1 - fall_trust) * fmax(0, c->quad[0] - 2) * growth;
}

forecast forecast_curve(const curve *c, const rule_weights *w, double factored, double rows) {
    horizon h = make_horizon(factored, rows);
    double change[NODES];
    double bend = follow_ratio(c, &h, 1, change) - follow_ratio(c, &h, 0, change);
    double log_variance_ratio = follow_ratio(c, &h, w->ratio_bend, change);
    quad_trend near = follow_quad(c, w, &h, change, 1, factored),
               far = follow_quad(c, w, &h, change, 2, factored);
    double quad = w->quad_near * near.change + w->quad_far * far.change;
    double untouched =
        fmin(1, c->log_variance_ratio[0] / fmax(c->prior_ratio, 1e-12)) * fmin(1, c->prior_ratio);
    double quad_fall = fmin(0, log((c->quad[0] + 1e-300) / (c->quad[2] + 1e-300)) / 2);

    double variance = square(w->ratio_doubt * log_variance_ratio) + square(w->bend_doubt * bend);
    variance += square((quad > 0 ? w->rise_doubt : w->fall_doubt) * quad) +
                square(w->span_doubt * (near.change - far.change)) + square(w->loose_doubt * near.loose);
    variance += square(w->residual_doubt * c->quad[0] * log_variance_ratio);
    variance += square(w->underfit_doubt * fmax(0, c->quad[0] - 2) * h.mean * quad_fall);
    variance += square(stubborn_rise(c, &h, change, quad_fall < 0 ? far.trust : 0) /
                       2); /* not fitted: real data seldom shows it */
    variance += square(w->flat_doubt * h.mean_square * pow(untouched, 4) * fmax(1, c->quad[0]));
    variance += square(w->luck_doubt * c->quad[0] * fmin(1, near.reach)) * fmin(c->log_variance_ratio[0], 1) /
                factored;
    return (forecast){.gain = -(log_variance_ratio + quad) / 2,
                      .drift = sqrt(variance) / 2,
                      .reach = near.reach,
                      .trust = near.trust};
}
