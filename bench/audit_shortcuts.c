/* Each shortcut beside the exact result in double, and within the tolerance that the manual gives it. */
#include "audit.h"

#include <math.h>
#include <string.h>

/* In nats a row. */
static const double neighbours_tolerance = 0.05, stages_tolerance = 0.01;

/* A relative tolerance is of the value in the table's own units. */
static double own_size(const audit *a, double lml) {
    return fabs(lml - a->table.rows * log(a->table.unit));
}

static double worse(double first, double second) {
    return isnan(first) || isnan(second) ? NAN : fmax(first, second);
}

static double early_stop(audit *a) {
    double rtol = (const double[]){0.01, 0.01, 0.03, 0.1}[a->problem.rows % 4];
    audited_lml exact = audit_lml(a, (request){0}),
                fast = audit_lml(a, (request){.rtol = rtol, .automatic = true});
    return fast.warned ? NAN
                       : audit_compare(a, "log p(y)", fast.summary.lml, exact.summary.lml,
                                       rtol * own_size(a, exact.summary.lml));
}

static double iterated_value(audit *a) {
    double rtol = a->problem.rows % 2 ? 0.01 : 0.001;
    audited_lml exact = audit_lml(a, (request){0}),
                fast =
                    audit_lml(a, (request){.rtol = rtol, .automatic = true, .method = ACGP_METHOD_ITERATIVE});
    return fast.warned || exact.warned ? NAN
                                       : audit_compare(a, "log p(y)", fast.summary.lml, exact.summary.lml,
                                                       rtol * own_size(a, exact.summary.lml));
}

/* The tolerance is the run's own interval, with the rounding of the value in double. */
static double single_precision(audit *a) {
    audited_lml exact = audit_lml(a, (request){0}), fast = audit_lml(a, (request){.single = true});
    double lml = exact.summary.lml, width = fast.summary.upper - fast.summary.lml;
    return fast.warned ? NAN
                       : audit_compare(a, "log p(y)", fast.summary.lml, lml,
                                       fmin(width, 1e-3 * own_size(a, lml)) + exact.summary.rounding +
                                           1e-12 * own_size(a, lml));
}

/* The density of one more row is the ratio of two likelihoods, neither of which merges anything. With a
 * neighbour for each site, that method has to be exact too. */
static double merged_replicates(audit *a) {
    audited_lml rows = audit_lml(a, (request){0}), more = audit_lml(a, (request){.more_rows = 1});
    double error = 0, tolerance = 2 * more.summary.rounding + 1e-6 + 1e-9 * own_size(a, more.summary.lml) +
                                  audit_last_digit(a);
    int sites = 0;
    for (int i = 0, other = 0; i < a->problem.rows; sites += other == i++)
        for (other = 0; a->problem.x[other][0] != a->problem.x[i][0];)
            other++;
    for (int near = 0; near <= (sites <= 64) && error <= 1; near++) {
        acgp_model *model =
            audit_model(a, (request){.method = near ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_EXACT});
        error = audit_compare(a, "log p(y)", audit_model_lml(a, model), rows.summary.lml, tolerance);
        if (error <= 1)
            error = worse(error, audit_compare(a, "the log density of one more row", -audit_nlpd(a, model, 1),
                                               more.summary.lml - rows.summary.lml, tolerance));
        acgp_model_destroy(model);
    }
    return error;
}

/* No row of a drawn problem is a copy. To leave out one in a hundred would be harmless. */
static double dropped_repeats(audit *a) {
    acgp_model *model = audit_model(a, (request){.fitted = true, .true_start = true, .max_seconds = 1e-6});
    double repeats = model ? (double)acgp_model_describe(model)->repeats : NAN;
    acgp_model_destroy(model);
    return audit_compare(a, "the count of repeats", repeats, 0, 0.01 * a->table.rows);
}

static double beside_exact_model(audit *a, acgp_model *model, bool vouched, double tolerance) {
    return audit_beside(a, model, vouched, (request){.method = ACGP_METHOD_EXACT}, tolerance);
}

