#include "fit/search.h"

#include "adaptive/loop.h"
#include "backend/pool.h"
#include "base/clock.h"
#include "cholesky/gradient.h"
#include "cholesky/precision.h"
#include "cholesky/schedule.h"

#include <stdlib.h>
#include <string.h>

static double to_coordinate(const search *s, int p, double value) {
    return p == mean_index(&s->layout) ? value / s->unit : log(value);
}

void search_open(search *s, acgp_prior *prior, const data_scales *scales) {
    s->prior = prior;
    s->unit = scales->deviation[scales->inputs];
    s->best_value = -INFINITY;
    parameters_lay_out(prior, &s->layout);
    size_t count = s->layout.count;
    double *all = s->initial = host_alloc(s->engine->fault, 6 * count, sizeof *all);
    if (!all)
        return;
    double **parts[] = {&s->lower, &s->upper, &s->best, &s->gradient, &s->scratch};
    for (size_t i = 0; i < 5; i++)
        *parts[i] = all + (i + 1) * count;
    parameters_get(prior, &s->layout, s->initial);
    start_bounds(prior, &s->layout, scales, s->lower, s->upper);
    for (int p = 0; p < s->layout.count; p++) {
        s->initial[p] = fmin(fmax(s->initial[p], s->lower[p]), s->upper[p]);
        bool fixed = s->lower[p] == s->upper[p]; /* a fixed noise of 0 has no logarithm */
        s->best[p] =
            fixed ? 0
                  : fmax(to_coordinate(s, p, s->initial[p]), p == mean_index(&s->layout) ? -INFINITY : -700);
        s->lower[p] = fixed ? 0 : to_coordinate(s, p, s->lower[p]);
        s->upper[p] = fixed ? 0 : to_coordinate(s, p, s->upper[p]);
    }
}

void search_close(search *s) {
    factor_close(&s->best_factor);
    free(s->initial);
}

bool search_apply(search *s, const double *x) {
    for (int p = 0; p < s->layout.count; p++)
        s->scratch[p] = s->lower[p] == s->upper[p]    ? s->initial[p]
                        : p == mean_index(&s->layout) ? x[p] * s->unit
                                                      : exp(x[p]);
    return parameters_set(s->prior, &s->layout, s->scratch, s->engine->fault);
}

void search_set_rows(search *s, int64_t rows) {
    s->plan.rows = rows;
    s->best_value = -INFINITY;
}

bool search_lower_cap(search *s) {
    if (s->engine->fault->status != ACGP_ERROR_MEMORY || s->cap <= FIRST_PANEL_ROWS ||
        !engine_recover(s->engine))
        return false;
    factor_close(&s->best_factor);
    factor_plan plan = s->plan;
    plan.rows = plan.data->rows;
    plan.max_points = s->cap / 10 * 9;
    plan.budget = pool_idle_bytes(s->engine) + 1;
    s->cap = s->plan.max_points = factor_capacity(s->engine, &plan);
    return !s->engine->fault->status;
}

factor_plan search_model_plan(const search *s) {
    factor_plan plan = {s->plan.prior, s->plan.data, s->plan.order, s->cap, .single = s->plan.single};
    if (s->cap == plan.data->rows) /* a model of all the rows keeps their order */
        plan.order = shuffle_make(s->cap, 0, false);
    return plan;
}

static double run_factor(factor *f, void *user) {
    const search *s = user;
    if (s->rtol > 0) {
        acgp_result result = {.trace = NULL};
        loop_run(f, &(acgp_options){.accuracy.rtol = s->rtol, .rule = ACGP_RULE_PAPER}, &result);
        free(result.trace);
    } else {
        factor_finish(f);
    }
    return precision_bearable(f);
}

/* Per row, and by the search's coordinates. */
static void rescale(const search *s, double rows, double *gradient, double *information) {
    int count = s->layout.count, mean = mean_index(&s->layout);
    for (int p = 0; p < count; p++)
        gradient[p] *= (p == mean ? s->unit : 1) / rows;
    for (int64_t at = 0; information && at < (int64_t)count * count; at++)
        information[at] *= (at == (int64_t)mean * count + mean ? s->unit * s->unit : 1) / rows;
}

