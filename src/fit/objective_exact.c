#include "adaptive/loop.h"
#include "backend/pool.h"
#include "base/clock.h"
#include "cholesky/gradient.h"
#include "cholesky/more.h"
#include "cholesky/precision.h"
#include "cholesky/schedule.h"
#include "fit/objective.h"
#include "model/exact.h"

#include <stdlib.h>

/* Above this, Newton steps take their gradient from probes. */
enum { MOST_INVERTED_ROWS = 1300 };

/* In nats a row: the error that auto lets a Newton step's value have. */
static const double step_error = 2e-4;

typedef struct {
    objective base;
    bool single_failed;
    factor last;
    bool last_suits_model;
    double rate; /* the best so far, in operations a second */
} exact;

static double run_factor(factor *f, void *user) {
    const objective *o = user;
    if (o->rtol > 0) {
        acgp_result result = {.trace = NULL};
        loop_run(f, NULL, &(acgp_options){.accuracy.rtol = o->rtol, .rule = ACGP_RULE_PAPER}, &result);
        free(result.trace);
    } else {
        factor_finish(f);
    }
    return precision_is_auto(o->prior) ? step_error * (double)f->rows : precision_bearable(f);
}

static bool takes_probes(const objective *o, int64_t rows) {
    return o->for_newton && rows > MOST_INVERTED_ROWS;
}

static factor_plan plan_of(const exact *x) {
    const objective *o = &x->base;
    return (factor_plan){.prior = o->prior,
                         .data = &o->sample->data,
                         .order = o->sample->order,
                         .rows = o->rows,
                         .max_points = o->cap,
                         .block_size = o->block_size,
                         .single = !x->single_failed && precision_try_single(o->prior, &o->sample->data)};
}

static factor_plan plan_of_model(const exact *x, int64_t rows) {
    factor_plan plan = plan_of(x);
    plan.order = sample_model_order(x->base.sample, rows);
    plan.rows = rows;
    plan.block_size = 0;
    return plan;
}

static double operations(const objective *o, int64_t rows, bool derivatives) {
    double n = (double)rows;
    double entry = 100 + 3.0 * o->sample->data.inputs;
    return n * n * (!derivatives ? n / 3 + entry : takes_probes(o, rows) ? n / 3 + 6 * entry : n + 3 * entry);
}

static double seconds(const objective *o, int64_t rows, bool derivatives) {
    return operations(o, min64(rows, o->cap), derivatives) / ((const exact *)o)->rate;
}

static evaluation evaluate(objective *o, bool derivatives) {
    exact *x = (exact *)o;
    bool probes = derivatives && takes_probes(o, o->rows);
    bool chosen = (probes || (o->for_newton && o->rows < o->cap)) && !x->single_failed &&
                  precision_may_choose_single(o->prior, &o->sample->data, o->rows);
    x->last_suits_model = (!derivatives || probes) && o->rows == o->cap;
    factor_plan plan = x->last_suits_model ? plan_of_model(x, o->cap) : plan_of(x);
    bool tried = plan.single = plan.single || chosen;
    factor_close(&x->last);
    double start = clock_seconds();
    precision_run(&x->last, o->engine, &plan, run_factor, o);
    if (!o->engine->fault->status)
        x->rate = fmax(x->rate, operations(o, x->last.factored, false) / (chosen && plan.single ? 2 : 1) /
                                    (clock_seconds() - start));
    x->single_failed = x->single_failed || (tried && !plan.single);
    x->last_suits_model =
        x->last_suits_model && !(chosen && plan.single); /* under auto, models are in double */
    double headroom = precision_bearable(&x->last) / precision_rounding(&x->last);
    return (evaluation){headroom < 0.1 ? NAN : factor_lml(&x->last) + more_lml(&x->last), x->last.factored,
                        headroom};
}

static void derive(objective *o, const parameter_layout *layout, double *gradient, double *information) {
    /* A step loses about (parameters / 2 probes) nats in all, whatever the rows. */
    int probes = takes_probes(o, o->rows) ? (layout->count > 16 ? 128 : 64) : 0;
    gradient_compute(&((exact *)o)->last, layout,
                     (gradient_request){.gradient = gradient, .information = information, .probes = probes});
}

static bool shrink(objective *o) {
    if (o->engine->fault->status != ACGP_ERROR_MEMORY || o->room <= FIRST_PANEL_ROWS ||
        !engine_recover(o->engine))
        return false;
    factor_close(&((exact *)o)->last);
    factor_plan plan = plan_of((exact *)o);
    plan.rows = sample_population(o->sample);
    plan.max_points = o->room / 10 * 9;
    plan.budget = pool_idle_bytes(o->engine) + 1;
    o->rtol = 0;
    o->cap = o->room = factor_capacity(o->engine, &plan);
    return !o->engine->fault->status;
}

static void condition(objective *o, acgp_model *model, int64_t rows, conditioning how) {
    exact *x = (exact *)o;
    factor_plan plan = plan_of_model(x, rows);
    plan.prior = model->prior;
    if (!(how == FINAL_AT_LAST && x->last_suits_model && x->last.factored == rows))
        factor_close(&x->last);
    sample_give_rows(o->sample, rows, how == FOR_TRIAL, model);
    if (!o->engine->fault->status)
        exact_condition(model, &x->last, plan);
}

static void rest(objective *o) {
    factor_close(&((exact *)o)->last);
}

static void close_exact(objective *o) {
    rest(o);
    free(o);
}

objective *objective_exact(engine *e, const acgp_prior *prior, const sample *rows, int64_t cap) {
    static const objective_kind kind = {.evaluate = evaluate,
                                        .derive = derive,
                                        .shrink = shrink,
                                        .condition = condition,
                                        .seconds = seconds,
                                        .rest = rest,
                                        .close = close_exact};
    exact made = {
        {.kind = &kind, .engine = e, .prior = prior, .sample = rows, .cap = cap, .rows = cap, .room = cap},
        .rate = 1e9};
    return host_copy(e->fault, &made, 1, sizeof made);
}