/* Where they are said to be as good as more, with inducing points if they take any. */
static double neighbours(audit *a) {
    acgp_model *near = audit_model(a, (request){.method = ACGP_METHOD_NEIGHBOURS});
    return beside_exact_model(a, near, near && strstr(acgp_model_describe(near)->reason, "as good as more"),
                              neighbours_tolerance);
}

static double iterated_model(audit *a) {
    acgp_model *model = audit_model(a, (request){.automatic = true, .method = ACGP_METHOD_ITERATIVE});
    return beside_exact_model(a, model,
                              model && !strstr(acgp_context_warning(a->context), "relative residual"),
                              neighbours_tolerance);
}

/* A fit that says it has converged leaves next to nothing for exact steps on all the rows to gain. */
static double staged_fit(audit *a) {
    acgp_model *staged = audit_model(a, (request){.fitted = true, .true_start = true, .plain = true});
    acgp_model *exact =
        staged && acgp_model_describe(staged)->converged
            ? audit_model(a, (request){.fitted = true, .start = staged, .strategy = ACGP_STRATEGY_EXACT})
            : NULL;
    double error = audit_at_least(a, "log p(y)", audit_model_lml(a, staged), audit_model_lml(a, exact),
                                  stages_tolerance * a->table.rows);
    acgp_model_destroy(staged);
    acgp_model_destroy(exact);
    return error;
}

/* The default bounds are a shortcut too. From the true kernel, a fit of the noise must reach the true one's
 * value. */
static double default_bounds(audit *a) {
    audited_lml truth = audit_lml(a, (request){0});
    acgp_model *model =
        audit_model(a, (request){.fitted = true, .true_start = true, .free_noise = true, .plain = true});
    bool converged = model && acgp_model_describe(model)->converged;
    double error = audit_at_least(a, "log p(y)", converged ? audit_model_lml(a, model) : NAN,
                                  truth.summary.lml, 0.1 * a->table.rows);
    acgp_model_destroy(model);
    return error;
}

/* A mixture's CRPS comes from an adaptive quadrature. It is also the mean pinball loss of its quantiles. */
static double mixed_score(audit *a) {
    enum { LEVELS = 1000 };
    const written *t = &a->table;
    acgp_model *model = audit_model(a, (request){.fitted = true, .chosen = true});
    double levels[LEVELS], quantiles[LEVELS], target = t->y[t->rows], loss = 0, crps = NAN;
    for (int k = 0; k < LEVELS; k++) /* they crowd towards both tails */
        levels[k] = (1 - cos(M_PI * (k + 0.5) / LEVELS)) / 2;
    acgp_data *held = NULL;
    const acgp_scores *scores;
    if (model && !acgp_data_create(a->context, 1, t->inputs, t->x + t->rows * t->inputs, &target, &held) &&
        !acgp_predict_quantiles(model, held, LEVELS, levels, false, ACGP_HOST, quantiles) &&
        !acgp_model_scores(model, held, &scores)) {
        crps = scores->crps;
        for (int k = 0; k < LEVELS; k++)
            loss += ((target < quantiles[k]) - levels[k]) * (quantiles[k] - target) * M_PI *
                    sin(M_PI * (k + 0.5) / LEVELS) / LEVELS;
    }
    acgp_data_destroy(held);
    acgp_model_destroy(model);
    return audit_compare(a, "the CRPS", crps, loss, 0.01 * loss + 1e-6 * t->unit);
}

const audit_check shortcut_checks[] = {
    {"early-stop", early_stop, 32, 2100, 5000, DESIGNS},
    {"iterations", iterated_value, 12, 600, 2500, DESIGNS},
    {"iterated-model", iterated_model, 8, 800, 2500, DESIGNS},
    {"single", single_precision, 10, 200, 2800, DESIGNS},
    {"replicates", merged_replicates, 6, 30, 1200, REPLICATES},
    {"repeats", dropped_repeats, 6, 30, 1200, REPLICATES},
    {"neighbours", neighbours, 6, 800, 2500, DESIGNS},
    {"stages", staged_fit, 1, 1310, 1500, DESIGNS},
    {"bounds", default_bounds, 7, 40, 200, DESIGNS},
    {"mixture", mixed_score, 3, 15, 80, DESIGNS},
    {NULL},
};
