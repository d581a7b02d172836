#include "fit/optimiser/optimiser.h"

#include <stdlib.h>
#include <string.h>

double optimiser_try(optimiser *c, const double *x, double floor, double *gradient, double *information) {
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
    optimiser *c = user;
    double value = optimiser_try(c, x, -INFINITY, gradient, NULL);
    for (int p = 0; p < c->count; p++)
        gradient[p] = -gradient[p];
    return -value;
}

/* Where a side of the box has moved, follows it along that axis alone, a unit at a time. If other axes are
 * far stiffer, a step along the whole gradient would get nowhere. Returns whether any has moved. */
static bool follow_box(optimiser *c) {
    double *x = host_alloc(c->fault, c->count, 2 * sizeof *x);
    for (int p = 0; x && p < c->count; p++)
        x[c->count + p] = c->upper[p] - c->lower[p];
    bool moved = x && c->calls->widen(c);
    for (int p = 0; moved && p < c->count; p++) {
        for (bool going = c->upper[p] - c->lower[p] > x[c->count + p]; going;) {
            memcpy(x, c->x, c->count * sizeof *x);
            x[p] = fmin(fmax(x[p] + copysign(1, c->slope[p]), c->lower[p]), c->upper[p]);
            optimiser_try(c, x, INFINITY, NULL, NULL);
            going = c->improved && x[p] > c->lower[p] && x[p] < c->upper[p];
        }
    }
    free(x);
    return moved;
}

void optimiser_run_lbfgs(optimiser *c, optimiser_limits limits) {
    minimisation problem = {.count = c->count,
                            .lower = c->lower,
                            .upper = c->upper,
                            .objective = negated,
                            .user = c,
                            .ftol = limits.tolerance,
                            .gtol = 1e-6,
                            .most_evaluations = limits.evaluations};
    do {
        optimiser_end end = minimise(&problem, c->x, c->fault);
        c->end = c->calls->is_over(c) ? OPTIMISER_UNFINISHED : end;
    } while (c->end != OPTIMISER_UNFINISHED && follow_box(c));
}
