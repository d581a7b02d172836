#include "optimise/climb.h"

#include <string.h>

double climb_try(climb *c, const double *x, double floor, double *gradient, double *information) {
    evaluation found = c->calls->evaluate(c, x, floor, gradient, information);
    if (gradient && found.value >= floor && found.value >= c->best.value)
        memcpy(c->slope, gradient, c->count * sizeof *gradient);
    c->improved = found.value > c->best.value;
    if (c->improved) {
        c->best = found;
        memmove(c->x, x, c->count * sizeof *x);
    }
    c->calls->notice(c);
    return found.value;
}

static double negated(void *user, const double *x, double *gradient) {
    climb *c = user;
    double value = climb_try(c, x, -INFINITY, gradient, NULL);
    for (int p = 0; p < c->count; p++)
        gradient[p] = -gradient[p];
    return -value;
}

void climb_by_lbfgs(climb *c, climb_limits limits) {
    minimisation problem = {.count = c->count,
                            .lower = c->lower,
                            .upper = c->upper,
                            .objective = negated,
                            .user = c,
                            .ftol = limits.tolerance,
                            .gtol = 1e-6,
                            .most_evaluations = limits.evaluations};
    do {
        climb_end end = minimise(&problem, c->x, c->fault);
        c->end = c->calls->is_over(c) ? CLIMB_UNFINISHED : end;
    } while (c->end == CLIMB_CONVERGED && c->calls->widen(c));
}
