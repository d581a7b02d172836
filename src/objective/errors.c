#include "objective/errors.h"

#include "base/dense.h"

#include <stdlib.h>

/* A large fit's last Newton step had the information of the rows that settled the parameters. In a small one
 * it serves if it is from near the optimum, and another costs little. */
static bool has_information(const objective *o, solution found) {
    const progress *p = o->progress;
    size_t count = o->space->count;
    bool near = p->informed_rows == found.best.at.rows;
    for (size_t i = 0; near && i < count; i++)
        near = fabs(p->information[count * count + i] - found.best.x[i]) < 0.25;
    return near || p->informed_rows > FIRST_STAGE_ROWS;
}

static void inform(const objective *o, solution found) {
    size_t count = o->space->count;
    double *gradient = host_alloc(o->engine->fault, count * (count + 1), sizeof *gradient);
    o->progress->informed_rows = 0;
    if (gradient && found.on.rtol == 0 && found.best.at.rows <= found.on.cap)
        found.on.rows = found.best.at.rows;
    if (gradient)
        objective_evaluate(o, found.on, true, found.best.x, -INFINITY, gradient, gradient + count);
    objective_report(o);
    free(gradient);
}

/* A fixed parameter is known, and so stands apart. A ridge keeps one that is not identified from spoiling the
 * others, and is too slight to show in any that is. */
static void make_invertible(const space *s, double *information) {
    for (int p = 0; p < s->count; p++) {
        for (int q = 0; q < s->count; q++)
            if (!space_is_free(s, p) || !space_is_free(s, q))
                information[p * s->count + q] = 0;
        information[p * (s->count + 1L)] +=
            s->at[p].role == FIELD_MEAN && space_is_free(s, p) ? 1e-30 : pow(20 * identified_error, -2);
    }
}

double *errors_find(const objective *o, solution found) {
    const space *s = o->space;
    if (!found.best.x || !optimum_is_known(found.best) || objective_is_over(o) || o->budget->hurried ||
        o->options->inner.is_silent || s->count > MOST_INVERTED_PARAMETERS)
        return NULL;
    if (!has_information(o, found))
        inform(o, found);
    double *inverse = o->progress->information, *errors = o->progress->informed_rows && !s->fault->status
                                                              ? host_alloc(s->fault, s->count, sizeof *errors)
                                                              : NULL;
    if (!errors)
        return NULL;
    o->progress->informed_rows = 0;
    make_invertible(s, inverse);
    bool inverted = dense_invert(inverse, s->count, 0, errors) < 0;
    for (int p = 0; p < s->count; p++) {
        double error = inverted ? sqrt(inverse[p * (s->count + 1L)]) : INFINITY;
        bool identified =
            (error < identified_error || (p == s->mean && inverted)) && !space_side(s, found.best.x, p);
        errors[p] = !space_is_free(s, p) ? 0
                    : !identified        ? INFINITY
                                  : error * (s->at[p].unit ? s->at[p].unit : space_value(s, found.best.x, p));
    }
    return errors;
}
