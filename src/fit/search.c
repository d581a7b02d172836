#include "fit/search.h"

#include "base/clock.h"
#include "fit/bounds.h"
#include "fit/weak_priors.h"

#include <stdlib.h>
#include <string.h>

static double to_coordinate(const search *s, int p, double value) {
    return p == mean_index(&s->layout) ? value / s->unit : log(value);
}

void search_open(search *s, acgp_prior *prior, const data_scales *scales, int64_t rows) {
    s->prior = prior;
    s->unit = scales->deviation[scales->inputs];
    s->scales = scales;
    s->best_value = -INFINITY;
    parameters_lay_out(prior, &s->layout);
    s->prior_weight = options_ask_priors(s->options) ? weak_priors_weight(rows, s->layout.count) : 0;
    size_t count = s->layout.count;
    double *all = s->initial = host_alloc(s->engine->fault, 11 * count, sizeof *all);
    if (!all)
        return;
    double **parts[] = {&s->lower,   &s->upper,         &s->best,          &s->start,  &s->variant,
                        &s->scratch, &s->default_lower, &s->default_upper, &s->travel, &s->pressure};
    for (size_t i = 0; i < 10; i++)
        *parts[i] = all + (i + 1) * count;
    parameters_get(prior, &s->layout, s->initial);
    defaults_bounds(prior, &s->layout, scales, s->lower, s->upper);
    for (int p = 0; p < s->layout.count; p++) {
        s->initial[p] = fmin(fmax(s->initial[p], s->lower[p]), s->upper[p]);
        bool fixed = s->lower[p] == s->upper[p]; /* a fixed noise of 0 has no logarithm */
        s->best[p] =
            fixed ? 0
                  : fmax(to_coordinate(s, p, s->initial[p]), p == mean_index(&s->layout) ? -INFINITY : -700);
        s->start[p] = s->best[p];
        s->lower[p] = fixed ? 0 : to_coordinate(s, p, s->lower[p]);
        s->upper[p] = fixed ? 0 : to_coordinate(s, p, s->upper[p]);
    }
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        bool given = parameter_limits(prior, &s->layout, g)->bounded;
        for (int p = g->first; p < g->first + g->count; p++) {
            s->default_lower[p] = given ? NAN : s->lower[p];
            s->default_upper[p] = given ? NAN : s->upper[p];
        }
    }
}

void search_close(search *s) {
    free(s->initial);
    free(s->scatter.pools);
}

bool search_apply(search *s, const double *x) {
    for (int p = 0; p < s->layout.count; p++)
        s->scratch[p] = s->lower[p] == s->upper[p]    ? s->initial[p]
                        : p == mean_index(&s->layout) ? x[p] * s->unit
                                                      : exp(x[p]);
    return parameters_set(s->prior, &s->layout, s->scratch, s->engine->fault);
}

void search_set_rows(search *s, int64_t rows) {
    s->objective->rows = rows;
    s->best_value = -INFINITY;
}

/* Per row, and by the search's coordinates. */
static void rescale(const search *s, double rows, double *gradient, double *information) {
    int count = s->layout.count, mean = mean_index(&s->layout);
    for (int p = 0; p < count; p++)
        gradient[p] *= (p == mean ? s->unit : 1) / rows;
    for (int64_t at = 0; information && at < (int64_t)count * count; at++)
        information[at] *= (at == (int64_t)mean * count + mean ? s->unit * s->unit : 1) / rows;
}

void search_report(search *s) {
    fault *f = s->engine->fault;
    if (!s->options->fit_progress || f->status || !s->reported_rows ||
        !search_apply(s, s->champion ? s->champion : s->best))
        return;
    char *kernel = kernel_format(&s->prior->kernel, f);
    acgp_fit_step step = {.evaluations = s->evaluations,
                          .rows = llround((double)s->reported_rows * s->rows_per_site),
                          .lml = s->reported_lml,
                          .seconds = clock_seconds() - s->start_time,
                          .kernel = kernel,
                          .noise = s->prior->noise,
                          .mean = s->prior->mean,
                          .expected_seconds = s->expected_seconds,
                          .reason = s->reason};
    if (kernel && s->options->fit_progress(s->options->fit_progress_user, &step))
        fault_set(f, ACGP_ERROR_CANCELLED, "cancelled by the progress callback");
    free(kernel);
}

double search_seconds(const search *s) {
    return engine_agree(s->engine, clock_seconds() - s->start_time);
}

