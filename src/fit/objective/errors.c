#include "fit/objective/errors.h"

#include "base/dense.h"
#include "base/statistics.h"
#include "fit/objective/hyperprior.h"

#include <stdlib.h>

/* In a logarithm or in radians: past this standard error, a 95% interval spans a factor of 400, or for an
 * angle every direction twice over. */
static const double identified_error = 1.5;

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

/* The errors say what the rows alone can tell. The information's own point follows it. */
static void subtract_hyperpriors(const space *s, double *information) {
    int64_t size = (int64_t)s->count * s->count;
    for (int64_t at = 0; at < size; at++)
        information[at] = -information[at];
    hyperprior_at(s, information + size, NULL, information);
    for (int64_t at = 0; at < size; at++)
        information[at] = -information[at];
}

/* On few rows log p(y) is lopsided, and a parabola is too narrow on its flatter side. So this goes to both
 * ends of a parameter's 95% interval, with the others following, and returns how much wider the flatter side
 * shows it to be. */
static double widening_of(const objective *o, solution found, const double *covariance, int p) {
    space *s = o->space;
    double *x = space_copy(s, found.best.x), least = square(HALF_WIDTH_95) / 2;
    for (int side = -1; side <= 1; side += 2) {
        for (int q = 0; q < s->count; q++)
            x[q] = space_clamp(s, q,
                               found.best.x[q] + side * HALF_WIDTH_95 * covariance[p * s->count + q] /
                                                     sqrt(covariance[p * (s->count + 1L)]));
        least = fmin(least, found.best.at.total -
                                objective_evaluate(o, found.on, false, x, INFINITY, NULL, NULL).total);
    }
    return HALF_WIDTH_95 / sqrt(2 * fmax(least * sample_targets(found.on.sample), 0.5));
}

bool errors_inform(const objective *o, solution found) {
    if (!found.best.x || !optimum_is_known(found.best) || objective_is_over(o) || o->budget->hurried ||
        o->space->count > MOST_INVERTED_PARAMETERS)
        return false;
    if (!has_information(o, found))
        inform(o, found);
    return o->progress->informed_rows && !o->engine->fault->status;
}

double *errors_find(const objective *o, solution found) {
    const space *s = o->space;
    double *inverse = o->progress->information, *errors = host_alloc(s->fault, s->count, sizeof *errors);
    if (!errors)
        return NULL;
    o->progress->informed_rows = 0;
    subtract_hyperpriors(s, inverse);
    make_invertible(s, inverse);
    bool is_small =
        !o->options->inner.is_chosen && found.best.at.rows == found.on.cap && found.on.cap <= DRAWN_ROWS;
    bool inverted = dense_invert(inverse, s->count, 0, errors) < 0;
    for (int p = 0; p < s->count; p++) {
        double error = inverted ? sqrt(inverse[p * (s->count + 1L)]) : INFINITY;
        if (error < identified_error && space_is_free(s, p) && !s->at[p].unit && is_small)
            error *= fmax(1, widening_of(o, found, inverse, p));
        bool identified =
            (error < identified_error || (p == s->mean && inverted)) && !space_side(s, found.best.x, p);
        errors[p] = !space_is_free(s, p) ? 0
                    : !identified        ? INFINITY
                                  : error * (s->at[p].unit ? s->at[p].unit : space_value(s, found.best.x, p));
    }
    return errors;
}
