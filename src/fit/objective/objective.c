#include "fit/objective/objective.h"

#include "base/clock.h"
#include "fit/objective/hyperprior.h"
#include "fit/objective/mode.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    space space;
    budget budget;
    progress progress;
} shared_parts;

objective objective_open(acgp_prior *prior, const acgp_prior *asked, const training *t,
                         const acgp_options *options, double start_time) {
    engine *e = &prior->context->engine;
    objective o = {.engine = e, .options = options, .training = t, .prior = prior};
    shared_parts *parts = e->fault->status ? NULL : host_alloc(e->fault, 1, sizeof *parts);
    if (!parts)
        return o;
    o.space = &parts->space;
    o.budget = &parts->budget;
    o.progress = &parts->progress;
    space_open(o.space, o.prior, asked, &t->scales, objective_optimises(&o) && options_ask_priors(options));
    if (e->fault->status) {
        objective_close(&o);
        return o;
    }
    *o.budget = (budget){.engine = e, .start = start_time, .limit = options->max_seconds};
    *o.progress = (progress){.x = space_copy(o.space, o.space->start)};
    return o;
}

void objective_close(objective *o) {
    if (o->space) {
        space_close(o->space);
        free(o->progress->information);
    }
    free(o->space);
    o->space = NULL;
}

bool objective_is_over(const objective *o) {
    return o->engine->fault->status || o->budget->expired;
}

bool objective_lacks_time(const objective *o, double seconds) {
    return o->progress->at.rows && budget_lacks(o->budget, seconds);
}

bool objective_apply(const objective *o, const double *x) {
    return x ? space_apply(o->space, x, o->prior) : !o->engine->fault->status;
}

/* From the solver's derivatives to the objective's. */
static void complete_derivatives(const objective *o, subset on, const double *x, double rows,
                                 double *gradient, double *information) {
    const space *s = o->space;
    scatter_term within = scatter_at(&o->training->scatter, o->prior->noise);
    double values = rows * sample_targets(on.sample);
    int64_t count = s->count;
    gradient[s->noise] += rows * within.slope;
    if (information)
        information[s->noise * (count + 1)] += rows * within.information;
    hyperprior_at(s, x, gradient, information);
    for (int p = 0; p < count; p++)
        gradient[p] *= space_unit(s, p) / values;
    for (int64_t at = 0; information && at < count * count; at++)
        information[at] *= space_unit(s, (int)(at / count)) * space_unit(s, (int)(at % count)) / values;
}

static void keep_information(const objective *o, const double *x, const double *information, int64_t rows,
                             double values) {
    progress *p = o->progress;
    size_t count = o->space->count;
    if (!p->information && count <= MOST_INVERTED_PARAMETERS)
        p->information = host_alloc(o->engine->fault, count * (count + 1), sizeof *p->information);
    for (size_t at = 0; p->information && at < count * (count + 1); at++)
        p->information[at] = at < count * count ? information[at] * values : x[at % count];
    p->informed_rows = p->information ? rows : 0;
}

evaluation objective_evaluate(const objective *o, subset on, bool rough, const double *x, double floor,
                              double *gradient, double *information) {
    static const evaluation none = {.value = NAN};
    fault *f = o->engine->fault;
    request q = {.prior = o->prior, .on = on, .derivatives = gradient != NULL, .rough = rough};
    if (objective_is_over(o) || objective_lacks_time(o, objective_passes(o) * evaluator_seconds(&q)))
        return none;
    if (!objective_apply(o, x)) {
        if (f->status == ACGP_ERROR_ARGUMENT) /* exp has overflowed or underflowed */
            engine_recover(o->engine);
        return none;
    }
    const raw_targets *given = &o->training->raw_targets;
    evaluation found = o->prior->likelihood ? mode_find(given, &q).at : evaluator_lml(&q);
    const scatter *replicates = &o->training->scatter;
    double rows = (double)found.rows, targets = sample_targets(on.sample),
           lml = found.total + rows * scatter_at(replicates, o->prior->noise).value,
           prior = hyperprior_at(o->space, x, NULL, NULL);
    found.value = (lml + prior) / (rows * targets) + log(o->space->deviation);
    found.error /= rows * targets;
    found.total = (lml + rows * replicates->constant) / targets;
    if (!f->status && gradient && found.value >= floor) {
        if (o->prior->likelihood)
            mode_derive(given, &q, &o->space->layout, gradient, information);
        else
            evaluator_gradient(on.evaluator, &o->space->layout, NULL, gradient, information);
        complete_derivatives(o, on, x, rows, gradient, information);
        if (information && x && !o->tentative && !f->status)
            keep_information(o, x, information, found.rows, rows * targets);
    }
    o->progress->evaluations++;
    o->progress->work += objective_work(on.rows);
    if (!f->status)
        return found;
    if (f->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
        engine_recover(o->engine);
    return none;
}

void objective_condition(const objective *o, posterior *p, subset on, bool for_trial, double due) {
    if (o->prior->likelihood)
        mode_condition(&o->training->raw_targets, p, on, for_trial, due);
    else
        evaluator_condition(on, p, for_trial, due);
}

posterior *objective_posterior(const objective *o, subset on, const double *x) {
    fault *f = o->engine->fault;
    if (objective_is_over(o) || !objective_apply(o, x))
        return NULL;
    posterior *p = posterior_create(o->prior->context, prior_copy(o->prior), on.sample->data.inputs);
    if (p && !f->status)
        objective_condition(o, p, on, true, 0);
    if (!f->status && p && p->solver)
        return p;
    posterior_destroy(p);
    if (f->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
        engine_recover(o->engine);
    return NULL;
}

void objective_stand(const objective *o, optimum best) {
    memmove(o->progress->x, best.x, o->space->count * sizeof *best.x);
    o->progress->at = best.at;
}

void objective_report(const objective *o) {
    const progress *p = o->progress;
    if (!o->options->fit_progress || o->silent || objective_is_over(o) || !p->at.rows)
        return;
    acgp_prior *best = prior_copy(o->prior); /* an evaluation may be in progress */
    if (!best || !space_apply(o->space, p->x, best)) {
        acgp_prior_destroy(best);
        return;
    }
    char *kernel = kernel_format(&best->kernel, o->engine->fault);
    acgp_fit_step step = {.evaluations = p->evaluations,
                          .rows = llround((double)p->at.rows * o->training->rows_per_site),
                          .lml = p->at.total,
                          .seconds = clock_seconds() - o->budget->start,
                          .kernel = kernel,
                          .noise = best->noise,
                          .mean = best->mean,
                          .expected_seconds = p->expected_seconds,
                          .reason = p->reason};
    if (kernel && o->options->fit_progress(o->options->fit_progress_user, &step))
        fault_set(o->engine->fault, ACGP_ERROR_CANCELLED, "cancelled by the progress callback");
    free(kernel);
    acgp_prior_destroy(best);
}

void objective_announce(const objective *o, double seconds) {
    double expected = budget_spent(o->budget) + engine_agree(o->engine, seconds);
    o->progress->expected_seconds = o->budget->limit > 0 ? fmin(expected, o->budget->limit) : expected;
    objective_report(o);
}

static bool goes_on(const void *user, double seconds) {
    objective_report(user);
    return !objective_is_over(user) && !objective_lacks_time(user, seconds);
}

evaluator_client objective_client(const objective *o) {
    return (evaluator_client){o->prior, &o->training->rows, o->options, goes_on, o};
}
