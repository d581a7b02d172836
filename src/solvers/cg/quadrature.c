/* The Lanczos matrix is T = B D B', where D_k = 1 / length_k, and B is unit bidiagonal with the roots of the
 * ratios of the residuals' squares. The Radau rule's matrix has one more row, with a length of its own. */
#include "solvers/cg/quadrature.h"

#include <math.h>
#include <stdbool.h>

static double ratio(const recurrence *r, int k) {
    return r->squares[k + 1] / r->squares[k];
}

/* The first entry of (T + shift)^-1, or NaN unless that matrix is positive definite. It eliminates from the
 * last row, with no subtraction but the shift's. */
static double resolvent(const recurrence *r, double last_length, double shift) {
    bool has_last = last_length > 0;
    double rest = has_last ? 1 / last_length + shift : 0;
    for (int k = r->steps - 1; k >= 0; k--) {
        double d = 1 / r->length[k];
        if (has_last || k < r->steps - 1) {
            double pivot = rest + ratio(r, k) * d;
            d = pivot > 0 ? d * rest / pivot : NAN;
        }
        rest = d + shift;
    }
    return rest > 0 ? 1 / rest : NAN;
}

double quadrature_least(const recurrence *r) {
    double below = 1e-16, above = 1;
    while (r->steps && above > 1.02 * below) {
        double middle = sqrt(below * above);
        *(isnan(resolvent(r, 0, -middle)) ? &above : &below) = middle;
    }
    return above;
}

/* Meurant and Tichy's recurrence. */
static double radau_length(const recurrence *r, double node) {
    double length = 1 / node;
    for (int k = 0; k < r->steps; k++) {
        double excess = length - r->length[k];
        length = excess > 0 ? excess / (node * excess + ratio(r, k)) : 1 / node;
    }
    return length;
}

bracket quadrature_inverse(const recurrence *r, double node) {
    double sum = 0;
    for (int k = 0; k < r->steps; k++)
        sum += r->length[k] * r->squares[k];
    return (bracket){sum, sum + radau_length(r, node) * r->squares[r->steps]};
}

/* log x is the integral over t of 1 / (1 + t) - 1 / (x + t). In log t the trapezoidal rule is exact to
 * rounding. */
static double logarithm(const recurrence *r, double last_length) {
    double sum = 0;
    for (int node = -100; node <= 100; node++) {
        double t = exp(node / 2.0);
        sum += t * (1 / (1 + t) - resolvent(r, last_length, t)) / 2;
    }
    return sum * r->squares[0];
}

bracket quadrature_logarithm(const recurrence *r, double node) {
    return r->steps ? (bracket){logarithm(r, radau_length(r, node)), logarithm(r, 0)}
                    : (bracket){-INFINITY, INFINITY};
}
