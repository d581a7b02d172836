/* acgp_lml: the block loop, the guard on its precision, and its warnings. */
#include "adaptive/lml.h"
#include "adaptive/loop.h"
#include "base/clock.h"
#include "gp/kernel/binding.h"
#include "solvers/cholesky/extra_targets.h"
#include "solvers/cholesky/gradient.h"
#include "solvers/cholesky/precision.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* On fewer rows, a factor in single gives a value sooner than iterations. */
enum { LEAST_ITERATED_ROWS = 3000 };

/* The share of the tolerance that auto sets aside for rounding, and the most that it lets rounding have. */
static const double rounding_share = 0.02, most_rounding_share = 0.2;

/* Auto gives up on single at a panel whose condition, in epsilons, is beyond this share of a row's tolerance.
 */
static const double condition_share = 0.05;

static double tolerance_of(const acgp_options *options, const acgp_summary *summary) {
    return fmax(options->accuracy.rtol * fabs(summary->lml), options->accuracy.atol);
}

static double bearable_rounding(const acgp_options *options, const acgp_summary *summary) {
    return fmax(1e-3 * fabs(summary->lml), tolerance_of(options, summary));
}

static void warn(const factor *f, const acgp_options *options, const acgp_summary *summary) {
    if (summary->stop == ACGP_STOP_MAX_POINTS)
        fault_warn(f->engine->fault,
                   "stopped at %" PRId64 " of %" PRId64
                   " rows because %s, so the interval is wider than was asked for; %s to narrow it",
                   summary->rows_factored, summary->rows,
                   f->out_of_memory ? "memory holds no more" : "of max_points",
                   f->out_of_memory ? "free some memory" : "raise max_points");
    if (options->gradient && summary->stop != ACGP_STOP_EXACT)
        fault_warn(f->engine->fault,
                   "the gradient is that of the %" PRId64
                   " rows that were factored, and the tolerance does not bound its error; "
                   "for that of all the rows use a tolerance of 0, with probes if it is too slow",
                   summary->rows_factored);
    precision_warn(f, summary->rounding, bearable_rounding(options, summary));
}

/* That of (N / M) log p(y of the M factored rows). */
static void add_gradient(const factor *f, const acgp_options *options, const data_gradient *by_data,
                         acgp_result *result) {
    fault *outcome = f->engine->fault;
    parameter_layout layout;
    parameters_lay_out(f->covariance.prior, &layout);
    double *gradient = host_alloc(outcome, layout.count, 2 * sizeof *gradient);
    if (!gradient)
        return;
    double *errors = options->probes ? gradient + layout.count : NULL;
    gradient_compute(f, &layout,
                     (gradient_request){.gradient = gradient,
                                        .probes = options->probes,
                                        .seed = options->seed,
                                        .errors = errors,
                                        .by_data = by_data});
    for (int p = 0; p < 2 * layout.count; p++)
        gradient[p] *= (double)f->rows / (double)f->factored;
    result->parameters =
        parameters_publish(f->covariance.prior, (parameter_extras){gradient, errors}, outcome);
    free(gradient);
}

typedef struct {
    const acgp_options *options;
    acgp_result *result;
    climber climber; /* its work outlasts a factor in single that has to be redone */
    iterator iterator;
} request;

/* Under auto, rounding may also use what the rule has left of the tolerance, up to a point. */
static double run_loop(factor *f, void *user) {
    request *r = user;
    const acgp_summary *s = &r->result->summary;
    bool chosen = f->single && precision_is_auto(f->covariance.prior);
    acgp_options options = *r->options;
    options.accuracy.rtol *= chosen ? 1 - rounding_share : 1;
    options.accuracy.atol *= chosen ? 1 - rounding_share : 1;
    loop_run(f, &r->climber, &r->iterator, &options, r->result);
    if (s->neighbours || s->iterations) /* they owe the factor nothing */
        return INFINITY;
    double tolerance = tolerance_of(r->options, s) / (1 + r->options->accuracy.rtol),
           left = tolerance - (s->upper - s->lml);
    return chosen ? fmax(rounding_share * tolerance, fmin(left, most_rounding_share * tolerance))
                  : bearable_rounding(&options, s);
}

/* What the repair leaves uncertain widens the interval. The trace stays as it was reported. */
static void apply_repair(const factor *f, acgp_result *result) {
    acgp_summary *s = &result->summary;
    double shift = -(f->repair.logdet + f->repair.quad) / 2;
    s->lml += shift;
    s->lower += shift - s->rounding;
    s->upper += shift + s->rounding;
    s->subset_lml += shift * (double)f->rows / (double)f->factored;
    s->logdet_lower += f->repair.logdet;
    s->logdet_upper += f->repair.logdet;
    s->quad_lower += f->repair.quad;
    s->quad_upper += f->repair.quad;
}

