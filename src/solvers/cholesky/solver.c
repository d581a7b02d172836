#include "solvers/cholesky/solver.h"

#include "posterior/bilinear.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/gradient.h"
#include "solvers/cholesky/inverse.h"
#include "solvers/cholesky/precision.h"

enum {
    MOST_INVERTED_ROWS = 1300, /* above this, probes give the gradient in less time than the inverse */
    GRADIENT_PROBES = 64,      /* a step then loses parameters / (2 probes) nats in all, so they double... */
    PROBED_PARAMETERS = 16     /* ...above so many parameters */
};
/* In nats a row: how far single precision may be off, which is twice the least gain that a step is taken for.
 */
static const double step_error = 2e-4;

static double run_factor(factor *f, void *user) {
    const solver_problem *q = user;
    if (q->stop_early)
        q->stop_early(f, q->rtol);
    else
        factor_finish(f);
    return precision_is_auto(q->prior) ? step_error * (double)f->rows : precision_bearable(f);
}

static bool takes_probes(const solver_problem *q) {
    return q->derivatives && q->rough && q->rows > MOST_INVERTED_ROWS;
}

factor_plan cholesky_plan(const cholesky *c, const solver_problem *q, bool to_keep) {
    return (factor_plan){.prior = q->prior,
                         .data = q->data,
                         .order = to_keep ? q->kept_order : q->order,
                         .rows = q->rows,
                         .max_points = q->cap,
                         .block_size = to_keep ? 0 : q->block_size,
                         .single =
                             !c->single_failed && !q->tolerance && precision_try_single(q->prior, q->data)};
}

static bool chooses_single(const cholesky *c, const solver_problem *q) {
    return (takes_probes(q) || (q->rough && q->rows < q->cap)) && !c->single_failed &&
           precision_may_choose_single(q->prior, q->data, q->rows);
}

/* A kernel entry costs about 100 operations, and 3 more for each input. */
static double operations(const solver_problem *q, int64_t rows, bool derivatives) {
    double n = (double)rows, entry = 100 + 3.0 * q->data->inputs;
    return n * n * (!derivatives ? n / 3 + entry : takes_probes(q) ? n / 3 + 6 * entry : n + 3 * entry);
}

/* Single is counted at half of its speed, for its repair. */
static solver_cost cost(solver *s, const solver_problem *q, bool with_capacity) {
    const cholesky *c = (const cholesky *)s;
    bool single = chooses_single(c, q) || (q->prior->context->precision == ACGP_SINGLE && !c->single_failed);
    solver_cost found = {operations(q, min64(q->rows, q->cap), q->derivatives) /
                         (single ? s->engine->traits.single_speedup / 2 : 1)};
    if (with_capacity) {
        factor_plan plan = cholesky_plan(c, q, false);
        plan.budget = (uint64_t)s->bytes;
        found.capacity = factor_capacity(s->engine, &plan);
    }
    return found;
}

static bool release(solver *s) {
    cholesky *c = (cholesky *)s;
    bool had_any = c->factor.engine;
    factor_close(&c->factor);
    c->is_reusable = false;
    s->rows = 0;
    return had_any;
}

static solver_value lml(solver *s, const solver_problem *q) {
    cholesky *c = (cholesky *)s;
    factor *f = &c->factor;
    bool probes = c->takes_probes = takes_probes(q), chosen = chooses_single(c, q);
    bool to_keep = (!q->derivatives || probes) && q->rows == q->cap; /* the inverse overwrites a factor */
    factor_plan plan = cholesky_plan(c, q, to_keep);
    bool tried = plan.single = plan.single || chosen;
    release(s);
    precision_run(f, s->engine, &plan, run_factor, (void *)q);
    c->single_failed = c->single_failed || (tried && !plan.single);
    bool was_single = chosen && plan.single; /* under auto, posteriors are in double */
    c->is_reusable = to_keep && !was_single && !s->engine->fault->status;
    s->rows = f->factored;
    s->order = plan.order;
    s->single = f->single;
    double headroom = precision_bearable(f) / precision_rounding(f);
    return (solver_value){.lml = headroom < 0.1 ? NAN : factor_lml(f) + extra_targets_lml(f),
                          .rows = f->factored,
                          .headroom = headroom,
                          .operations =
                              operations(q, f->factored, false) /
                              (plan.single ? s->engine->traits.single_speedup / (was_single ? 1 : 2) : 1)};
}

static void gradient(solver *s, const parameter_layout *layout, const target_shift *shift, double *out,
                     double *information) {
    cholesky *c = (cholesky *)s;
    const factor *f = &c->factor;
    int probes = c->takes_probes ? GRADIENT_PROBES * (1 + (layout->count > PROBED_PARAMETERS)) : 0;
    if (shift)
        bilinear_add(&f->covariance, layout, (row_range){f->data, f->order}, f->factored, shift->solved,
                     shift->weights, out);
    else
        gradient_compute(f, layout,
                         (gradient_request){.gradient = out, .information = information, .probes = probes});
    c->is_reusable = c->is_reusable && !s->engine->fault->status;
}

static void solve(solver *s, block b) {
    const factor *f = &((cholesky *)s)->factor;
    factor_forward(f, b, 0, 0, f->factored);
    factor_backward(f, b);
}

static void diagonal(solver *s, double *out) {
    inverse_diagonal(&((cholesky *)s)->factor, NULL, s->rows, out);
}

const solver_table cholesky_solver = {.method = ACGP_METHOD_EXACT,
                                      .state_bytes = sizeof(cholesky),
                                      .is_direct = true,
                                      .cost = cost,
                                      .lml = lml,
                                      .gradient = gradient,
                                      .solve = solve,
                                      .inverse_diagonal = diagonal,
                                      .condition = cholesky_condition,
                                      .prepare = cholesky_prepare,
                                      .predict = cholesky_predict,
                                      .release = release};
