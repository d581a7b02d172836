/* Conjugate gradients on A = P K P', for a bundle of right-hand sides at once. */
#ifndef ACGP_SOLVERS_CG_CONJUGATE_H
#define ACGP_SOLVERS_CG_CONJUGATE_H

#include "solvers/cg/quadrature.h"
#include "solvers/cg/whitener.h"

/* It may not be moved once it is open. */
typedef struct {
    engine *engine;
    const preconditioner_blocks *blocks;
    kernel_matrix matrix;
    whitener whitener;
    bool single;
    int iterations; /* of all its solves */
    /* Unless it is NULL, this is asked before each iteration. */
    bool (*goes_on)(void *user);
    void *user;
} linear_system;

/* Its products are in double at first. Safe to close after a failure. */
void system_open(linear_system *s, const preconditioner_blocks *l, const acgp_prior *prior);
void system_close(linear_system *s);
/* Turns to single if the context allows that, and its rounding is expected to move log p(y) by less than so
 * much. */
void system_choose_precision(linear_system *s, double bearable);

/* How many times more rounding double could bear. */
double system_headroom(const linear_system *s);

typedef struct {
    linear_system *system;
    double *b, *x, *r, *p;
    int steps;
    bool broken; /* by rounding */
    double node; /* a guess at a number below A's eigenvalues */
    recurrence of[BUNDLE];
    each curvature; /* b'A b */
    /* Once it is checked: b'x + r'x with the true residual, and the squares of what the recurrence lacks of
     * that. */
    bool checked;
    each quadratic, drift;
} conjugate;

/* The right-hand sides are on the host. The first `raw` are to be multiplied by P. NULL with a fault. */
conjugate *conjugate_open(linear_system *s, const double *host, int raw);
/* Accepts NULL. */
void conjugate_close(conjugate *c);

typedef enum { SOLVE_DONE, SOLVE_STALLED, SOLVE_STOPPED } solve_end;

/* Iterates until that is enough. It stops on a fault, or when the system says so. */
solve_end conjugate_run(conjugate *c, bool (*is_enough)(const conjugate *c, const void *user),
                        const void *user);
/* Finds the true residual, by a product in double. It waits. Unless `products` is NULL, that gets K P'x, on
 * the host. */
void conjugate_check(conjugate *c, double *products);
/* Of b'A^-1 b for one vector, with all that a check has shown. */
bracket conjugate_quadratic(const conjugate *c, int vector);
/* P'x, which for a raw b is K^-1 b. To be given back. */
double *conjugate_solution(const conjugate *c);

#endif
