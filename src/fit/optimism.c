#include "fit/optimism.h"

#include "fit/amend.h"

#include <stdlib.h>

/* Their information takes the square of this in memory. Among more, the rows settle next to none. */
enum { MOST_PARAMETERS = 2000 };

/* Each parameter raises the squared error on new rows by this share, over the rows. It is 2 in a linear model
 * of many rows, and more where scales are searched for in few. */
static const double per_parameter = 6;

/* The kernel's free parameters, each counted by how far the data settles it: by a half where its logarithm
 * has a standard error of 1. */
static double parameters_spent(search *s, double values) {
    size_t count = s->layout.count;
    double *gradient = host_alloc(s->engine->fault, count * (count + 1), sizeof *gradient), spent = 0;
    if (gradient && !isnan(search_evaluate(s, s->best, -INFINITY, gradient, gradient + count))) {
        for (int p = 0; p < noise_index(&s->layout); p++) {
            double information = fmax(0, gradient[count + p * (count + 1)] * values);
            spent += search_is_free(s, p) ? information / (information + 1) : 0;
        }
    }
    free(gradient);
    return spent;
}

void optimism_allow(search *s) {
    const objective *o = s->objective;
    if (s->prior_weight == 0 || s->engine->fault->status || s->reported_rows != o->cap ||
        s->layout.count > MOST_PARAMETERS)
        return;
    double rows = (double)o->cap, values = rows * sample_targets(o->sample);
    double factor =
        1 + per_parameter * s->prior_weight * (parameters_spent(s, values) - 1) / (values * s->rows_per_site);
    double *x = factor > 1 ? amend_kernel(s, factor) : NULL;
    if (!x)
        return;
    x[noise_index(&s->layout)] += log(factor);
    for (int p = 0; p < s->layout.count; p++) /* what the data has pressed to a bound stays there */
        x[p] = s->best[p] > s->lower[p] ? x[p] : s->best[p];
    amend_to(s, x, s->reported_lml - rows * s->rows_per_site * log(factor) / 2);
}
