#include "objective/priors.h"

#include "base/constants.h"

double priors_weight(const space *s, int64_t rows) {
    return fmax(0, 1 - (double)rows / fmax(prior_rows, prior_rows_per_parameter * s->count));
}

/* Each pair of a term's length scales is drawn together, ever more weakly the further apart the data puts
 * them. */
static double tie(const space *s, const parameter_group *g, double weight, const double *x,
                  double *gradient) {
    double total = 0;
    weight = weight * tie_strength / g->count;
    for (int i = g->first; i < g->first + g->count; i++) {
        for (int j = g->first; j < i; j++) {
            double gap = ((x[i] - s->at[i].centre) - (x[j] - s->at[j].centre)) / tie_width;
            if (isnan(gap))
                continue;
            total -= weight * log1p(gap * gap);
            if (gradient) {
                double slope = weight * 2 * gap / (1 + gap * gap) / tie_width;
                gradient[i] -= slope;
                gradient[j] += slope;
            }
        }
    }
    return total;
}

static double lift_noise(const space *s, double weight, const double *x, double *gradient) {
    if (!space_is_free(s, s->noise))
        return 0;
    double share = exp(x[s->noise] - 2 * log(s->deviation));
    if (gradient)
        gradient[s->noise] += weight * share * (1 / (share + noise_pull_from) - 1 / (share + noise_pull_to));
    return weight * log((share + noise_pull_from) / (share + noise_pull_to));
}

double priors_at(const space *s, double weight, double rows, const double *x, double *gradient) {
    if (weight == 0)
        return 0;
    double total = 0;
    int scales = 0;
    for (const parameter_group *g = s->layout.groups; g->term >= 0; g++) {
        if (g->field == FIELD_LENGTHSCALE && space_is_free(s, g->first)) {
            total += tie(s, g, weight, x, gradient);
            scales += g->count - 1;
        }
    }
    return total + lift_noise(s, weight * (noise_pull + noise_pull_per_scale * floor(fmin(scales, rows))), x,
                              gradient);
}
