#include "solvers/cg/solver.h"

#include "base/clock.h"
#include "fit/stages.h"
#include "posterior/bilinear.h"
#include "solvers/cg/conditioned.h"
#include "solvers/cg/gradient.h"
#include "solvers/cg/inverse.h"
#include "solvers/cg/sizes.h"

#include <stdlib.h>

typedef struct {
    solver base;
    const objective *objective;
    solver_plan plan;
    double memory;
    bool stalled, single_failed, handed_on; /* the last is of the last evaluation */
    int iterations;                         /* that the last solve took */
    double rate;                            /* the last that was measured, in operations a second, or 0 */

    /* A stage keeps its leaves and its probes, so that its values compare. */
    subset arranged;
    preconditioner_blocks blocks;
    iteration_sizes sizes;
    double budget; /* of the solve in progress */
    evidence last;
    parameter_memory last_parameters;
} iterative;

static bool fits_factor(const iterative *it, subset on) {
    return on.rows <= it->plan.fallback->capacity;
}

/* Only Newton steps can do with an estimate, until the model itself is by iterations. */
static bool hands_on(const iterative *it, const request *q) {
    return fits_factor(it, q->on) &&
           (it->stalled || q->on.rows <= (q->rough ? LEAST_ITERATED_ROWS : it->plan.factored_rows));
}

static subset of_fallback(const iterative *it, subset on) {
    on.solver = it->plan.fallback;
    on.cap = min64(on.cap, on.solver->capacity);
    return on;
}

static request request_of_fallback(const iterative *it, const request *q) {
    return (request){q->prior, of_fallback(it, q->on), q->derivatives, q->rough};
}

static iteration_sizes sizes_of(const iterative *it, subset on) {
    return sizes_choose(it->base.engine, it->base.prior, &on.sample->data, on.rows, it->memory);
}

/* What the factor would take, after which a solve counts as stalled. */
static double budget_of(const iterative *it, subset on) {
    return fits_factor(it, on) && it->plan.factored_rows ? pow((double)on.rows, 3) / 3 : INFINITY;
}

static double rate_of(const iterative *it) {
    subset few =
        subset_first(solver_rows(it->plan.fallback), min64(LEAST_ITERATED_ROWS, it->plan.fallback->capacity));
    return it->rate > 0 ? it->rate : pow((double)few.rows, 3) / 3 / subset_seconds(few);
}

/* A model takes about twice the products of a value, for its variances and its check. */
static double seconds(const solver *s, const request *q) {
    const iterative *it = (const iterative *)s;
    request other = request_of_fallback(it, q);
    if (hands_on(it, q))
        return other.on.solver->table->seconds(other.on.solver, &other);
    iteration_sizes sizes = sizes_of(it, q->on);
    return (sizes.arranging + sizes_of_solve(sizes, (q->rough ? 1 : 2) * (it->iterations + 3))) / rate_of(it);
}

static double least_seconds(solver *s) {
    return subset_seconds(solver_rows(s));
}

static void rest(solver *s) {
    iterative *it = (iterative *)s;
    evidence_close(&it->last);
    preconditioner_blocks_close(&it->blocks);
    it->arranged = (subset){0};
    it->plan.fallback->table->rest(it->plan.fallback);
}

static row_range rows_of(subset on) {
    return (row_range){&on.sample->data, sample_model_order(on.sample, on.rows)};
}

static void arrange(iterative *it, const request *q) {
    subset on = q->on;
    if (on.sample == it->arranged.sample && on.rows == it->arranged.rows) {
        if (q->prior->likelihood)
            preconditioner_blocks_refresh(&it->blocks, rows_of(on));
        return;
    }
    rest(&it->base);
    pool_trim(it->base.engine); /* nothing of the last stage has the right size */
    it->sizes = sizes_of(it, on);
    preconditioner_blocks_open(&it->blocks, it->base.engine, q->prior, rows_of(on), on.rows,
                               (int)max64(PRECONDITIONER_STEP, it->sizes.own));
    it->arranged = it->base.engine->fault->status ? (subset){0} : on;
}

static bool goes_on(void *user) {
    iterative *it = user;
    double product = it->sizes.product[it->last.system.single];
    it->budget -= product;
    objective_report(it->objective);
    return it->budget > 0 && !objective_is_over(it->objective) &&
           !objective_lacks_time(it->objective, product / rate_of(it));
}

static solve_end solve_targets(iterative *it, const request *q) {
    double open = open_step * (double)q->on.rows * sample_targets(q->on.sample);
    evidence *v = &it->last;
    evidence_close(v);
    evidence_open(v, &it->blocks, q->prior, it->objective->options->seed);
    v->system.goes_on = goes_on;
    v->system.user = it;
    if (!it->single_failed)
        system_choose_precision(&v->system, step_rounding * (double)q->on.rows);
    it->budget = budget_of(it, q->on);
    solve_end end = evidence_solve(v, (solve_goal){.absolute = open});
    if (end == SOLVE_STALLED && evidence_turn_to_double(v)) {
        it->single_failed = true;
        end = evidence_solve(v, (solve_goal){.absolute = open});
    }
    return it->budget > 0 ? end : SOLVE_STALLED;
}

