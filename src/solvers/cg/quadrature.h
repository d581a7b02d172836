/* What the coefficients of conjugate gradients on A x = b tell of b'A^-1 b and b'(log A) b. They make the
 * Lanczos matrix, whose Gauss rule errs on one side. The Gauss-Radau rule, with a node below all of A's
 * eigenvalues, errs on the other (Golub and Meurant). */
#ifndef ACGP_SOLVERS_CG_QUADRATURE_H
#define ACGP_SOLVERS_CG_QUADRATURE_H

enum {
    MOST_ITERATIONS = 300 /* a solve that needs more has stalled */
};
/* As a share of a bracket: the usual error of the Gauss rule. */
static const double gauss_shortfall = 0.2;

typedef struct {
    int steps;
    double length[MOST_ITERATIONS];      /* of each step */
    double squares[MOST_ITERATIONS + 1]; /* of the residual, before it and after the last */
} recurrence;

typedef struct {
    double lower, upper;
} bracket;

static inline double bracket_middle(bracket b) {
    return (b.lower + b.upper) / 2;
}

/* The Gauss rule is much the closer of the two. These are so far from its end, as measured on the paper's
 * data sets. */
static inline double bracket_near_lower(bracket b) {
    return b.lower + gauss_shortfall * (b.upper - b.lower);
}

static inline double bracket_near_upper(bracket b) {
    return b.upper - gauss_shortfall * (b.upper - b.lower);
}

static inline double bracket_width(bracket b) {
    return b.upper - b.lower;
}

/* The least eigenvalue of the Lanczos matrix, to a few percent, or 1 if that is less. */
double quadrature_least(const recurrence *r);
bracket quadrature_inverse(const recurrence *r, double node);
bracket quadrature_logarithm(const recurrence *r, double node);

#endif
