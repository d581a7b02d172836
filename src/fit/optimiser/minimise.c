#include "fit/optimiser/minimise.h"

#include "base/blas_gate.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { HISTORY = 20, TEXT = 60 };

__attribute__((visibility("hidden"))) void setulb_(const int *n, const int *m, double *x, const double *lower,
                                                   const double *upper, const int *bound_kinds, double *value,
                                                   double *gradient, const double *factr, const double *pgtol,
                                                   double *work, int *integer_work, char *task,
                                                   const int *print_level, char *saved_text, int *saved_flags,
                                                   int *saved_integers, double *saved_reals,
                                                   size_t task_length, size_t saved_text_length);

static int bound_kind(double lower, double upper) {
    return isfinite(lower) ? 1 + isfinite(upper) : 3 * isfinite(upper);
}

/* The longest move that a unit step down the gradient makes within the box. */
static double projected_slope(const minimisation *p, const double *x, const double *gradient) {
    double largest = 0;
    for (int i = 0; i < p->count; i++)
        largest = fmax(largest, fabs(fmin(fmax(x[i] - gradient[i], p->lower[i]), p->upper[i]) - x[i]));
    return largest;
}

static optimiser_end search(const minimisation *p, double *best, double *reals, int *integers, fault *f) {
    const int n = p->count, history = HISTORY, silent = -1;
    const double factr = p->ftol / DBL_EPSILON;
    double *x = memcpy(reals, best, n * sizeof *x), *gradient = x + n, saved_reals[29], value = 0,
           least = INFINITY, slope = INFINITY;
    char task[TEXT], saved_text[TEXT];
    int saved_flags[4], saved_integers[44];
    memset(task, ' ', TEXT);
    memcpy(task, (char[]){'S', 'T', 'A', 'R', 'T'}, 5);
    for (int i = 0; i < n; i++)
        integers[i] = bound_kind(p->lower[i], p->upper[i]);
    for (int evaluations = 0; !f->status;) {
        int ticket = blas_gate_enter();
        setulb_(&n, &history, x, p->lower, p->upper, integers, &value, gradient, &factr, &p->gtol,
                gradient + n, integers + n, task, &silent, saved_text, saved_flags, saved_integers,
                saved_reals, TEXT, TEXT);
        blas_gate_leave(ticket);
        if (strncmp(task, "NEW_X", 5) == 0)
            continue;
        /* A line search that fails even along the gradient has met the objective's rounding, or a wall. That
         * is the optimum only if a step at unit curvature would gain next to nothing. */
        if (strncmp(task, "FG", 2) != 0)
            return strncmp(task, "CONV", 4) == 0 || slope <= sqrt(fmax(p->ftol, 1e-6)) ? OPTIMISER_CONVERGED
                                                                                       : OPTIMISER_STALLED;
        if (evaluations++ == p->most_evaluations)
            return OPTIMISER_UNFINISHED;
        value = p->objective(p->user, x, gradient);
        if (value < least) {
            least = value;
            slope = projected_slope(p, x, gradient);
            memcpy(best, x, n * sizeof *x);
        } else if (isinf(least)) {
            return OPTIMISER_UNFINISHED;
        } else if (!isfinite(value)) { /* a high plateau, from which interpolation takes a shorter step */
            value = least + 1 + fabs(least);
            memset(gradient, 0, n * sizeof *gradient);
        }
    }
    return OPTIMISER_UNFINISHED;
}

optimiser_end minimise(const minimisation *problem, double *x, fault *f) {
    size_t n = problem->count;
    double *reals = host_alloc(f, (2 * HISTORY + 7) * n + (11 * HISTORY + 8) * HISTORY, sizeof *reals);
    int *integers = host_alloc(f, 4 * n, sizeof *integers);
    optimiser_end end = reals && integers ? search(problem, x, reals, integers, f) : OPTIMISER_UNFINISHED;
    free(reals);
    free(integers);
    return end;
}
