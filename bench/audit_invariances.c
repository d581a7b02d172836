/* What must hold of any result: how the table is written does not matter, and more to work with does no harm.
 */
#include "audit.h"

#include <math.h>

/* In nats a row. Two fits whose held-out NLPD differ by less count as equal in `acgp-bench robustness` too.
 */
static const double fit_tolerance = 0.1;

static const writing rewritings[] = {{.other_rows = true}, {.other_columns = true}, {.plain_units = true}};

/* log p(y) and the density of one more row, which takes in a prediction's mean and its variance. */
static double exact_rewritten(audit *a) {
    audited_lml first = audit_lml(a, (request){.more_rows = 1});
    double error = 0, tolerance = 2 * first.summary.rounding + 1e-6 + 1e-9 * fabs(first.summary.lml) +
                                  audit_last_digit(a);
    for (int way = 0; way < 3 && error <= 1; way++) {
        drawn_write(&a->problem, rewritings[way], &a->table);
        acgp_model *model = audit_model(a, (request){0});
        error = audit_compare(a, "log p(y)", audit_lml(a, (request){0}).summary.lml - audit_nlpd(a, model, 1),
                              first.summary.lml, tolerance);
        acgp_model_destroy(model);
    }
    return error;
}

static double fitted_lml(audit *a, request r) {
    r.fitted = true;
    acgp_model *model = audit_model(a, r);
    double lml = audit_model_lml(a, model);
    acgp_model_destroy(model);
    return lml;
}

/* A fit that has not converged warns of that, and where it stops depends on every rounding on the way. */
static double converged_lml(audit *a) {
    acgp_model *model = audit_model(a, (request){.fitted = true});
    double lml = model && acgp_model_describe(model)->converged ? audit_model_lml(a, model) : NAN;
    acgp_model_destroy(model);
    return lml;
}

static double fit_rewritten(audit *a, writing way) {
    double first = converged_lml(a);
    drawn_write(&a->problem, way, &a->table);
    return audit_compare(a, "the fit's log p(y)", converged_lml(a), first, fit_tolerance * a->table.rows);
}

static double row_order(audit *a) {
    return fit_rewritten(a, rewritings[0]);
}

static double column_order(audit *a) {
    return fit_rewritten(a, rewritings[1]);
}

static double units(audit *a) {
    return fit_rewritten(a, rewritings[2]);
}

/* On all the rows, the fit of all the rows is as likely as the fit that lacked the last. */
static double one_more_row(audit *a) {
    acgp_model *fewer = audit_model(a, (request){.fitted = true, .more_rows = -1});
    double before = fewer ? audit_lml(a, (request){.start = fewer}).summary.lml : NAN;
    acgp_model_destroy(fewer);
    return audit_at_least(a, "the fit's log p(y)", fitted_lml(a, (request){0}), before,
                          fit_tolerance * a->table.rows);
}

/* Without the priors, log p(y) is what is maximised. */
static double one_more_start(audit *a) {
    int restarts = a->problem.rows % 3;
    double before = fitted_lml(a, (request){.plain = true, .restarts = restarts});
    return audit_at_least(a, "the fit's log p(y)",
                          fitted_lml(a, (request){.plain = true, .restarts = restarts + 1}), before,
                          1e-6 * a->table.rows);
}

/* On so many rows that there is a choice of method, a limit that does not bind changes no bit. */
static double one_more_second(audit *a) {
    request r = {.true_start = true};
    double before = fitted_lml(a, r);
    r.max_seconds = 1e4;
    return audit_compare(a, "the fit's log p(y)", fitted_lml(a, r), before, 1e-300);
}

const audit_check invariance_checks[] = {
    {"exact-rewritten", exact_rewritten, 8, 20, 800, DESIGNS},
    {"row-order", row_order, 5, 15, 120, DESIGNS},
    {"column-order", column_order, 4, 15, 120, DESIGNS},
    {"units", units, 5, 15, 120, DESIGNS},
    {"one-more-row", one_more_row, 5, 15, 120, DESIGNS},
    {"one-more-start", one_more_start, 4, 15, 120, DESIGNS},
    {"one-more-second", one_more_second, 1, 2050, 2200, DESIGNS},
    {NULL},
};
