#include "fit/plan.h"

#include "base/machine.h"
#include "fit/stages.h"
#include "gp/kernel/binding.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/solver.h"
#include "solvers/conflicts.h"
#include "solvers/vecchia/neighbourhood.h"

enum {
    MOST_FETCHED_ROWS = 1 << 25 /* from a source that has more; another row would add nothing to the fit */
};
/* Of the free memory, for the rows. */
static const double fetched_share = 0.7;
/* Roughly what a fit takes, in evaluations of its first stage. */
static const double usual_evaluations = 70;
/* The largest share of a limit that timing a factor may take. */
static const double timing_share = 0.05;

static bool may_approximate(const acgp_options *options, acgp_strategy strategy, const acgp_prior *prior,
                            int64_t rows) {
    return options->method == ACGP_METHOD_AUTO && !options->max_points && rows > ALWAYS_EXACT_ROWS &&
           !neighbourhood_refusal(prior) &&
           (strategy == ACGP_STRATEGY_STAGED || strategy == ACGP_STRATEGY_NONE);
}

/* Whether the user has named a solver of exact quality other than the factor. */
static bool asks_full(const acgp_options *options) {
    return options->method > ACGP_METHOD_NEIGHBOURS;
}

static bool approximates(const acgp_options *options, acgp_strategy strategy, const acgp_prior *prior,
                         int64_t rows, int64_t capacity) {
    return options_ask_neighbours(options) || asks_full(options) ||
           (may_approximate(options, strategy, prior, rows) &&
            (capacity < rows || (strategy == ACGP_STRATEGY_STAGED && rows > EXACT_ROWS)));
}

/* A row is held by the fit, by the model and by a tree. */
static int64_t rows_that_fit_the_host(engine *e, const acgp_options *options, const acgp_data *data) {
    double free_bytes = -engine_agree(e, -(double)machine_free_bytes(0)),
           row_bytes = 8.0 * (3 * data->inputs + 13);
    int64_t wanted = options->max_points ? options->max_points : MOST_FETCHED_ROWS;
    return min64(min64(data->rows, wanted),
                 max64(ALWAYS_EXACT_ROWS, (int64_t)(fetched_share * free_bytes / row_bytes)));
}

static void refuse_conflicts(const acgp_options *options, const acgp_prior *prior, const acgp_data *data,
                             fault *f) {
    bool neighbours = options_ask_neighbours(options), paper = options->strategy == ACGP_STRATEGY_PAPER;
    bool iterative = options->method == ACGP_METHOD_ITERATIVE;
    solver_refuse_conflicts(options, prior, f);
    if (iterative && (paper || options->strategy == ACGP_STRATEGY_EXACT))
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "that strategy needs exact gradients, which iterations do not give; use staged");
    if (neighbours && paper)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the paper's strategy is for the exact method; with neighbours use staged or exact");
    raw_targets_refuse_conflicts(prior, data, options);
    extra_targets_check_prior(prior, data, f);
    if (data->extra_count && options->varying_noise == ACGP_CHOICE_ON)
        fault_set(f, ACGP_ERROR_ARGUMENT, "a varying noise is for one target; fit each alone");
    if (data->extra_count && paper)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the paper's strategy is for one target; with several use staged or exact");
}

allowance plan_rows(acgp_prior *prior, const acgp_data *data, const acgp_options *options) {
    engine *e = &prior->context->engine;
    binding_apply(prior, data);
    kernel_fits(&prior->kernel, data->inputs, e->fault);
    /* The capacity is for double, which the guard on single may need at any time. */
    int64_t capacity = cholesky_capacity(
        prior->context, NULL,
        &(factor_plan){.data = data, .rows = data->rows, .max_points = options->max_points});
    refuse_conflicts(options, prior, data, e->fault);
    bool approximate = approximates(options, options->strategy, prior, data->rows, capacity);
    return (allowance){approximate ? rows_that_fit_the_host(e, options, data) : capacity, capacity,
                       approximate};
}

