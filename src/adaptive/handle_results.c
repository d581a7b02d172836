/* What an acgp_posterior computes. */
#include "adaptive/handle.h"

#include "backend/pool.h"
#include "posterior/joint.h"
#include "posterior/predict.h"
#include "posterior/product.h"
#include "solvers/list.h"

#include <stdlib.h>

/* How often an estimated value is within its tolerance, unless the options ask for more. It is reported
 * without its interval, so a miss would go unseen. */
static const double least_confidence = 0.999;

static bool is_direct(const acgp_posterior *handle) {
    return handle->posterior->solver->table->is_direct;
}

static bool begin(const acgp_posterior *handle, const void *out) {
    if (!handle)
        return false;
    fault *f = context_begin(handle->posterior->context);
    return out || !fault_set(f, ACGP_ERROR_ARGUMENT, "the output is NULL");
}

/* By acgp_lml, which takes whichever way reaches the tolerance soonest. NaN with a fault. */
static acgp_summary estimate(const acgp_posterior *handle, const acgp_prior *prior, const acgp_data *rows,
                             accuracy asked) {
    acgp_options options = options_or_defaults(NULL);
    options.accuracy = (accuracy){asked.rtol, asked.atol, fmax(asked.confidence, least_confidence)};
    options.seed = handle->options.seed;
    acgp_result *result;
    acgp_summary found =
        acgp_lml(prior, rows, &options, &result) ? (acgp_summary){NAN} : *acgp_result_summary(result);
    acgp_result_destroy(result);
    return found;
}

acgp_status acgp_posterior_lml(acgp_posterior *handle, double *lml) {
    if (!begin(handle, lml))
        return handle_status(handle);
    const posterior *p = handle->posterior;
    if (isnan(handle->lml))
        handle->lml =
            is_direct(handle) ? p->lml : estimate(handle, p->prior, &p->source, handle->options.accuracy).lml;
    *lml = handle->lml;
    return handle_status(handle);
}

/* Targets that equal their mean have log p(y) = -(log det K + rows log 2 pi) / 2. A tolerance on that is not
 * one on the determinant, so it is tightened until the interval is narrow enough for both. */
static double estimate_logdet(const acgp_posterior *handle) {
    acgp_prior centred = *handle->posterior->prior;
    acgp_data rows = handle->posterior->source;
    centred.mean = 0;
    centred.mean_function = NULL;
    rows.y = (strided){(double[]){0}};
    accuracy wanted = handle->options.accuracy, asked = wanted;
    for (;;) {
        acgp_summary found = estimate(handle, &centred, &rows, asked);
        double logdet = -2 * found.lml - (double)rows.rows * LOG_2PI, width = found.upper - found.lower,
               allowed = fmax(wanted.atol, wanted.rtol * (fabs(logdet) - width));
        if (found.stop != ACGP_STOP_TOLERANCE || width <= allowed)
            return logdet;
        asked = (accuracy){0, fmax(allowed, width / 16) / 2, wanted.confidence};
    }
}

acgp_status acgp_posterior_logdet(acgp_posterior *handle, double *logdet) {
    if (!begin(handle, logdet))
        return handle_status(handle);
    if (isnan(handle->logdet))
        handle->logdet = is_direct(handle) ? handle->posterior->logdet : estimate_logdet(handle);
    *logdet = handle->logdet;
    return handle_status(handle);
}

/* A solver of that table, evaluated on the posterior's rows. NULL with a fault. */
static solver *evaluated(const acgp_posterior *handle, const solver_table *table, bool derivatives) {
    engine *e = &handle->posterior->context->engine;
    solver *s = solver_open(table, e);
    solver_problem problem = handle_problem(handle);
    problem.derivatives = derivatives;
    if (s && table->cost(s, &problem, true).capacity < problem.rows)
        fault_set(e->fault, ACGP_ERROR_MEMORY,
                  "iterations cannot take so many rows in this memory; give fewer");
    solver_value value = s && !e->fault->status ? table->lml(s, &problem) : (solver_value){0};
    if (value.stalled || isnan(value.lml))
        fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the iterations do not converge; raise the noise, or use the exact method");
    if (!e->fault->status)
        return s;
    solver_close(s);
    return NULL;
}