/* The paper's rule and the exact gradient are left as they are defined. A row is off by about its condition
 * in epsilons. */
static void choose_precision(factor_plan *plan, const acgp_options *options) {
    if (options_ask_exact(options) || options->rule == ACGP_RULE_PAPER ||
        (options->gradient && !options->probes) ||
        !precision_may_choose_single(plan->prior, plan->data,
                                     options->max_points ? min64(options->max_points, plan->rows)
                                                         : plan->rows))
        return;
    plan->most_condition = (condition_limit){
        .fixed = condition_share * fmax(options->accuracy.rtol, options->accuracy.atol / (double)plan->rows) /
                 FLT_EPSILON,
        .per_nat = condition_share * options->accuracy.rtol / FLT_EPSILON};
    plan->single = true;
}

static void require_all_rows(const factor *f) {
    if (f->factored < f->rows)
        fault_set(f->engine->fault, f->out_of_memory ? ACGP_ERROR_MEMORY : ACGP_ERROR_ARGUMENT,
                  "%s need all %" PRId64 " rows factored, and %s allows %" PRId64 "; give fewer rows",
                  f->data->extra_count ? "several targets" : "gradients by the data", f->rows,
                  f->out_of_memory ? "memory" : "max_points", f->factored);
}

/* Both rules bound one target, so several get their exact value. */
static void add_extra_targets(const factor *f, acgp_summary *s) {
    double targets = 1 + f->data->extra_count;
    s->lower = s->upper = s->subset_lml = s->lml += extra_targets_lml(f);
    s->logdet_lower = s->logdet_upper *= targets;
    s->quad_lower = s->quad_upper = -2 * s->lml - s->logdet_upper - targets * (double)f->rows * LOG_2PI;
    s->rounding *= targets;
}

static void take_iterations(const iterator *it, acgp_summary *s) {
    s->precision = it->single ? ACGP_SINGLE : ACGP_DOUBLE;
    s->rounding = it->rounding;
}

/* Returns whether they have met the tolerance. If not, the block loop has its turn. */
static bool iterate_at_once(iterator *it, acgp_result *result) {
    const acgp_options *options = it->options;
    fault *f = it->engine->fault;
    data_require_targets(it->source, f);
    if (options_ask_exact(options) || options->rule == ACGP_RULE_PAPER)
        fault_set(
            f, ACGP_ERROR_ARGUMENT,
            "iterations need a tolerance above 0 and the calibrated rule; give those, or use another method");
    if (neighbourhood_refusal(it->prior))
        fault_set(f, ACGP_ERROR_ARGUMENT, "%s, so iterations have no preconditioner; use the exact method",
                  neighbourhood_refusal(it->prior));
    if (it->cost == 0)
        fault_set(
            f, ACGP_ERROR_MEMORY,
            "iterations take at most %d rows, and need about 4 kB of memory for each; use the method auto",
            MOST_ITERATED_ROWS);
    result->start = clock_seconds();
    if (f->status || !iterator_run(it, INFINITY, 0, result))
        return false;
    acgp_check c = it->check;
    result->summary = (acgp_summary){c.estimate,
                                     c.lower,
                                     c.upper,
                                     NAN,
                                     NAN,
                                     NAN,
                                     NAN,
                                     .subset_lml = c.estimate,
                                     .rows = c.rows_seen,
                                     .rows_seen = c.rows_seen,
                                     .checks = result->summary.checks,
                                     .stop = ACGP_STOP_TOLERANCE,
                                     .iterations = c.iterations};
    take_iterations(it, &result->summary);
    return true;
}

