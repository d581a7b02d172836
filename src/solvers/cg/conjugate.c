#include "solvers/cg/conjugate.h"

#include "base/statistics.h"
#include "solvers/cholesky/precision.h"

#include <float.h>
#include <stdlib.h>

enum { LEAST_ITERATIONS = 3 };
/* The Gauss-Radau node is the least Ritz value over this. */
static const double radau_margin = 4;
/* As a share of the size of K's entries: the rounding of one in single, with its part in the sums, as
 * measured. And how far that may move an eigenvalue of the preconditioned matrix. */
static const double single_entry_error = 1.3e-7, most_eigenvalue_error = 0.2;

/* Of its first squares: a residual that is only rounding. */
static const double spent_share = 1e-26;

void system_open(linear_system *s, const preconditioner_blocks *l, const acgp_prior *prior) {
    *s = (linear_system){.engine = &prior->context->engine, .blocks = l};
    if (!s->engine->fault->status)
        matrix_open(&s->matrix, l, prior);
    if (!s->engine->fault->status)
        whitener_open(&s->whitener, l, &s->matrix);
}

void system_close(linear_system *s) {
    whitener_close(&s->whitener);
    matrix_close(&s->matrix);
    *s = (linear_system){0};
}

/* If each entry of K is off by e at random, those of A are off by e |W|^2 in all. That moves log p(y) by a
 * quarter of its square, and A's eigenvalues by twice it over the root of the rows. */
void system_choose_precision(linear_system *s, double bearable) {
    if (s->engine->fault->status)
        return;
    const acgp_prior *prior = s->matrix.covariance.prior;
    double squares = square(single_entry_error * s->matrix.sizes[1] * s->whitener.squares);
    s->single = prior->context->precision != ACGP_DOUBLE && !prior->likelihood &&
                precision_in_range(&prior->kernel) && squares / 4 < bearable &&
                4 * squares < square(most_eigenvalue_error) * (double)s->blocks->rows;
}

double system_headroom(const linear_system *s) {
    return most_eigenvalue_error * sqrt((double)s->blocks->rows) /
           (2 * DBL_EPSILON * s->matrix.sizes[0] * s->whitener.squares);
}

conjugate *conjugate_open(linear_system *s, const double *host, int raw) {
    engine *e = s->engine;
    int64_t rows = s->blocks->rows;
    conjugate *c = e->fault->status ? NULL : host_alloc(e->fault, 1, sizeof *c);
    if (!c)
        return NULL;
    c->system = s;
    c->node = 1 / radau_margin;
    c->b = bundle_take(e, rows);
    c->x = bundle_take(e, rows);
    c->r = bundle_take(e, rows);
    c->p = bundle_take(e, rows);
    each whitened, plain;
    for (int i = 0; i < BUNDLE; i++)
        plain.at[i] = 1 - (whitened.at[i] = i < raw);
    engine_upload(e, c->b, host, rows * BUNDLE * sizeof *host);
    if (raw) {
        whitener_apply(&s->whitener, c->b, c->r);
        bundle_blend(e, rows, c->b, plain, c->b, whitened, c->r);
    }
    engine_shift(e, c->x, NULL, 0, rows * BUNDLE);
    engine_shift(e, c->r, c->b, 0, rows * BUNDLE);
    engine_shift(e, c->p, c->b, 0, rows * BUNDLE);
    each squares = bundle_dots(e, rows, c->b, c->b);
    for (int i = 0; i < BUNDLE; i++) {
        c->of[i].squares[0] = squares.at[i];
        if (!isfinite(squares.at[i]))
            fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                      "the likelihood overflows; standardise the data, or bring the variance and the noise "
                      "to its scale");
    }
    if (!e->fault->status)
        return c;
    conjugate_close(c);
    return NULL;
}

void conjugate_close(conjugate *c) {
    if (!c)
        return;
    const double *held[] = {c->b, c->x, c->r, c->p};
    for (int i = 0; i < 4; i++)
        pool_give(c->system->engine, held[i]);
    free(c);
}

/* out = A v, and `products` = K P'v. */
static void apply(const linear_system *s, bool single, const double *v, double *products, double *out) {
    whitener_transpose(&s->whitener, v, out);
    matrix_multiply(&s->matrix, single, out, products);
    whitener_apply(&s->whitener, products, out);
}