/* A direct solver spends its factor on this, which takes less time and memory than a second one would. */
static void find_gradient(acgp_posterior *handle) {
    posterior *p = handle->posterior;
    fault *f = &p->context->fault;
    parameter_layout layout;
    parameters_lay_out(p->prior, &layout);
    double *gradient = host_alloc(f, layout.count, sizeof *gradient);
    solver *own = is_direct(handle) ? NULL : evaluated(handle, p->solver->table, true),
           *s = own ? own : p->solver;
    if (!f->status)
        s->table->gradient(s, &layout, NULL, gradient, NULL);
    if (is_direct(handle))
        posterior_release(p);
    solver_close(own);
    if (!f->status)
        handle->gradient = parameters_publish(p->prior, (parameter_extras){gradient}, f);
    free(gradient);
}

acgp_status acgp_posterior_gradient(acgp_posterior *handle, int index, const acgp_parameter **parameter) {
    if (!begin(handle, parameter))
        return handle_status(handle);
    if (!handle->gradient &&
        handle_enter(handle, pow((double)acgp_posterior_rows(handle), 3) / 3 * 2, true)) {
        find_gradient(handle);
        context_leave(handle->posterior->context);
    }
    *parameter = handle->gradient ? parameters_entry(handle->gradient, index) : NULL;
    return handle_status(handle);
}

static engine *enter_for(acgp_posterior *handle, int64_t columns, const acgp_array *b, const double *out,
                         bool with_factor) {
    double rows = (double)acgp_posterior_rows(handle);
    return begin(handle, out)
               ? handle_enter(handle,
                              b && b->memory == ACGP_DEVICE ? INFINITY : 2 * rows * rows * (double)columns,
                              with_factor)
               : NULL;
}

acgp_status acgp_posterior_solve(acgp_posterior *handle, int64_t columns, const acgp_array *b, double *out) {
    engine *e = enter_for(handle, columns, b, out, true);
    if (!e)
        return handle_status(handle);
    posterior *p = handle->posterior;
    block x = product_load(p, "B", b, columns);
    if (!is_direct(handle) && !p->helper)
        p->helper = evaluated(handle, solver_of(ACGP_METHOD_ITERATIVE), false);
    solver *s = p->helper ? p->helper : p->solver;
    if (!e->fault->status)
        s->table->solve(s, x);
    if (!e->fault->status)
        product_output(e, x, b->memory, out);
    pool_give(e, x.base);
    return context_leave(p->context);
}

acgp_status acgp_posterior_multiply(acgp_posterior *handle, int64_t columns, const acgp_array *b,
                                    double *out) {
    engine *e = enter_for(handle, columns, b, out, false);
    if (!e)
        return handle_status(handle);
    block given = product_load(handle->posterior, "B", b, columns),
          product = e->fault->status ? (block){0} : product_multiply(handle->posterior, given);
    if (!e->fault->status)
        product_output(e, product, b->memory, out);
    pool_give(e, given.base);
    pool_give(e, product.base);
    return context_leave(handle->posterior->context);
}

acgp_status acgp_posterior_predict(acgp_posterior *handle, const acgp_data *points, acgp_memory memory,
                                   double *mean, double *latent_variance) {
    if (!handle || !posterior_enter(handle->posterior, 1, points, latent_variance, memory))
        return handle_status(handle);
    predict_moments(handle->posterior, points, memory, mean, latent_variance, NULL);
    return context_leave(handle->posterior->context);
}

acgp_status acgp_posterior_covariance(acgp_posterior *handle, const acgp_data *points, acgp_memory memory,
                                      double *covariance) {
    if (!handle || !posterior_enter(handle->posterior, 1, points, true, memory))
        return handle_status(handle);
    if (joint_accepts(points, covariance, true, &handle->posterior->context->fault))
        joint_covariance(handle->posterior, points, memory, covariance);
    return context_leave(handle->posterior->context);
}
