#include "fit/objective/evaluator.h"

#include "adaptive/loop.h"
#include "backend/pool.h"
#include "base/clock.h"
#include "posterior/vectors.h"
#include "solvers/cholesky/schedule.h"
#include "solvers/list.h"

#include <stdlib.h>

/* Operations a second, before anything has been timed. It is low, so that a first guess errs on the safe
 * side. */
static const double untimed_rate = 1e9;

subset evaluator_rows(evaluator *e) {
    return (subset){.evaluator = e, .sample = e->client.sample, .rows = e->capacity, .cap = e->capacity};
}

static double rate_of(const evaluator *e) {
    return e->rate > 0 ? e->rate : e->yardstick ? rate_of(e->yardstick) : untimed_rate;
}

static bool goes_on(void *user, double operations) {
    const evaluator *e = user;
    return !e->client.goes_on || e->client.goes_on(e->client.user, operations / rate_of(e));
}

static void stop_by_papers_rule(factor *f, double rtol) {
    acgp_result result = {.trace = NULL};
    loop_run(f, NULL, NULL, &(acgp_options){.accuracy.rtol = rtol, .rule = ACGP_RULE_PAPER}, &result);
    free(result.trace);
}

static bool fallback_holds(const evaluator *e, subset on) {
    return e->fallback && on.rows <= e->fallback->capacity;
}

/* Iterations have stalled once they have taken what the factor would, unless the user has asked for them. */
solver_problem evaluator_problem(const request *q) {
    subset on = q->on;
    evaluator *e = on.evaluator;
    return (solver_problem){.prior = q->prior ? q->prior : e->client.prior,
                            .data = &on.sample->data,
                            .order = on.sample->order,
                            .kept_order = sample_kept_order(on.sample, on.rows),
                            .rows = on.rows,
                            .cap = on.cap,
                            .derivatives = q->derivatives,
                            .rough = q->rough,
                            .neighbours = e->neighbours,
                            .seed = e->client.options->seed,
                            .budget = fallback_holds(e, on) && e->factored_rows ? pow((double)on.rows, 3) / 3
                                                                                : INFINITY,
                            .goes_on = goes_on,
                            .user = e,
                            .stop_early = on.rtol > 0 ? stop_by_papers_rule : NULL,
                            .rtol = on.rtol,
                            .block_size = on.block_size};
}

static int64_t capacity_of(subset on) {
    solver *s = on.evaluator->solver;
    solver_problem problem = evaluator_problem(&(request){.on = on});
    return s->table->cost(s, &problem, true).capacity;
}

evaluator *evaluator_open(acgp_method method, evaluator_client client, int64_t capacity) {
    engine *on = sample_engine(client.sample);
    solver *s = solver_open(solver_of(method), on);
    evaluator *e = s ? host_alloc(on->fault, 1, sizeof *e) : NULL;
    if (!e) {
        solver_close(s);
        return NULL;
    }
    *e = (evaluator){s, client, min64(capacity, client.sample->data.rows),
                     .neighbours = client.options->neighbours ? client.options->neighbours : FIRST_NEIGHBOURS,
                     .tries_inducing = !client.options->neighbours};
    return e;
}

static double step_operations(evaluator *e, int64_t rows) {
    request step = {.on = subset_first(evaluator_rows(e), rows), .derivatives = true, .rough = true};
    solver_problem problem = evaluator_problem(&step);
    problem.cap = rows;
    return e->solver->table->cost(e->solver, &problem, false).operations;
}

/* The most rows on which a Newton step costs the fallback less, by both solvers' reports. */
static int64_t crossover(evaluator *e) {
    int64_t rows = ALWAYS_EXACT_ROWS;
    while (rows < e->fallback->capacity && step_operations(e->fallback, rows) < step_operations(e, rows))
        rows += rows / 32;
    return rows;
}

evaluator *evaluator_open_beside(acgp_method method, evaluator *exact, int64_t factored_rows) {
    evaluator *e = evaluator_open(method, exact->client, INT64_MAX);
    if (!e)
        return NULL;
    e->yardstick = exact;
    e->fallback = e->solver->table->is_direct || e->solver->table->adapt ? NULL : exact;
    e->direct_rows = e->fallback ? crossover(e) : 0;
    e->factored_rows = factored_rows;
    e->capacity = max64(e->fallback ? exact->capacity : 0, capacity_of(evaluator_rows(e)));
    return e;
}

void evaluator_close(evaluator *e) {
    if (!e)
        return;
    solver_close(e->solver);
    free(e->last_parameters.values);
    free(e);
}

static void release_own(evaluator *e) {
    e->solver->table->release(e->solver);
    e->last = (request){0};
}

void evaluator_release_workspace(evaluator *e) {
    for (; e; e = e->fallback)
        release_own(e);
}

/* Only Newton steps can do with an estimate, until the posterior itself is by iterations. */
static bool hands_on(const request *q) {
    const evaluator *e = q->on.evaluator;
    return fallback_holds(e, q->on) &&
           (e->stalled || q->on.rows <= (q->rough ? e->direct_rows : e->factored_rows));
}

static request of_fallback(request q) {
    q.on.evaluator = q.on.evaluator->fallback;
    q.on.cap = min64(q.on.cap, q.on.evaluator->capacity);
    return q;
}

double evaluator_seconds(const request *q) {
    request own = hands_on(q) ? of_fallback(*q) : *q;
    solver *s = own.on.evaluator->solver;
    solver_problem problem = evaluator_problem(&own);
    return s->table->cost(s, &problem, false).operations / rate_of(own.on.evaluator);
}

