/* The shortcuts of other likelihoods, of a noise that varies, and of filling. */
#include "audit.h"

#include <math.h>
#include <string.h>

/* In nats on each held-out row. The second allows for what two fits of few rows differ by anyway. */
static const double mode_tolerance = 0.05, fit_tolerance = 0.25;

/* Writes the problem again, with targets that suit one of the likelihoods. */
static acgp_likelihood observe(audit *a) {
    acgp_likelihood l = (acgp_likelihood)(ACGP_LIKELIHOOD_STUDENT + a->problem.rows % 4);
    drawn_write(&a->problem, (writing){.plain_units = true}, &a->table);
    for (double *y = a->table.y; y < a->table.y + a->table.rows + HELD_ROWS; y++)
        *y = l == ACGP_LIKELIHOOD_STUDENT     ? *y
             : l == ACGP_LIKELIHOOD_BERNOULLI ? *y > 0
                                              : floor(exp(fmin(*y, 5)) + 0.5);
    return l;
}

static double mode_by(audit *a, acgp_method method) {
    acgp_likelihood l = observe(a);
    acgp_model *model = audit_model(a, (request){.method = method, .likelihood = l});
    bool vouched = model && (method == ACGP_METHOD_NEIGHBOURS
                                 ? strstr(acgp_model_describe(model)->reason, "as good as more") != NULL
                                 : !strstr(acgp_context_warning(a->context), "relative residual"));
    return audit_beside(a, model, vouched, (request){.method = ACGP_METHOD_EXACT, .likelihood = l},
                        mode_tolerance);
}

static double mode_by_neighbours(audit *a) {
    return mode_by(a, ACGP_METHOD_NEIGHBOURS);
}

static double mode_by_iterations(audit *a) {
    return mode_by(a, ACGP_METHOD_ITERATIVE);
}

/* It is learnt after the fit, and where the noise is even it must do no harm. */
static double varying_noise(audit *a) {
    request even = {.fitted = true, .true_start = true}, varying = even;
    varying.varying_noise = true;
    acgp_model *model = a->problem.targets == GAUSSIAN ? audit_model(a, varying) : NULL;
    return audit_beside(a, model, model, even, fit_tolerance);
}

/* Rows that lack an input must do no harm either, beside leaving them out. */
static double filling(audit *a) {
    written *t = &a->table;
    int gaps = t->rows / 10;
    for (int i = t->rows - gaps; i < t->rows; i++)
        t->x[i * t->inputs] = NAN;
    acgp_model *model = audit_model(a, (request){.fitted = true, .fills = true});
    return audit_beside(a, model, model && acgp_model_describe(model)->converged,
                        (request){.fitted = true, .more_rows = -gaps}, fit_tolerance);
}

const audit_check outcome_checks[] = {
    {"mode-neighbours", mode_by_neighbours, 3, 800, 2000, DESIGNS},
    {"mode-iterations", mode_by_iterations, 3, 800, 2000, DESIGNS},
    {"varying-noise", varying_noise, 2, 100, 400, DESIGNS},
    {"fill", filling, 2, 100, 300, DESIGNS},
    {NULL},
};
