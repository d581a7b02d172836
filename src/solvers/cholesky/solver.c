#include "solvers/cholesky/solver.h"

#include "adaptive/loop.h"
#include "backend/pool.h"
#include "base/clock.h"
#include "fit/stages.h"
#include "posterior/bilinear.h"
#include "posterior/vectors.h"
#include "solvers/cholesky/conditioned.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/gradient.h"
#include "solvers/cholesky/inverse.h"
#include "solvers/cholesky/precision.h"
#include "solvers/cholesky/schedule.h"
#include "solvers/cholesky/triangular.h"

#include <stdlib.h>

typedef struct {
    solver base;
    bool single_failed;
    double rate; /* the best so far, in operations a second */
    factor last;
    bool last_takes_probes;
    /* If the last factor would serve a model: its rows, and its parameters. */
    const sample *last_rows;
    parameter_memory last_parameters;
} exact;

static double run_factor(factor *f, void *user) {
    const request *q = user;
    if (q->on.rtol > 0) {
        acgp_result result = {.trace = NULL};
        loop_run(f, NULL, NULL, &(acgp_options){.accuracy.rtol = q->on.rtol, .rule = ACGP_RULE_PAPER},
                 &result);
        free(result.trace);
    } else {
        factor_finish(f);
    }
    return precision_is_auto(q->prior) ? step_error * (double)f->rows : precision_bearable(f);
}

static bool takes_probes(const request *q) {
    return q->derivatives && q->rough && q->on.rows > MOST_INVERTED_ROWS;
}

static factor_plan plan_of(const exact *x, const acgp_prior *prior, subset on) {
    return (factor_plan){.prior = prior,
                         .data = &on.sample->data,
                         .order = on.sample->order,
                         .rows = on.rows,
                         .max_points = on.cap,
                         .block_size = on.block_size,
                         .single = !x->single_failed && precision_try_single(prior, &on.sample->data)};
}

static factor_plan plan_of_model(const exact *x, const acgp_prior *prior, subset on) {
    factor_plan plan = plan_of(x, prior, on);
    plan.order = sample_model_order(on.sample, on.rows);
    plan.block_size = 0;
    return plan;
}

/* A kernel entry costs about 100 operations, and 3 more for each input. */
static double operations(const request *q, int64_t rows) {
    double n = (double)rows, entry = 100 + 3.0 * q->on.sample->data.inputs;
    return n * n * (!q->derivatives ? n / 3 + entry : takes_probes(q) ? n / 3 + 6 * entry : n + 3 * entry);
}

static bool chooses_single(const exact *x, const request *q) {
    return (takes_probes(q) || (q->rough && q->on.rows < q->on.cap)) && !x->single_failed &&
           precision_may_choose_single(q->prior ? q->prior : x->base.prior, &q->on.sample->data, q->on.rows);
}

/* Single is counted at half of its speed, for its repair. */
static double seconds(const solver *s, const request *q) {
    const exact *x = (const exact *)s;
    bool single = chooses_single(x, q) || (s->prior->context->precision == ACGP_SINGLE && !x->single_failed);
    return operations(q, min64(q->on.rows, q->on.cap)) / x->rate /
           (single ? s->engine->traits.single_speedup / 2 : 1);
}

static double least_seconds(solver *s) {
    return subset_seconds(solver_rows(s));
}

static void rest(solver *s) {
    exact *x = (exact *)s;
    factor_close(&x->last);
    x->last_rows = NULL;
}

static void remember_for_model(exact *x, const request *q) {
    parameters_remember(&x->last_parameters, q->prior);
    x->last_rows = q->prior == x->base.prior ? q->on.sample : NULL;
}

static bool last_serves(const exact *x, const acgp_model *model, subset on) {
    return x->last_rows == on.sample && model->prior == x->base.prior && x->last.factored == on.rows &&
           parameters_are_remembered(&x->last_parameters, model->prior);
}

