/* acgp_lml. Under a likelihood that is not Gaussian, it is the variational bound, by the exact factor. */
#include "adaptive/lml.h"
#include "fit/objective/mode.h"
#include "fit/rows/training.h"
#include "solvers/cholesky/factor.h"

#include <inttypes.h>
#include <stdlib.h>

static void require_factor(const acgp_prior *prior, const acgp_data *data, const acgp_options *options) {
    engine *e = &prior->context->engine;
    data_require_targets(data, e->fault);
    kernel_fits(&prior->kernel, data->inputs, e->fault);
    raw_targets_refuse_conflicts(prior, data, options);
    int64_t capacity = factor_capacity(
        e, &(factor_plan){.data = data, .rows = data->rows, .max_points = options->max_points});
    if (capacity < data->rows || options->method == ACGP_METHOD_ITERATIVE || options->probes)
        fault_set(e->fault,
                  capacity < data->rows && !options->max_points ? ACGP_ERROR_MEMORY : ACGP_ERROR_ARGUMENT,
                  "the likelihood %s has only its exact evidence, from a factor of all %" PRId64
                  " rows; for an estimate, fit without optimising",
                  prior->likelihood->name, data->rows);
}

static void report(const request *q, const raw_targets *given, acgp_result *result) {
    fault *f = &q->prior->context->fault;
    double lml = mode_find(given, q).at.total;
    int64_t rows = q->on.rows;
    if (isnan(lml))
        mode_fail(q->prior);
    result->summary = (acgp_summary){lml, lml, lml, NAN, NAN, NAN, NAN, lml, rows, rows, rows};
    parameter_layout layout;
    parameters_lay_out(q->prior, &layout);
    double *gradient = q->derivatives && !f->status ? host_alloc(f, layout.count, sizeof *gradient) : NULL;
    if (gradient) {
        mode_derive(given, q, &layout, gradient, NULL);
        result->parameters = parameters_publish(q->prior, (parameter_extras){gradient}, f);
    }
    free(gradient);
}

static void at_mode(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                    acgp_result *result) {
    engine *e = &prior->context->engine;
    require_factor(prior, data, options);
    training t = {.strategy = ACGP_STRATEGY_NONE};
    sample_fetch(&t.rows, e, data, shuffle_make(data->rows, 0, false), data->rows);
    if (!e->fault->status)
        t.raw_targets = raw_targets_take(&t.rows, prior->likelihood, e->fault);
    evaluator *exact =
        evaluator_open(ACGP_METHOD_EXACT, (evaluator_client){prior, &t.rows, options}, data->rows);
    if (exact)
        report(&(request){prior, evaluator_rows(exact), options->gradient}, &t.raw_targets, result);
    evaluator_close(exact);
    training_close(&t);
}

acgp_status acgp_lml(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                     acgp_result **result) {
    return lml_call(prior, data, options, prior && prior->likelihood ? at_mode : NULL, result);
}
