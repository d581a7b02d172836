#include "fit/weak_priors.h"

/* In nats, and in logarithms of a length. */
static const double tie_strength = 2, tie_width = 1.4;
/* The noise is drawn up by these nats for each factor of e, and by more for each length scale, which can
 * absorb some of it. The pull acts between two shares of the target's variance: below the lesser, the data
 * has no noise. */
static const double noise_pull = 0.25, pull_per_scale = 0.1, least_noise = 1e-4, most_noise = 0.1;

double weak_priors_weight(int64_t rows, int parameters) {
    return fmax(0, 1 - (double)rows / fmax(1000, 25.0 * parameters));
}

/* The logarithm of a length scale over its input's deviation, or NaN if it is not to be tied. */
static double relative_scale(const search *s, const parameter_group *g, int d, const double *x) {
    const term *t = &s->prior->kernel.terms[g->term];
    int column = term_column(t, d);
    if (!search_is_free(s, g->first + d) || !s->scales->spacing[column])
        return NAN;
    return x[g->first + d] - (term_is_periodic(t->kind) ? 0 : log(s->scales->deviation[column]));
}

/* Each pair of a term's length scales is drawn together, ever more weakly the further apart the data puts
 * them. */
static double tie(const search *s, const parameter_group *g, const double *x, double *gradient) {
    double total = 0, weight = s->prior_weight * tie_strength / g->count, *relative = s->scratch;
    for (int i = 0; i < g->count; i++) {
        relative[i] = relative_scale(s, g, i, x);
        for (int j = 0; j < i; j++) {
            double gap = (relative[i] - relative[j]) / tie_width;
            if (isnan(gap))
                continue;
            total -= weight * log1p(gap * gap);
            if (gradient) {
                double slope = weight * 2 * gap / (1 + gap * gap) / tie_width;
                gradient[g->first + i] -= slope;
                gradient[g->first + j] += slope;
            }
        }
    }
    return total;
}

static double lift_noise(const search *s, int scales, const double *x, double *gradient) {
    int p = noise_index(&s->layout);
    if (!search_is_free(s, p))
        return 0;
    double weight = s->prior_weight * (noise_pull + pull_per_scale * scales),
           share = exp(x[p] - 2 * log(s->unit));
    if (gradient)
        gradient[p] += weight * share * (1 / (share + least_noise) - 1 / (share + most_noise));
    return weight * log((share + least_noise) / (share + most_noise));
}

double weak_priors_at(const search *s, const double *x, double *gradient) {
    if (s->prior_weight == 0)
        return 0;
    double total = 0;
    int scales = 0;
    for (const parameter_group *g = s->layout.groups; g->term >= 0; g++) {
        if (g->field == FIELD_LENGTHSCALE && search_is_free(s, g->first)) {
            total += tie(s, g, x, gradient);
            scales += g->count - 1;
        }
    }
    return total +
           lift_noise(s, (int)fmin(scales, (double)s->objective->cap * s->rows_per_site), x, gradient);
}
