#include "solvers/vecchia/solver.h"

#include <stdlib.h>
#include <string.h>

/* A block fills and factors the matrix of its group, and its derivatives take twice as much again. */
static solver_cost cost(solver *s, const solver_problem *q, bool with_capacity) {
    const vecchia *v = (const vecchia *)s;
    double size = BLOCK_ROWS + (v->neighbourhood.data ? v->blocks.neighbours : q->neighbours);
    (void)with_capacity;
    return (solver_cost){
        (double)q->rows / BLOCK_ROWS * size * size * (size / 3 + 100) * (q->derivatives ? 3 : 1), q->rows};
}

static bool adapt(solver *s, const solver_problem *q) {
    vecchia *v = (vecchia *)s;
    if (!v->neighbourhood.data)
        neighbourhood_open(&v->neighbourhood, s->engine, q->prior, q->data, q->seed);
    else if (q->neighbours == v->blocks.neighbours && !neighbourhood_follow(&v->neighbourhood, q->prior))
        return false;
    s->rows = q->data->rows;
    s->order = shuffle_make(s->rows, 0, false);
    blocks_reset(&v->blocks, &v->neighbourhood, q->neighbours);
    return true;
}

static block_sum sum_blocks(vecchia *v) {
    const solver_problem *q = &v->last;
    fault *f = v->base.engine->fault;
    parameter_layout layout;
    parameters_lay_out(q->prior, &layout);
    if (q->derivatives && !v->derivatives)
        v->derivatives = host_alloc(f, layout.count + 1, layout.count * sizeof(double));
    if (f->status)
        return (block_sum){.lml = NAN, .rows = 1};
    return blocks_evaluate(&v->blocks, q->prior, ceil_div(q->rows, BLOCK_ROWS),
                           q->derivatives ? &layout : NULL, v->derivatives,
                           q->derivatives ? v->derivatives + layout.count : NULL);
}

/* It arranges all of the data, and sums a random sample of blocks with the problem's count of rows.
 *
 * A block's factor does not outlive its job, so the derivatives are taken along with the value. On the way to
 * a mode they wait until they are asked for. */
static solver_value lml(solver *s, const solver_problem *q) {
    vecchia *v = (vecchia *)s;
    patches_forget_factor(&v->patches);
    v->last = *q;
    v->last.derivatives = q->derivatives && !q->prior->likelihood;
    if (!v->neighbourhood.data && !s->engine->fault->status)
        adapt(s, q);
    block_sum sum = sum_blocks(v);
    return (solver_value){sum.lml, sum.rows, .headroom = INFINITY,
                          .operations = cost(s, &v->last, false).operations};
}

static void gradient(solver *s, const parameter_layout *layout, const target_shift *shift, double *out,
                     double *information) {
    vecchia *v = (vecchia *)s;
    if (shift) {
        vecchia_add_shift(s, layout, shift, out);
        return;
    }
    if (!v->last.derivatives) {
        v->last.derivatives = true;
        sum_blocks(v);
    }
    if (s->engine->fault->status)
        return;
    memcpy(out, v->derivatives, layout->count * sizeof *out);
    if (information)
        memcpy(information, v->derivatives + layout->count,
               (size_t)layout->count * layout->count * sizeof *out);
}

static void error(solver *s, const solver_problem *q, const error_trial *t) {
    const neighbourhood *n = &((vecchia *)s)->neighbourhood;
    covariance c;
    covariance_open(&c, s->engine, q->prior, q->data->inputs);
    if (t->mean && !s->engine->fault->status)
        predictor_leave_out((point_request){n, &c, q->neighbours}, t->rows, t->count, t->mean, t->variance);
    if (t->needs_inducing)
        *t->needs_inducing = !s->engine->fault->status && vecchia_wants_inducing(n, &c, q->neighbours);
    covariance_close(&c);
}

static bool release(solver *s) {
    vecchia *v = (vecchia *)s;
    bool on_device = v->neighbourhood.device_forests;
    patches_close(&v->patches);
    neighbourhood_close(&v->neighbourhood);
    s->rows = 0;
    return on_device;
}

static void close_vecchia(solver *s) {
    vecchia *v = (vecchia *)s;
    blocks_close(&v->blocks);
    inducing_free(&v->approximation.inducing);
    free(v->approximation.residuals);
    free(v->derivatives);
    free(v->patched.values);
}

const solver_table vecchia_solver = {.method = ACGP_METHOD_NEIGHBOURS,
                                     .section = "neighbours",
                                     .state_bytes = sizeof(vecchia),
                                     .cost = cost,
                                     .lml = lml,
                                     .gradient = gradient,
                                     .solve = vecchia_solve,
                                     .inverse_diagonal = vecchia_diagonal,
                                     .adapt = adapt,
                                     .error = error,
                                     .condition = vecchia_condition,
                                     .prepare = vecchia_prepare,
                                     .predict = vecchia_predict,
                                     .save = vecchia_save,
                                     .load = vecchia_load,
                                     .release = release,
                                     .close = close_vecchia};
