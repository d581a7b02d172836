/* The evidence's gradient. With the regression held as it is, it is the solver's. The mode moves with the
 * parameters too, which matters only through the curvatures in the log-determinant. With N the noises and v
 * the posterior variances, that comes to the solver's gradient as its targets shift by
 *
 *     t = -N v (dh / df) / 2,    where v = N - N^2 diag K^-1. */
#include "objective/mode.h"
#include "objective/mode_rows.h"

#include "base/statistics.h"

#include <stdlib.h>

typedef struct {
    mode_rows r;
    double *leverage; /* v / N */
    double *shift, *solved, *weights;
} slopes;

static void follow_mode(const slopes *s, const parameter_layout *layout, double *gradient) {
    const mode_rows *r = &s->r;
    mode_solve_targets(r, s->shift, s->weights);
    EACH_ROW (r)
        s->shift[i] =
            -r->noises[i] * s->leverage[i] / 2 *
            r->prior->likelihood->bend(r->outcomes->mode[i] + r->outcomes->offset[i], r->prior->own);
    r->solver->table->solve(r->solver, s->shift, s->solved);
    r->solver->table->derive_shift(r->solver, layout, &(target_shift){s->shift, s->solved, s->weights},
                                   gradient);
}

/* Their information is the sum of the products of the rows' slopes. */
static void add_own(const slopes *s, const parameter_layout *layout, double *gradient, double *information) {
    const mode_rows *r = &s->r;
    const likelihood *l = r->prior->likelihood;
    int64_t first = own_index(layout);
    EACH_ROW (r) {
        double own[MOST_OWN];
        for (int p = 0; p < l->own_count; p++) {
            density d =
                l->by_own(r->outcomes->y[i], r->outcomes->mode[i] + r->outcomes->offset[i], r->prior->own, p);
            own[p] = d.value - s->leverage[i] * r->noises[i] * d.curvature / 2;
            gradient[first + p] += own[p] + (s->shift[i] - r->noises[i] * s->solved[i]) * d.slope;
        }
        for (int p = 0; information && p < l->own_count; p++)
            for (int q = 0; q < l->own_count; q++)
                information[(first + p) * layout->count + first + q] += own[p] * own[q];
    }
}

void mode_derive(const outcomes *o, const request *q, const parameter_layout *layout, double *gradient,
                 double *information) {
    slopes s = {mode_rows_open(o, q, 4)};
    const mode_rows *r = &s.r;
    const likelihood *l = q->prior->likelihood;
    fault *f = r->solver->engine->fault;
    double *through_mode = r->rows ? host_alloc(f, layout->count, sizeof *through_mode) : NULL;
    if (through_mode) {
        s = (slopes){*r, mode_vector(r, 0), mode_vector(r, 1), mode_vector(r, 2), mode_vector(r, 3)};
        if (l->bend || l->own_count)
            r->solver->table->inverse_diagonal(r->solver, s.leverage);
        EACH_ROW (r)
            s.leverage[i] = 1 - r->noises[i] * s.leverage[i];
        if (l->bend && !f->status)
            follow_mode(&s, layout, through_mode);
        if (!f->status)
            r->solver->table->derive(r->solver, layout, gradient, information);
        for (int p = 0; p < layout->count; p++)
            gradient[p] += through_mode[p];
        add_own(&s, layout, gradient, information);
    }
    free(through_mode);
    free(r->rows);
}
