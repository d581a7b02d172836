/* The shortcuts of simulation and of trends. */
#include "audit.h"

#include <math.h>
#include <stdlib.h>

enum { DRAWS = 100, FITTED_ROWS = 300 };

/* The rows past the first few are the points. The result is the mean size of the logarithm of the ratio of
 * the variances, less what so few draws give by chance. */
static double simulation(audit *a) {
    const written *t = &a->table;
    int points = t->rows - FITTED_ROWS;
    acgp_model *model = audit_model(a, (request){.more_rows = -points});
    double *mean = malloc((size_t)points * (DRAWS + 2) * sizeof *mean), gap = NAN;
    acgp_data *at = NULL;
    if (model && mean &&
        !acgp_data_create(a->context, points, t->inputs, t->x + FITTED_ROWS * t->inputs, NULL, &at) &&
        !acgp_predict(model, at, ACGP_HOST, mean, mean + points, NULL) &&
        !acgp_simulate(model, at, DRAWS, a->problem.seed, true, ACGP_HOST, mean + 2L * points)) {
        double floor = 1e-10 * t->unit * t->unit;
        gap = -sqrt(4 / M_PI / DRAWS);
        for (int i = 0; i < points; i++) {
            double squares = 0;
            for (int64_t draw = 0; draw < DRAWS; draw++)
                squares += pow(mean[(2 + draw) * points + i] - mean[i], 2) / DRAWS;
            gap += fabs(log((squares + floor) / (mean[points + i] + floor))) / points;
        }
    }
    acgp_data_destroy(at);
    acgp_model_destroy(model);
    free(mean);
    return audit_compare(a, "the variances' mean gap in logarithms", gap, 0, 0.2);
}

/* As elsewhere, the tolerance grows for a model that is far from the data. */
static double trend(audit *a) {
    acgp_model *exact = audit_model(a, (request){.method = ACGP_METHOD_EXACT, .trend = "1"}),
               *fast = audit_model(a, (request){.method = a->problem.rows % 2 ? ACGP_METHOD_NEIGHBOURS
                                                                              : ACGP_METHOD_ITERATIVE,
                                                .trend = "1"});
    const acgp_effect *expected = acgp_model_effect(exact, 0), *found = acgp_model_effect(fast, 0);
    double error = expected && found
                       ? audit_compare(a, "the effect", found->estimate, expected->estimate,
                                       found->error * sqrt(fmax(1, audit_nlpd(a, exact, HELD_ROWS))))
                       : NAN;
    acgp_model_destroy(exact);
    acgp_model_destroy(fast);
    return error;
}

const audit_check map_checks[] = {
    {"simulation", simulation, 2, 2000, 4000, DESIGNS},
    {"trend", trend, 2, 600, 1500, DESIGNS},
    {NULL},
};