static void report(search *s) {
    fault *f = s->engine->fault;
    if (!s->options->fit_progress || f->status || isinf(s->best_value) || !search_apply(s, s->best))
        return;
    char *kernel = kernel_format(&s->prior->kernel, f);
    acgp_fit_step step = {s->evaluations,
                          s->rows_factored,
                          (s->best_value - log(s->unit)) * (double)s->rows_factored,
                          clock_seconds() - s->start_time,
                          kernel,
                          s->prior->noise,
                          s->prior->mean};
    if (kernel && s->options->fit_progress(s->options->fit_progress_user, &step))
        fault_set(f, ACGP_ERROR_CANCELLED, "cancelled by the progress callback");
    free(kernel);
}

double search_evaluate(search *s, const double *x, double floor, double *gradient, double *information) {
    fault *outcome = s->engine->fault;
    if (outcome->status)
        return NAN;
    if (!search_apply(s, x)) {
        if (outcome->status == ACGP_ERROR_ARGUMENT) /* exp has overflowed or underflowed */
            engine_recover(s->engine);
        return NAN;
    }
    factor f;
    s->plan.single = s->plan.single && precision_try_single(s->prior);
    bool for_model = !gradient && s->plan.rows == s->cap;
    factor_plan plan = for_model ? search_model_plan(s) : s->plan;
    factor_close(&s->best_factor);
    precision_run(&f, s->engine, &plan, run_factor, s);
    s->plan.single = plan.single;
    double rows = (double)f.factored, value = factor_lml(&f) / rows + log(s->unit);
    if (!outcome->status && precision_rounding(&f) > 10 * precision_bearable(&f))
        value = NAN;
    if (!outcome->status && gradient && value >= floor) {
        gradient_compute(&f, &s->layout, gradient, information);
        rescale(s, rows, gradient, information);
    }
    if (!outcome->status && for_model && value > s->best_value)
        s->best_factor = f;
    else
        factor_close(&f);
    s->evaluations++;
    if (outcome->status)
        value = NAN;
    if (outcome->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
        engine_recover(s->engine);
    if (value > s->best_value) {
        s->best_value = value;
        s->rows_factored = (int64_t)rows;
        memmove(s->best, x, s->layout.count * sizeof *x);
    }
    report(s);
    return value;
}

bool search_raise_noise(search *s) {
    fault *f = s->engine->fault;
    int p = noise_index(&s->layout);
    if (f->status)
        return false;
    bool fixed = s->lower[p] == s->upper[p];
    double noise = fmax(10 * (fixed ? s->initial[p] : exp(s->best[p])), 1e-10 * s->unit * s->unit);
    if (noise > 1e4 * s->unit * s->unit) {
        fault_set(f, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the fit cannot start: no noise makes this kernel's matrix positive definite; give "
                  "parameters nearer to the data's scale, or none");
        return false;
    }
    if (fixed || log(noise) > s->upper[p]) {
        s->initial[p] = noise;
        s->lower[p] = s->upper[p] = s->best[p] = 0;
        s->jittered = true;
    } else {
        s->best[p] = log(noise);
    }
    return true;
}

static double negated(void *user, const double *x, double *gradient) {
    search *s = user;
    double value = search_evaluate(s, x, -INFINITY, gradient, NULL);
    for (int p = 0; p < s->layout.count; p++)
        gradient[p] = -gradient[p];
    return -value;
}

void search_quasi_newton(search *s, double ftol, int most_evaluations) {
    minimisation problem = {s->layout.count, s->lower, s->upper, negated, s, ftol, 1e-6, most_evaluations};
    do
        s->end = minimise(&problem, s->best, s->engine->fault);
    while (isinf(s->best_value) && search_raise_noise(s));
}

/* Restarts with both tolerances at (2/3)^(restart + 1), until they are finer than the fit can use. */
void search_paper(search *s) {
    s->plan.block_size = s->options->block_size ? s->options->block_size : PAPER_BLOCK_SIZE;
    for (s->rtol = 2.0 / 3; s->rtol > 1e-6 && !s->engine->fault->status; s->rtol *= 2.0 / 3) {
        double before = s->best_value;
        search_set_rows(s, s->plan.data->rows);
        search_quasi_newton(s, s->rtol, 200);
        /* With every row in use, a restart that gains nothing says the same of the next few. */
        if (s->rows_factored == s->cap && s->best_value - before < s->rtol / 8)
            s->rtol /= 2;
    }
}
