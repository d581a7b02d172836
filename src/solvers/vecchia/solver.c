#include "solvers/vecchia/solver.h"

#include "base/clock.h"
#include "solvers/vecchia/conditioned.h"
#include "solvers/vecchia/state.h"

#include <stdlib.h>
#include <string.h>

static block_sum sum_blocks(nearest *n) {
    const request *q = &n->last;
    fault *f = n->base.engine->fault;
    parameter_layout layout;
    parameters_lay_out(q->prior, &layout);
    if (q->derivatives && !n->derivatives)
        n->derivatives = host_alloc(f, layout.count + 1, layout.count * sizeof(double));
    if (f->status)
        return (block_sum){.lml = NAN, .rows = 1};
    return blocks_evaluate(&n->blocks, q->prior, ceil_div(q->on.rows, BLOCK_ROWS),
                           q->derivatives ? &layout : NULL, n->derivatives,
                           q->derivatives ? n->derivatives + layout.count : NULL);
}

/* A block's factor does not outlive its job, so the derivatives are taken along with the value. On the way to
 * a mode they wait until they are asked for. */
static evaluation evaluate(solver *s, const request *q) {
    nearest *n = (nearest *)s;
    patches_forget_factor(&n->patches);
    n->last = *q;
    n->last.derivatives = q->derivatives && !q->prior->likelihood;
    if (!n->neighbourhood.data && !s->engine->fault->status)
        nearest_arrange(n);
    double start = clock_seconds();
    block_sum sum = sum_blocks(n);
    n->row_seconds = fmax(0.9 * n->row_seconds, (clock_seconds() - start) / (double)q->on.rows);
    return (evaluation){.total = sum.lml, .rows = sum.rows, .headroom = INFINITY};
}

static void derive(solver *s, const parameter_layout *layout, double *gradient, double *information) {
    nearest *n = (nearest *)s;
    if (!n->last.derivatives) {
        n->last.derivatives = true;
        sum_blocks(n);
    }
    if (s->engine->fault->status)
        return;
    const double *kept = n->derivatives;
    memcpy(gradient, kept, layout->count * sizeof *kept);
    if (information)
        memcpy(information, kept + layout->count, (size_t)layout->count * layout->count * sizeof *kept);
}

static double seconds(const solver *s, const request *q) {
    return ((const nearest *)s)->row_seconds * (double)q->on.rows;
}

/* To arrange the rows, and a part of that for the rest. */
static double least_seconds(solver *s) {
    return nearest_time_arranging((nearest *)s) / arranging_share;
}

static int64_t affordable_rows(solver *s, subset on, double allowed) {
    double share = fmax(0, fmin(1, allowed / least_seconds(s)));
    return min64(on.cap, max64(TIMED_ROWS, (int64_t)(share * (double)s->capacity)));
}

static bool shrink(solver *s, subset on) {
    (void)s, (void)on;
    return false;
}

static void rest(solver *s) {
    nearest *n = (nearest *)s;
    patches_close(&n->patches);
    neighbourhood_close(&n->neighbourhood);
}

/* The model arranges the rows for itself, so the memory of this arrangement goes first. */
static void condition(solver *s, acgp_model *model, subset on, bool for_trial, double due) {
    rest(s);
    sample_give_rows(on.sample, on.rows, for_trial, model);
    if (!s->engine->fault->status)
        nearest_condition(model, ((nearest *)s)->model_neighbours, ((nearest *)s)->tries_inducing, due);
}

static void close_nearest(solver *s) {
    nearest *n = (nearest *)s;
    rest(s);
    blocks_close(&n->blocks);
    free(n->derivatives);
    free(n);
}

solver *nearest_open(const objective *o, solver_plan plan) {
    static const solver_table table = {.evaluate = evaluate,
                                       .derive = derive,
                                       .solve = nearest_solve,
                                       .inverse_diagonal = nearest_diagonal,
                                       .derive_shift = nearest_derive_shift,
                                       .seconds = seconds,
                                       .least_seconds = least_seconds,
                                       .affordable_rows = affordable_rows,
                                       .optimise = nearest_optimise,
                                       .appraise = nearest_appraise,
                                       .condition = condition,
                                       .shrink = shrink,
                                       .rest = rest,
                                       .close = close_nearest};
    nearest *n = host_alloc(o->engine->fault, 1, sizeof *n + 2 * sizeof(double) * o->space->count);
    if (!n)
        return NULL;
    const sample *rows = &o->training->rows;
    n->base = (solver){&table, o->engine, o->prior, rows, rows->data.rows};
    n->model_neighbours = o->options->neighbours ? o->options->neighbours : FIRST_NEIGHBOURS;
    n->tries_inducing = !o->options->neighbours;
    n->has_rival = plan.fallback && plan.fallback->capacity == rows->data.rows;
    n->patched.values = (double *)(n + 1);
    n->seed = o->options->seed;
    return &n->base;
}