static evaluation evaluate(solver *s, const request *q) {
    iterative *it = (iterative *)s;
    if ((it->handed_on = hands_on(it, q))) {
        request other = request_of_fallback(it, q);
        evidence_close(&it->last);
        return other.on.solver->table->evaluate(other.on.solver, &other);
    }
    arrange(it, q);
    double start = clock_seconds();
    solve_end end = solve_targets(it, q);
    if (end == SOLVE_STOPPED || s->engine->fault->status) {
        evidence_close(&it->last);
        return (evaluation){.total = NAN, .rows = q->on.rows};
    }
    it->stalled = end == SOLVE_STALLED;
    if (hands_on(it, q))
        return evaluate(s, q);
    it->iterations = it->last.system.iterations;
    it->rate = sizes_of_solve(it->sizes, it->iterations) / (clock_seconds() - start);
    parameters_remember(&it->last_parameters, q->prior);
    return (evaluation){.total = evidence_read(&it->last).likeliest,
                        .rows = q->on.rows,
                        .error = gauss_shortfall * open_step * (double)q->on.rows * it->last.targets,
                        .headroom = system_headroom(&it->last.system)};
}

static void derive(solver *s, const parameter_layout *layout, double *gradient, double *information) {
    iterative *it = (iterative *)s;
    if (it->handed_on)
        it->plan.fallback->table->derive(it->plan.fallback, layout, gradient, information);
    else
        evidence_gradient(&it->last, layout, gradient, information);
}

/* It is short beside the evaluation before it, and is not cut off. */
static void solve(solver *s, const double *v, double *out) {
    iterative *it = (iterative *)s;
    it->last.system.goes_on = NULL;
    if (it->handed_on)
        it->plan.fallback->table->solve(it->plan.fallback, v, out);
    else
        iterated_solve(&it->last.system, rows_of(it->arranged).order, v, out);
}

static void diagonal(solver *s, double *out) {
    iterative *it = (iterative *)s;
    if (it->handed_on)
        it->plan.fallback->table->inverse_diagonal(it->plan.fallback, out);
    else
        iterated_diagonal(&it->last, rows_of(it->arranged).order, out);
}

static void derive_shift(solver *s, const parameter_layout *layout, const target_shift *shift,
                         double *gradient) {
    iterative *it = (iterative *)s;
    if (it->handed_on)
        it->plan.fallback->table->derive_shift(it->plan.fallback, layout, shift, gradient);
    else
        bilinear_add(&it->last.system.matrix.covariance, layout, rows_of(it->arranged), it->arranged.rows,
                     shift->solved, shift->weights, gradient);
}

static bool shrink(solver *s, subset on) {
    iterative *it = (iterative *)s;
    solver *fallback = it->plan.fallback;
    if (s->engine->fault->status != ACGP_ERROR_MEMORY)
        return false;
    rest(s);
    if (!fallback->table->shrink(fallback, of_fallback(it, on)))
        return false;
    it->memory = fmin(it->memory / 2, (double)pool_idle_bytes(s->engine));
    s->capacity = max64(fallback->capacity,
                        sizes_capacity(s->engine, s->prior, &s->sample->data, s->capacity, it->memory));
    return true;
}

static void condition(solver *s, acgp_model *model, subset on, bool for_trial, double due) {
    iterative *it = (iterative *)s;
    if (!hands_on(it, &(request){.on = on})) {
        bool serves = it->last.solve_count && model->prior == s->prior && it->arranged.sample == on.sample &&
                      it->arranged.rows == on.rows &&
                      parameters_are_remembered(&it->last_parameters, model->prior);
        sample_give_rows(on.sample, on.rows, for_trial, model);
        if (!serves || model->sites.rows.count != on.rows)
            rest(s);
        weights_request asked = {it->last.solve_count ? &it->last : NULL, it->objective->options->seed, due,
                                 fits_factor(it, on) ? fmin(budget_of(it, on), 1e300) : INFINITY};
        bool kept = s->engine->fault->status || iterative_condition(model, asked);
        rest(s);
        if (kept)
            return;
    }
    if (!it->handed_on) {
        rest(s);
        pool_trim(s->engine);
    }
    it->plan.fallback->table->condition(it->plan.fallback, model, of_fallback(it, on), for_trial, due);
}

static void close_iterative(solver *s) {
    rest(s);
    free(s);
}

solver *iterative_open(const objective *o, solver_plan plan) {
    static const solver_table table = {.evaluate = evaluate,
                                       .derive = derive,
                                       .solve = solve,
                                       .inverse_diagonal = diagonal,
                                       .derive_shift = derive_shift,
                                       .seconds = seconds,
                                       .least_seconds = least_seconds,
                                       .affordable_rows = strategies_affordable_rows,
                                       .optimise = strategies_run,
                                       .condition = condition,
                                       .shrink = shrink,
                                       .rest = rest,
                                       .close = close_iterative,
                                       .stepped_rows = STEPPED_ROWS,
                                       .staged_models = 2};
    iterative *it = host_alloc(o->engine->fault, 1, sizeof *it + 2 * sizeof(double) * o->space->count);
    if (!it)
        return NULL;
    const sample *rows = &o->training->rows;
    *it = (iterative){.objective = o,
                      .plan = plan,
                      .memory = sizes_memory(o->engine),
                      .iterations = USUAL_ITERATIONS,
                      .last_parameters = {(double *)(it + 1)}};
    it->base = (solver){&table, o->engine, o->prior, rows,
                        max64(plan.fallback->capacity,
                              sizes_capacity(o->engine, o->prior, &rows->data, rows->data.rows, it->memory))};
    return &it->base;
}
