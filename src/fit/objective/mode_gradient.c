/* The evidence's gradient. The variational bound is at its maximum over the regression, so its gradient is
 * the solver's, with the regression held as it is.
 *
 * Laplace's evidence is not. Its mode moves with the parameters, which matters through the curvatures in the
 * log-determinant. With N the noises and s the posterior variances, that comes to the solver's gradient as
 * its targets shift by -N s (dh / df) / 2. For a class, dh / df = -h tanh(f / 2). */
#include "fit/objective/mode.h"
#include "fit/objective/mode_rows.h"

#include <stdlib.h>

static void follow_mode(const mode_rows *r, const parameter_layout *layout, double *gradient) {
    double *shift = mode_vector(r, 0), *solved = mode_vector(r, 1), *weights = mode_vector(r, 2);
    mode_solve_targets(r, shift, weights);
    mode_variances(r, shift);
    EACH_ROW (r)
        shift[i] *= tanh(r->raw_targets->mode[i] / 2) / 2;
    evaluator_solve(r->evaluator, shift, solved);
    evaluator_gradient(r->evaluator, layout, &(target_shift){shift, solved, weights}, gradient, NULL);
}

/* Their information is the sum of the products of the rows' slopes. */
static void add_own(const mode_rows *r, const parameter_layout *layout, double *gradient,
                    double *information) {
    const likelihood *l = r->prior->likelihood;
    const raw_targets *o = r->raw_targets;
    int64_t first = own_index(layout);
    EACH_ROW (r) {
        double own[MOST_OWN];
        for (int p = 0; p < l->own_count; p++)
            gradient[first + p] += own[p] =
                l->by_own(o->y[i], o->mode[i] + o->offset[i], o->variance[i], r->prior->own, p);
        for (int p = 0; information && p < l->own_count; p++)
            for (int q = 0; q < l->own_count; q++)
                information[(first + p) * layout->count + first + q] += own[p] * own[q];
    }
}

void mode_derive(const raw_targets *o, const request *q, const parameter_layout *layout, double *gradient,
                 double *information) {
    mode_rows r = mode_rows_open(o, q, 3);
    fault *f = r.evaluator->solver->engine->fault;
    double *through_mode = r.rows ? host_alloc(f, layout->count, sizeof *through_mode) : NULL;
    if (through_mode) {
        if (q->prior->laplace)
            follow_mode(&r, layout, through_mode);
        if (!f->status)
            evaluator_gradient(r.evaluator, layout, NULL, gradient, information);
        for (int p = 0; p < layout->count; p++)
            gradient[p] += through_mode[p];
        add_own(&r, layout, gradient, information);
    }
    free(through_mode);
    free(r.rows);
}