static bool is_spent(const recurrence *r) {
    return r->squares[r->steps] <= spent_share * r->squares[0];
}

static void advance(conjugate *c, const double *product, each curvature) {
    engine *e = c->system->engine;
    int64_t rows = c->system->blocks->rows;
    each length, back, turn = each_is(0), one = each_is(1);
    for (int i = 0; i < BUNDLE; i++) {
        length.at[i] = is_spent(&c->of[i]) ? 0 : c->of[i].squares[c->of[i].steps] / curvature.at[i];
        back.at[i] = -length.at[i];
    }
    bundle_blend(e, rows, c->x, one, c->x, length, c->p);
    bundle_blend(e, rows, c->r, one, c->r, back, product);
    each squares = bundle_dots(e, rows, c->r, c->r);
    for (int i = 0; i < BUNDLE && !e->fault->status; i++) {
        recurrence *r = &c->of[i];
        if (is_spent(r))
            continue;
        turn.at[i] = squares.at[i] / r->squares[r->steps];
        r->length[r->steps++] = length.at[i];
        r->squares[r->steps] = squares.at[i];
        c->node = fmin(c->node, quadrature_least(r) / radau_margin);
    }
    bundle_blend(e, rows, c->p, one, c->r, turn, c->p);
    c->curvature = c->steps++ ? c->curvature : curvature;
    c->system->iterations++;
    c->checked = false;
}

static void step(conjugate *c) {
    linear_system *s = c->system;
    engine *e = s->engine;
    double *work = bundle_take(e, s->blocks->rows), *product = bundle_take(e, s->blocks->rows);
    apply(s, s->single, c->p, work, product);
    each curvature = bundle_dots(e, s->blocks->rows, c->p, product);
    for (int i = 0; i < BUNDLE; i++)
        c->broken = c->broken || !(is_spent(&c->of[i]) || (curvature.at[i] > 0 && isfinite(curvature.at[i])));
    if (!c->broken)
        advance(c, product, curvature);
    pool_give(e, work);
    pool_give(e, product);
}

/* The node means little until a few steps have looked for the least eigenvalue. */
solve_end conjugate_run(conjugate *c, bool (*is_enough)(const conjugate *c, const void *user),
                        const void *user) {
    for (const linear_system *s = c->system; !s->engine->fault->status; step(c)) {
        bool spent = true;
        for (int i = 0; i < BUNDLE; i++)
            spent = spent && is_spent(&c->of[i]);
        if (spent || (c->steps >= LEAST_ITERATIONS && is_enough(c, user)))
            return SOLVE_DONE;
        if (c->broken || c->steps == MOST_ITERATIONS)
            return SOLVE_STALLED;
        if (s->goes_on && !s->goes_on(s->user))
            break;
    }
    return SOLVE_STOPPED;
}

void conjugate_check(conjugate *c, double *products) {
    engine *e = c->system->engine;
    int64_t rows = c->system->blocks->rows;
    double *work = bundle_take(e, rows), *residual = bundle_take(e, rows);
    apply(c->system, false, c->x, work, residual);
    if (products)
        engine_download(e, products, work, rows * BUNDLE * sizeof *products);
    bundle_blend(e, rows, residual, each_is(1), c->b, each_is(-1), residual);
    bundle_blend(e, rows, work, each_is(1), c->b, each_is(1), residual);
    c->quadratic = bundle_dots(e, rows, work, c->x);
    bundle_blend(e, rows, work, each_is(1), c->r, each_is(-1), residual);
    c->drift = bundle_dots(e, rows, work, work);
    c->checked = true;
    pool_give(e, work);
    pool_give(e, residual);
}

/* For any x with the residual r, b'A^-1 b = b'x + r'x + r'A^-1 r. */
bracket conjugate_quadratic(const conjugate *c, int vector) {
    bracket found = quadrature_inverse(&c->of[vector], c->node);
    if (!c->checked)
        return found;
    double rest = square(sqrt(bracket_width(found)) + sqrt(c->drift.at[vector] / (radau_margin * c->node)));
    return (bracket){c->quadratic.at[vector], c->quadratic.at[vector] + rest};
}

double *conjugate_solution(const conjugate *c) {
    double *solution = bundle_take(c->system->engine, c->system->blocks->rows);
    whitener_transpose(&c->system->whitener, c->x, solution);
    return solution;
}
