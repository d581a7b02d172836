#include "solvers/cg/solver.h"

#include "posterior/bilinear.h"
#include "solvers/cg/gradient.h"
#include "solvers/cg/inverse.h"

static iteration_sizes sizes_of(solver *s, const solver_problem *q) {
    s->bytes = s->bytes > 0 ? s->bytes : sizes_memory(s->engine);
    return sizes_choose(s->engine, q->prior, q->data, q->rows, s->bytes);
}

/* What is not rough takes about twice the products of a value, for a posterior's variances and its check. To
 * a tolerance, products are in double at twice the time, a value's iterations gain about two digits, and the
 * weights, the variances, the value and one solve each take their own. */
static solver_cost cost(solver *s, const solver_problem *q, bool with_capacity) {
    const cg *it = (const cg *)s;
    iteration_sizes sizes = sizes_of(s, q);
    double solves = q->tolerance > 0 ? 4 * fmax(1, 2 - log10(q->tolerance)) : q->rough ? 1 : 2;
    int iterations = (int)solves * ((it->iterations ? it->iterations : USUAL_ITERATIONS) + 3);
    return (solver_cost){sizes.arranging + sizes_of_solve(sizes, iterations),
                         with_capacity ? sizes_capacity(s->engine, q->prior, q->data, q->rows, s->bytes) : 0};
}

static bool release(solver *s) {
    cg *it = (cg *)s;
    evidence_close(&it->last);
    preconditioner_blocks_close(&it->blocks);
    s->rows = 0;
    return vecchia_solver.release(s);
}

/* Returns the operations that it took. */
static double arrange(cg *it, const solver_problem *q) {
    solver *s = &it->near.base;
    row_range rows = {q->data, q->kept_order};
    bool is_arranged = q->data == it->problem.data && q->rows == s->rows;
    it->problem = *q;
    if (is_arranged) {
        if (q->prior->likelihood)
            preconditioner_blocks_refresh(&it->blocks, rows);
        return 0;
    }
    release(s);
    pool_trim(s->engine); /* nothing of the last stage has the right size */
    it->sizes = sizes_of(s, q);
    preconditioner_blocks_open(&it->blocks, s->engine, q->prior, rows, q->rows,
                               (int)max64(PRECONDITIONER_STEP, it->sizes.own));
    s->rows = s->engine->fault->status ? 0 : q->rows;
    s->order = q->kept_order;
    return it->sizes.arranging;
}

static bool goes_on(void *user) {
    cg *it = user;
    solver_problem *q = &it->problem;
    double product = it->sizes.product[it->last.system.single];
    q->budget -= product;
    return (!q->goes_on || q->goes_on(q->user, product)) && q->budget > 0;
}

static solve_end solve_targets(cg *it) {
    const solver_problem *q = &it->problem;
    solve_goal goal = {.absolute = open_step * (double)q->rows * (1 + q->data->extra_count)};
    evidence *v = &it->last;
    evidence_close(v);
    evidence_open(v, &it->blocks, q->prior, q->seed);
    v->system.goes_on = goes_on;
    v->system.user = it;
    if (!it->single_failed && !q->tolerance)
        system_choose_precision(&v->system, step_rounding * (double)q->rows);
    solve_end end = evidence_solve(v, goal);
    if (end == SOLVE_STALLED && evidence_turn_to_double(v)) {
        it->single_failed = true;
        end = evidence_solve(v, goal);
    }
    return q->budget > 0 ? end : SOLVE_STALLED;
}

static solver_value lml(solver *s, const solver_problem *q) {
    cg *it = (cg *)s;
    double arranging = arrange(it, q);
    solve_end end = solve_targets(it);
    if (end == SOLVE_STOPPED || s->engine->fault->status) {
        evidence_close(&it->last);
        return (solver_value){NAN, q->rows};
    }
    it->iterations = it->last.system.iterations;
    return (solver_value){.lml = evidence_read(&it->last).likeliest,
                          .rows = q->rows,
                          .error = gauss_shortfall * open_step * (double)q->rows * it->last.targets,
                          .headroom = system_headroom(&it->last.system),
                          .operations = arranging + sizes_of_solve(it->sizes, it->iterations),
                          .stalled = end == SOLVE_STALLED};
}

static void gradient(solver *s, const parameter_layout *layout, const target_shift *shift, double *out,
                     double *information) {
    const cg *it = (const cg *)s;
    if (shift)
        bilinear_add(&it->last.system.matrix.covariance, layout, (row_range){it->problem.data, s->order},
                     s->rows, shift->solved, shift->weights, out);
    else
        evidence_gradient(&it->last, layout, out, information);
}

/* It is short beside the evaluation before it, and is not cut off. */
static void solve(solver *s, block b) {
    cg *it = (cg *)s;
    it->last.system.goes_on = NULL;
    iterated_solve(&it->last.system, b, it->problem.tolerance);
}

static void diagonal(solver *s, double *out) {
    iterated_diagonal(&((cg *)s)->last, out);
}

static void close_cg(solver *s) {
    vecchia_solver.close(s);
}

const solver_table cg_solver = {.method = ACGP_METHOD_ITERATIVE,
                                .section = "iterations",
                                .state_bytes = sizeof(cg),
                                .rescales = true,
                                .cost = cost,
                                .lml = lml,
                                .gradient = gradient,
                                .solve = solve,
                                .inverse_diagonal = diagonal,
                                .condition = cg_condition,
                                .prepare = cg_prepare,
                                .predict = cg_predict,
                                .save = cg_save,
                                .load = cg_load,
                                .release = release,
                                .close = close_cg};