/* It may use half of the overrun that is allowed: a fifth, or half a second. */
double search_seconds_left(const search *s) {
    double limit = s->interrupted ? s->interrupted_at : s->options->max_seconds;
    return limit > 0 ? fmax(1.1 * limit, limit + 0.25) - search_seconds(s) : INFINITY;
}

bool search_lacks_time(search *s, double seconds) {
    if (s->deadline == 0 || s->engine->fault->status || !s->reported_rows ||
        engine_agree(s->engine, clock_seconds() - s->start_time + seconds) <= s->deadline)
        return false;
    s->out_of_time = true;
    return fault_set(s->engine->fault, ACGP_ERROR_CANCELLED, "out of time");
}

double search_evaluate(search *s, const double *x, double floor, double *gradient, double *information) {
    fault *outcome = s->engine->fault;
    objective *o = s->objective;
    if (outcome->status || search_lacks_time(s, o->kind->seconds(o, o->rows, gradient != NULL)))
        return NAN;
    if (!search_apply(s, x)) {
        if (outcome->status == ACGP_ERROR_ARGUMENT) /* exp has overflowed or underflowed */
            engine_recover(s->engine);
        return NAN;
    }
    evaluation found = o->kind->evaluate(o, gradient != NULL);
    double rows = (double)found.rows, targets = sample_targets(o->sample);
    scatter_term within = scatter_at(&s->scatter, s->prior->noise);
    found.lml += rows * within.value;
    double value = (found.lml + weak_priors_at(s, x, NULL)) / (rows * targets) + log(s->unit);
    found.lml = (found.lml + rows * s->scatter.constant) / targets;
    if (!outcome->status && gradient && value >= floor) {
        o->kind->derive(o, &s->layout, gradient, information);
        int64_t noise = noise_index(&s->layout);
        gradient[noise] += rows * within.slope;
        if (information)
            information[noise * (s->layout.count + 1)] += rows * within.information;
        weak_priors_at(s, x, gradient);
        rescale(s, rows * targets, gradient, information);
    }
    s->evaluations++;
    s->work += search_work(o->rows);
    if (outcome->status)
        value = NAN;
    if (outcome->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
        engine_recover(s->engine);
    s->last_was_best = value > s->best_value;
    if (s->last_was_best) {
        s->best_value = value;
        s->best_lml = found.lml;
        s->rows_factored = (int64_t)rows;
        s->headroom = found.headroom;
        for (int p = 0; gradient && value >= floor && p < s->layout.count; p++)
            s->pressure[p] = gradient[p] * rows * targets;
        memmove(s->best, x, s->layout.count * sizeof *x);
    }
    if (s->last_was_best && !s->champion) {
        s->reported_lml = found.lml;
        s->reported_rows = found.rows;
    }
    search_report(s);
    return value;
}

acgp_model *search_model_at(search *s, const double *x, int64_t rows) {
    acgp_model *model = search_apply(s, x) ? model_create(s->prior->context, prior_copy(s->prior)) : NULL;
    s->last_was_best = false;
    if (model)
        s->objective->kind->condition(s->objective, model, rows, FOR_TRIAL);
    if (!s->engine->fault->status)
        return model;
    acgp_model_destroy(model);
    if (s->engine->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
        engine_recover(s->engine);
    return NULL;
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
    minimisation problem = {.count = s->layout.count,
                            .lower = s->lower,
                            .upper = s->upper,
                            .objective = negated,
                            .user = s,
                            .ftol = ftol,
                            .gtol = 1e-6,
                            .most_evaluations = most_evaluations};
    do
        s->end = minimise(&problem, s->best, s->engine->fault);
    while (isinf(s->best_value) ? !s->champion && search_raise_noise(s)
                                : s->end == CLIMB_CONVERGED && bounds_widen(s));
}

/* Restarts with both tolerances at (2/3)^(restart + 1), until they are finer than the fit can use. */
void search_paper(search *s) {
    objective *o = s->objective;
    s->best_value = -INFINITY;
    o->block_size = search_paper_block(s->options);
    for (o->rtol = 2.0 / 3; o->rtol > 1e-6 && !s->engine->fault->status; o->rtol *= 2.0 / 3) {
        double before = s->best_value;
        search_set_rows(s, sample_population(o->sample));
        search_quasi_newton(s, o->rtol, 200);
        /* With every row in use, a restart that gains nothing says the same of the next few. */
        if (s->rows_factored == o->cap && s->best_value - before < o->rtol / 8)
            o->rtol /= 2;
    }
}
