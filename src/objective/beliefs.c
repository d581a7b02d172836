#include "objective/beliefs.h"

#include "base/statistics.h"

/* The covariance is own I + shared 11', whose inverse is (I - pooled 11') / own. */
static double belief_at(const space *s, const parameter_group *g, belief b, const double *x, double *gradient,
                        double *information) {
    double own = square(b.width), whole = own + g->count * square(b.shared_width),
           pooled = square(b.shared_width) / whole, sum = 0,
           density = -((g->count - 1) * log(own) + log(whole) + g->count * LOG_2PI) / 2;
    for (int p = g->first; p < g->first + g->count; p++)
        sum += x[p] - s->at[p].median;
    for (int p = g->first; p < g->first + g->count; p++) {
        double pull = (x[p] - s->at[p].median - pooled * sum) / own;
        density -= pull * (x[p] - s->at[p].median) / 2;
        if (gradient)
            gradient[p] -= pull;
        for (int q = g->first; information && q < g->first + g->count; q++)
            information[(int64_t)p * s->count + q] += ((p == q) - pooled) / own;
    }
    return density;
}

double beliefs_at(const space *s, const double *x, double *gradient, double *information) {
    double density = 0;
    for (int i = 0; i < s->layout.group_count; i++)
        if (s->beliefs[i].width > 0)
            density += belief_at(s, &s->layout.groups[i], s->beliefs[i], x, gradient, information);
    return density;
}