int64_t plan_affordable_rows(const objective *o, subset on, double share) {
    int64_t rows = stages_affordable_rows(on, share * budget_left(o->budget) / objective_passes(o));
    return -(int64_t)engine_agree(o->engine, -(double)rows);
}

/* Times ever larger factors, which are ever more efficient, until that of all the rows seems to fit so many
 * times, or the next would be a waste of the limit. Returns whether it fits. */
static bool factors_fit(const objective *o, evaluator *exact, double times) {
    subset all = evaluator_rows(exact);
    for (int64_t rows = min64(all.cap, LEAST_FACTORED_ROWS);; rows *= 2) {
        evaluator_lml(&(request){.prior = o->prior, .on = subset_first(all, rows)});
        evaluator_release_workspace(exact);
        if (o->engine->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
            engine_recover(o->engine);
        bool fits = plan_affordable_rows(o, all, 1 / times) == all.cap;
        if (fits || 4 * rows > all.cap || o->engine->fault->status ||
            plan_affordable_rows(o, all, timing_share) < 2 * rows)
            return fits;
    }
}

/* Up to EXACT_ROWS a model has its factor, if there is time for that. Iterations still take the
 * stages that they cost less on. */
static evaluator *open_full(const objective *o, evaluator *exact, bool has_time) {
    bool asked = asks_full(o->options);
    int64_t sites = sample_population(&o->training->rows);
    if (!asked && !may_approximate(o->options, o->training->strategy, o->prior, sites))
        return exact;
    int64_t factored = asked                                                     ? 0
                       : has_time && sites <= min64(EXACT_ROWS, exact->capacity) ? EXACT_ROWS
                                                                                 : ALWAYS_EXACT_ROWS;
    evaluator *full =
        evaluator_open_beside(asked ? o->options->method : ACGP_METHOD_ITERATIVE, exact, factored);
    if (asked || !full || sites > min64(full->direct_rows, factored))
        return full;
    evaluator_close(full);
    return exact;
}

plan plan_solvers(const objective *o, allowance allowed) {
    plan p = {.exact = evaluator_open(ACGP_METHOD_EXACT, objective_client(o), allowed.capacity)};
    if (!p.exact)
        return p;
    acgp_strategy strategy = o->training->strategy;
    int64_t sites = sample_population(&o->training->rows);
    bool asked = options_ask_neighbours(o->options), has_time = true,
         approximate =
             allowed.approximate && approximates(o->options, strategy, o->prior, sites, p.exact->capacity);
    if (o->budget->limit > 0)
        has_time =
            factors_fit(o, p.exact, objective_optimises(o) ? least_stage_factors / closing_factors : 1);
    else if (approximate && !objective_optimises(o) && !asked)
        factors_fit(o, p.exact, 1); /* for the rate, by which a comparison is announced */
    approximate = approximate || (!has_time && may_approximate(o->options, strategy, o->prior, sites));
    p.first = p.full = open_full(o, p.exact, has_time);
    if (p.full && approximate && !asks_full(o->options)) {
        p.first = evaluator_open_beside(ACGP_METHOD_NEIGHBOURS, p.exact, 0);
        p.has_rival = !asked && has_time && p.full->capacity == o->training->rows.data.rows;
    }
    return p;
}

void plan_close(plan p) {
    evaluator_close(p.first == p.full ? NULL : p.first);
    evaluator_close(p.full == p.exact ? NULL : p.full);
    evaluator_close(p.exact);
}

double plan_operations(const acgp_data *data, const acgp_options *options) {
    int64_t rows = options->max_points ? min64(options->max_points, data->rows) : data->rows;
    return objective_work(rows) / 3 + (options->strategy != ACGP_STRATEGY_NONE) * usual_evaluations *
                                          objective_work(min64(rows, FIRST_STAGE_ROWS));
}
