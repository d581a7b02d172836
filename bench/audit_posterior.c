/* A posterior's shortcuts: updates of its factor, and results to a tolerance. */
#include "audit.h"

#include <math.h>

static bool add_rows(audit *a, acgp_posterior *p, int first, int count) {
    const written *t = &a->table;
    acgp_data *rows = NULL;
    bool done =
        !acgp_data_create(a->context, count, t->inputs, t->x + first * t->inputs, t->y + first, &rows) &&
        !acgp_posterior_add_rows(p, rows);
    acgp_data_destroy(rows);
    return done;
}

/* The last rows come one at a time. Before each comes a held-out one, which leaves again a little later. */
static double window(audit *a) {
    enum { STAY = 8 };
    int rows = a->table.rows, steps = rows / 2 < HELD_ROWS ? rows / 2 : HELD_ROWS;
    audited_lml exact = audit_lml(a, (request){0});
    acgp_posterior *p = exact.warned ? NULL : audit_posterior(a, (request){.more_rows = -steps});
    bool ok = p;
    for (int i = 0; ok && i < steps + STAY; i++) {
        ok = i >= steps || (add_rows(a, p, rows + i, 1) && add_rows(a, p, rows - steps + i, 1));
        ok = ok && (i < STAY || !acgp_posterior_remove_rows(p, 1, &(int64_t){rows - steps + i - STAY}));
    }
    double lml = NAN, own_units = exact.summary.lml - rows * log(a->table.unit);
    if (ok)
        acgp_posterior_lml(p, &lml);
    acgp_posterior_destroy(p);
    return audit_compare(a, "log p(y)", lml, own_units, 2 * exact.summary.rounding + 1e-10 * fabs(own_units));
}

static request inexact(const audit *a, double rtol) {
    return (request){.rtol = rtol,
                     .method = a->problem.rows % 4 ? ACGP_METHOD_ITERATIVE : ACGP_METHOD_NEIGHBOURS};
}

static double dot(const double *u, const double *v, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += u[i] * v[i];
    return sum;
}

/* The norm in K of K^-1 (b - K x), which is x's error. */
static double error_of(acgp_posterior *direct, const double *x, const double *b, int rows) {
    static double residual[DRAWN_ROWS], error[DRAWN_ROWS];
    if (acgp_posterior_multiply(direct, 1, &(acgp_array){x, 1}, residual))
        return NAN;
    for (int i = 0; i < rows; i++)
        residual[i] -= b[i];
    return acgp_posterior_solve(direct, 1, &(acgp_array){residual, 1}, error)
               ? NAN
               : sqrt(fabs(dot(error, residual, rows)));
}

/* The right-hand side is the targets in reverse. The factor's own solve shows how much rounding takes. */
static double solve(audit *a) {
    static double b[DRAWN_ROWS], exact[DRAWN_ROWS], found[DRAWN_ROWS];
    int rows = a->table.rows;
    for (int i = 0; i < rows; i++)
        b[i] = a->table.y[rows - 1 - i] - a->table.mean;
    request r = inexact(a, rows % 3 ? 1e-3 : 1e-6);
    acgp_posterior *direct = audit_posterior(a, (request){0}), *fast = audit_posterior(a, r);
    double error = NAN, rounding = NAN;
    if (!acgp_posterior_solve(direct, 1, &(acgp_array){b, 1}, exact) &&
        !acgp_posterior_solve(fast, 1, &(acgp_array){b, 1}, found)) {
        double size = sqrt(dot(exact, b, rows));
        error = error_of(direct, found, b, rows) / size;
        rounding = error_of(direct, exact, b, rows) / size;
    }
    acgp_posterior_destroy(direct);
    acgp_posterior_destroy(fast);
    return audit_compare(a, "the relative error in the norm of K", error, 0, r.rtol + 2 * rounding);
}

static double logdet(audit *a) {
    request r = inexact(a, a->table.rows % 3 ? 0.01 : 0.001);
    acgp_posterior *direct = audit_posterior(a, (request){0}), *fast = audit_posterior(a, r);
    double exact = NAN, estimate = NAN;
    acgp_posterior_logdet(direct, &exact);
    acgp_posterior_logdet(fast, &estimate);
    acgp_posterior_destroy(direct);
    acgp_posterior_destroy(fast);
    return audit_compare(a, "log det K", estimate, exact, r.rtol * fabs(exact));
}

const audit_check posterior_checks[] = {
    {"posterior-window", window, 4, 30, 1200, DESIGNS},
    {"posterior-solve", solve, 4, 600, 2500, DESIGNS},
    {"posterior-logdet", logdet, 4, 2100, 4000, DESIGNS},
    {NULL},
};