static void evaluate(engine *e, const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                     const data_gradient *by_data, acgp_result *result) {
    /* A gradient is that of the factored rows, and a cap asks that no more be worked on. */
    bool on_all_rows = !options->gradient && !options->max_points && !options_ask_exact(options),
         forced = options->method == ACGP_METHOD_ITERATIVE && !by_data;
    request r = {
        .options = options, .result = result, .iterator.check = {.lower = -INFINITY, .upper = INFINITY}};
    if (forced || (on_all_rows && options->method == ACGP_METHOD_AUTO && !data->extra_count &&
                   data->rows > LEAST_ITERATED_ROWS))
        r.iterator = iterator_of(e, prior, data, options);
    if (forced && (iterate_at_once(&r.iterator, result) || e->fault->status))
        return;
    acgp_options exact = *options;
    exact.accuracy.rtol = exact.accuracy.atol = 0;
    r.options = options = data->extra_count || by_data ? &exact : options;
    factor_plan plan = {.prior = prior,
                        .data = data,
                        .order = shuffle_make(data->rows, options->seed, options->shuffle),
                        .rows = data->rows,
                        .max_points = options->max_points,
                        .block_size = options->block_size,
                        .single = precision_try_single(prior, data)};
    if (!plan.block_size && options->rule == ACGP_RULE_PAPER && !options_ask_exact(options))
        plan.block_size = PAPER_BLOCK_SIZE;
    choose_precision(&plan, options);
    factor f;
    if (on_all_rows && !options_ask_exact(options))
        climber_open(&r.climber, e, prior, data, options->seed);
    precision_run(&f, e, &plan, run_loop, &r);
    climber_close(&r.climber);
    bool single = f.single && !result->summary.neighbours && !result->summary.iterations;
    result->summary.precision = single ? ACGP_SINGLE : ACGP_DOUBLE;
    result->summary.rounding = result->summary.neighbours ? 0 : precision_rounding(&f);
    if (result->summary.iterations)
        take_iterations(&r.iterator, &result->summary);
    if (!e->fault->status && single)
        apply_repair(&f, result);
    if (!e->fault->status && (data->extra_count || by_data))
        require_all_rows(&f);
    if (!e->fault->status && data->extra_count)
        add_extra_targets(&f, &result->summary);
    if (!e->fault->status && options->gradient)
        add_gradient(&f, options, by_data, result);
    if (!e->fault->status)
        warn(&f, options, &result->summary);
    factor_close(&f);
}

static acgp_status run_call(const acgp_prior *prior, const acgp_data *data, acgp_options settings,
                            const data_gradient *by_data, lml_way way, acgp_result **result) {
    if (result)
        *result = NULL;
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    acgp_context *context = prior->context;
    if (!data || !result)
        return fault_set(context_begin(context), ACGP_ERROR_ARGUMENT,
                         "acgp_lml needs data and a place for its result");
    double start = clock_seconds();
    double rows = (double)(settings.max_points ? min64(settings.max_points, data->rows) : data->rows);
    context_expect(context, prior_expects_device(prior, data) || (by_data && by_data->memory == ACGP_DEVICE)
                                ? INFINITY
                                : pow(rows, 3) / (settings.gradient ? 1 : 3));
    engine *e = context_enter(context);
    if (!e)
        return context->fault.status;
    if (by_data && by_data->x && (kernel_is_custom(&prior->kernel) || prior->mean_function))
        fault_set(
            e->fault, ACGP_ERROR_ARGUMENT,
            "a custom kernel or a mean function has no known gradient by the input; leave that one out");
    if (prior->automatic)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "only a fit can choose a kernel; fit with auto, and give one of the kernels that it finds");
    if (by_data && prior->likelihood)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "gradients by the data are for the Gaussian likelihood; use acgp_lml");
    data_check_exposure(data, likelihood_counts(prior->likelihood), e->fault);
    extra_targets_check_prior(prior, data, e->fault);
    engine_reset_counters(e, settings.profile);
    acgp_prior *bound = binding_is_needed(prior) ? prior_copy(prior) : NULL;
    binding_apply(bound, data);
    acgp_result *made = e->fault->status ? NULL : host_alloc(e->fault, 1, sizeof *made);
    if (made) {
        if (way)
            way(bound ? bound : prior, data, &settings, made);
        else
            evaluate(e, bound ? bound : prior, data, &settings, by_data, made);
        engine_phase(e, ACGP_PHASE_READ);
        memcpy(made->phase_seconds, e->phase_seconds, sizeof made->phase_seconds);
        made->summary.kernel_entries = e->kernel_entries;
        made->summary.backend = e->ops->name;
        made->summary.seconds = clock_seconds() - start;
    }
    acgp_prior_destroy(bound);
    if (context_leave(context))
        acgp_result_destroy(made);
    else
        *result = made;
    return context->fault.status;
}

acgp_status lml_call(const acgp_prior *prior, const acgp_data *data, const acgp_options *options, lml_way way,
                     acgp_result **result) {
    return run_call(prior, data, options_or_defaults(options), NULL, way, result);
}

acgp_status acgp_lml_data_gradient(const acgp_prior *prior, const acgp_data *data,
                                   const acgp_options *options, acgp_memory memory, double *x_gradient,
                                   double *y_gradient, double *noise_gradient, acgp_result **result) {
    acgp_options settings = options_or_defaults(options);
    settings.gradient = true;
    settings.shuffle = false;
    return run_call(
        prior, data, settings,
        &(data_gradient){.memory = memory, .x = x_gradient, .y = y_gradient, .noise = noise_gradient}, NULL,
        result);
}