static evaluation evaluate(solver *s, const request *q) {
    exact *x = (exact *)s;
    subset on = q->on;
    bool probes = x->last_takes_probes = takes_probes(q), chosen = chooses_single(x, q);
    bool suits_model = (!q->derivatives || probes) && on.rows == on.cap; /* the inverse overwrites a factor */
    factor_plan plan = (suits_model ? plan_of_model : plan_of)(x, q->prior, on);
    bool tried = plan.single = plan.single || chosen;
    rest(s);
    double start = clock_seconds();
    precision_run(&x->last, s->engine, &plan, run_factor, (void *)q);
    x->single_failed = x->single_failed || (tried && !plan.single);
    bool was_single = chosen && plan.single; /* under auto, models are in double */
    if (!s->engine->fault->status) {
        double work = operations(&(request){.on = on}, x->last.factored) /
                      (plan.single ? s->engine->traits.single_speedup / (was_single ? 1 : 2) : 1);
        x->rate = fmax(x->rate, work / (clock_seconds() - start));
        if (suits_model && !was_single)
            remember_for_model(x, q);
    }
    double headroom = precision_bearable(&x->last) / precision_rounding(&x->last);
    return (evaluation){.total = headroom < 0.1 ? NAN : factor_lml(&x->last) + extra_targets_lml(&x->last),
                        .rows = x->last.factored,
                        .headroom = headroom};
}

static void derive(solver *s, const parameter_layout *layout, double *gradient, double *information) {
    exact *x = (exact *)s;
    int probes = x->last_takes_probes ? GRADIENT_PROBES * (1 + (layout->count > PROBED_PARAMETERS)) : 0;
    gradient_compute(&x->last, layout,
                     (gradient_request){.gradient = gradient, .information = information, .probes = probes});
    if (s->engine->fault->status)
        x->last_rows = NULL;
}

/* From the factor's order to the sample's. It frees `ordered`. */
static void scatter_rows(const factor *f, double *ordered, double *out) {
    for (int64_t i = 0; ordered && i < f->factored; i++)
        out[shuffle_at(f->order, i)] = ordered[i];
    free(ordered);
}

static void solve(solver *s, const double *v, double *out) {
    const factor *f = &((exact *)s)->last;
    double *ordered = host_alloc(s->engine->fault, f->factored, sizeof *ordered);
    block t = pool_take_matrix(s->engine, 1, f->factored, f->single);
    for (int64_t i = 0; ordered && i < f->factored; i++)
        ordered[i] = v[shuffle_at(f->order, i)];
    vectors_put(s->engine, t, ordered);
    factor_forward(f, t, 0, 0, f->factored);
    factor_backward(f, t);
    vectors_get(s->engine, t, ordered);
    pool_give(s->engine, t.base);
    scatter_rows(f, ordered, out);
}

static void diagonal(solver *s, double *out) {
    const factor *f = &((exact *)s)->last;
    double *ordered = host_alloc(s->engine->fault, f->factored, sizeof *ordered);
    if (ordered)
        inverse_diagonal(f, NULL, f->factored, ordered);
    scatter_rows(f, ordered, out);
}

static void derive_shift(solver *s, const parameter_layout *layout, const target_shift *shift,
                         double *gradient) {
    const factor *f = &((exact *)s)->last;
    bilinear_add(&f->covariance, layout, (row_range){f->data, f->order}, f->factored, shift->solved,
                 shift->weights, gradient);
}

static bool shrink(solver *s, subset on) {
    if (s->engine->fault->status != ACGP_ERROR_MEMORY || s->capacity <= FIRST_PANEL_ROWS ||
        !engine_recover(s->engine))
        return false;
    rest(s);
    factor_plan plan = plan_of((exact *)s, s->prior, subset_first(on, sample_population(s->sample)));
    plan.max_points = s->capacity / 10 * 9;
    plan.budget = pool_idle_bytes(s->engine) + 1;
    s->capacity = factor_capacity(s->engine, &plan);
    return !s->engine->fault->status;
}

static void condition(solver *s, acgp_model *model, subset on, bool for_trial, double due) {
    exact *x = (exact *)s;
    (void)due;
    if (!last_serves(x, model, on))
        rest(s);
    x->last_rows = NULL;
    sample_give_rows(on.sample, on.rows, for_trial, model);
    if (!s->engine->fault->status)
        exact_condition(model, &x->last, plan_of_model(x, model->prior, on));
}

static void close_exact(solver *s) {
    rest(s);
    free(s);
}

solver *exact_open(const objective *o, solver_plan plan) {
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
                                       .close = close_exact,
                                       .staged_models = staged_factors};
    exact *x = host_alloc(o->engine->fault, 1, sizeof *x + 2 * sizeof(double) * o->space->count);
    if (!x)
        return NULL;
    const sample *rows = &o->training->rows;
    x->base = (solver){&table, o->engine, o->prior, rows, min64(plan.factored_rows, rows->data.rows)};
    x->rate = 1e9;
    x->last_parameters.values = (double *)(x + 1);
    return &x->base;
}