double subset_seconds(subset on) {
    return evaluator_seconds(&(request){.on = on});
}

static evaluation evaluate_own(const request *q) {
    evaluator *e = q->on.evaluator;
    solver_problem problem = evaluator_problem(q);
    double start = clock_seconds();
    solver_value found = e->solver->table->lml(e->solver, &problem);
    if (!e->solver->engine->fault->status && found.operations > e->timed_operations) {
        e->timed_operations = found.operations;
        e->rate = found.operations / (clock_seconds() - start);
    }
    e->stalled = found.stalled;
    e->last = *q;
    parameters_remember(&e->last_parameters, q->prior);
    return (evaluation){
        .total = found.lml, .rows = found.rows, .error = found.error, .headroom = found.headroom};
}

evaluation evaluator_lml(const request *q) {
    evaluator *e = q->on.evaluator;
    if (!(e->handed_on = hands_on(q))) {
        evaluator_release_workspace(e->fallback);
        evaluation found = evaluate_own(q);
        if (!(e->handed_on = hands_on(q)))
            return found;
    }
    release_own(e);
    request other = of_fallback(*q);
    return evaluate_own(&other);
}

static solver *last_solver(const evaluator *e) {
    return e->handed_on ? e->fallback->solver : e->solver;
}

void evaluator_gradient(evaluator *e, const parameter_layout *layout, const target_shift *shift,
                        double *gradient, double *information) {
    solver *s = last_solver(e);
    s->table->gradient(s, layout, shift, gradient, information);
}

/* From the solver's order to the sample's. It frees `ordered`. */
static void scatter_rows(const solver *s, double *ordered, double *out) {
    for (int64_t i = 0; ordered && i < s->rows; i++)
        out[shuffle_at(s->order, i)] = ordered[i];
    free(ordered);
}

void evaluator_solve(evaluator *e, const double *v, double *out) {
    solver *s = last_solver(e);
    double *ordered = host_alloc(s->engine->fault, s->rows, sizeof *ordered);
    block b = pool_take_matrix(s->engine, 1, s->rows, s->single);
    for (int64_t i = 0; ordered && i < s->rows; i++)
        ordered[i] = v[shuffle_at(s->order, i)];
    vectors_put(s->engine, b, ordered);
    if (engine_ready(s->engine))
        s->table->solve(s, b);
    vectors_get(s->engine, b, ordered);
    pool_give(s->engine, b.base);
    scatter_rows(s, ordered, out);
}

void evaluator_inverse_diagonal(evaluator *e, double *out) {
    solver *s = last_solver(e);
    double *ordered = host_alloc(s->engine->fault, s->rows, sizeof *ordered);
    if (ordered)
        s->table->inverse_diagonal(s, ordered);
    scatter_rows(s, ordered, out);
}

/* Returns false if the solver has given up. One that adapts arranges the posterior's rows afresh. */
static bool condition_own(subset on, posterior *p, bool for_trial, double due) {
    evaluator *e = on.evaluator;
    solver_problem problem = evaluator_problem(&(request){p->prior, on});
    conditioning c = {.problem = &problem,
                      .evaluator = e->solver,
                      .is_current = !e->solver->table->adapt && e->last.prior == p->prior &&
                                    e->last.on.sample == on.sample &&
                                    parameters_are_remembered(&e->last_parameters, p->prior),
                      .neighbours = e->neighbours,
                      .tries_inducing = e->tries_inducing,
                      .seed = problem.seed,
                      .due = due,
                      .budget = fallback_holds(e, on) ? fmin(problem.budget, 1e300) : 0};
    if (!c.is_current)
        evaluator_release_workspace(e);
    sample_give_rows(on.sample, on.rows, for_trial, p);
    bool kept = posterior_status(p) || posterior_condition(p, e->solver->table, &c);
    evaluator_release_workspace(e);
    return kept;
}

void evaluator_condition(subset on, posterior *p, bool for_trial, double due) {
    evaluator *e = on.evaluator;
    if (!hands_on(&(request){.on = on}) && condition_own(on, p, for_trial, due))
        return;
    if (!e->handed_on) {
        evaluator_release_workspace(e);
        pool_trim(e->solver->engine);
    }
    condition_own(of_fallback((request){.on = on}).on, p, for_trial, due);
}

/* Only a factor can be made smaller. An evaluator that falls back on one plans with less memory too. */
static bool shrink(evaluator *e) {
    solver *s = e->solver;
    evaluator *direct = e->fallback ? e->fallback : e;
    if (s->engine->fault->status != ACGP_ERROR_MEMORY || !direct->solver->table->is_direct ||
        direct->capacity <= FIRST_PANEL_ROWS || !engine_recover(s->engine))
        return false;
    evaluator_release_workspace(e);
    double idle = (double)pool_idle_bytes(s->engine);
    direct->solver->bytes = idle + 1;
    direct->capacity = capacity_of(
        (subset){direct, e->client.sample, sample_population(e->client.sample), direct->capacity / 10 * 9});
    if (e->fallback) {
        s->bytes = fmax(1, fmin(s->bytes / 2, idle));
        e->capacity = max64(direct->capacity, capacity_of(evaluator_rows(e)));
    }
    return !s->engine->fault->status;
}

bool subset_shrink(subset *on) {
    if (!shrink(on->evaluator))
        return false;
    on->cap = on->evaluator->capacity;
    on->rows = min64(on->rows, on->cap);
    on->rtol = 0;
    return true;
}
