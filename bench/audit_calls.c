/* The audit's calls of the library. */
#include "audit.h"

#include "base/text.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    acgp_data *data;
    acgp_prior *prior;
    acgp_options *options;
} call;

static bool make_prior(const audit *a, request r, acgp_prior **prior) {
    const written *t = &a->table;
    const acgp_model_info *start = acgp_model_describe(r.start);
    if (r.fitted && !start && !r.true_start)
        return !acgp_prior_create(a->context, r.chosen ? "auto" : t->form, prior);
    return !acgp_prior_create(a->context, start ? start->kernel : t->kernel, prior) &&
           !acgp_prior_set_likelihood(*prior, r.likelihood) &&
           (r.free_noise || r.likelihood || !acgp_prior_set_noise(*prior, start ? start->noise : t->noise)) &&
           !acgp_prior_set_mean(*prior, start ? start->mean : t->mean);
}

static bool fill(acgp_data **data) {
    acgp_data *gappy = *data;
    bool done = !acgp_data_fill(gappy, NULL, data);
    acgp_data_destroy(gappy);
    return done;
}

static bool open_call(const audit *a, request r, call *c) {
    const written *t = &a->table;
    *c = (call){0};
    return !acgp_context_set_precision(a->context, r.single                  ? ACGP_SINGLE
                                                   : r.automatic || r.fitted ? ACGP_PRECISION_AUTO
                                                                             : ACGP_DOUBLE) &&
           !acgp_data_create(a->context, t->rows + r.more_rows, t->inputs, t->x, t->y, &c->data) &&
           (!t->dated || !acgp_data_set_date(c->data, 0)) && (!r.fills || fill(&c->data)) &&
           make_prior(a, r, &c->prior) && (!r.trend || !acgp_prior_set_trend(c->prior, r.trend)) &&
           !acgp_options_create(a->context, &c->options) &&
           !acgp_options_set_tolerance(c->options, r.rtol, 0) &&
           !acgp_options_set_strategy(c->options, r.fitted ? r.strategy : ACGP_STRATEGY_NONE) &&
           !acgp_options_set_priors(c->options, r.plain ? ACGP_PRIORS_NONE : ACGP_PRIORS_AUTO) &&
           !acgp_options_set_method(c->options, r.method) &&
           !acgp_options_set_varying_noise(c->options, r.varying_noise ? ACGP_CHOICE_ON : ACGP_CHOICE_AUTO) &&
           !acgp_options_set_restarts(c->options, r.restarts) &&
           !acgp_options_set_max_seconds(c->options, r.max_seconds);
}

static void close_call(audit *a, call c, bool refused) {
    if (refused)
        text_format(a->remark, sizeof a->remark, "%s", acgp_context_message(a->context));
    acgp_options_destroy(c.options);
    acgp_prior_destroy(c.prior);
    acgp_data_destroy(c.data);
}

static double in_plain_units(const audit *a, double lml, int64_t rows) {
    return lml + (double)rows * log(a->table.unit);
}

audited_lml audit_lml(audit *a, request r) {
    call c;
    acgp_result *result = NULL;
    audited_lml found = {.refused = !open_call(a, r, &c) || acgp_lml(c.prior, c.data, c.options, &result),
                         .summary = {.lml = NAN}};
    if (!found.refused) {
        acgp_summary *s = &found.summary;
        *s = *acgp_result_summary(result);
        s->lml = in_plain_units(a, s->lml, s->rows);
        s->lower = in_plain_units(a, s->lower, s->rows);
        s->upper = in_plain_units(a, s->upper, s->rows);
        found.warned = strstr(acgp_context_warning(a->context), "nearly singular");
    }
    acgp_result_destroy(result);
    close_call(a, c, found.refused);
    return found;
}

acgp_posterior *audit_posterior(audit *a, request r) {
    call c;
    acgp_posterior *posterior = NULL;
    bool refused = !open_call(a, r, &c) || acgp_posterior_create(c.prior, c.data, c.options, &posterior),
         warned = *acgp_context_warning(a->context);
    close_call(a, c, refused);
    if (warned)
        acgp_posterior_destroy(posterior);
    return warned ? NULL : posterior;
}

acgp_model *audit_model(audit *a, request r) {
    call c;
    acgp_model *model = NULL;
    bool refused = !open_call(a, r, &c) || acgp_fit(c.prior, c.data, c.options, &model);
    close_call(a, c, refused);
    return model;
}

double audit_model_lml(const audit *a, const acgp_model *model) {
    const acgp_model_info *info = acgp_model_describe(model);
    return info ? in_plain_units(a, info->lml, info->rows_factored) : NAN;
}

acgp_data *audit_held_rows(audit *a, const acgp_model *model, int rows) {
    const written *t = &a->table;
    acgp_data *held = NULL, *filled = NULL;
    if (model &&
        !acgp_data_create(a->context, rows, t->inputs, t->x + t->rows * t->inputs, t->y + t->rows, &held))
        acgp_data_fill(held, model, &filled);
    acgp_data_destroy(held);
    return filled;
}

double audit_nlpd(audit *a, acgp_model *model, int rows) {
    acgp_data *held = audit_held_rows(a, model, rows);
    double nlpd = NAN;
    if (held)
        acgp_score(model, held, NULL, &nlpd);
    acgp_data_destroy(held);
    return nlpd - log(a->table.unit);
}

double audit_beside(audit *a, acgp_model *model, bool vouched, request exact, double tolerance) {
    acgp_model *other = vouched ? audit_model(a, exact) : NULL;
    double expected = audit_nlpd(a, other, HELD_ROWS),
           error = audit_at_least(a, "the held-out log density", -audit_nlpd(a, model, HELD_ROWS), -expected,
                                  tolerance * fmax(1, expected));
    acgp_model_destroy(model);
    acgp_model_destroy(other);
    return error;
}

/* That density moves by a residual's change times its size, both in deviations. The size is taken to be 10.
 */
double audit_last_digit(const audit *a) {
    const written *t = &a->table;
    double largest = 0;
    for (int i = 0; i <= t->rows; i++)
        largest = fmax(largest, fabs(t->y[i]));
    return 10 * DBL_EPSILON * largest / sqrt(t->noise);
}

double audit_compare(audit *a, const char *what, double found, double expected, double tolerance) {
    if (!isnan(found - expected))
        text_format(a->remark, sizeof a->remark, "%s is %.9g, against %.9g", what, found, expected);
    return found == expected ? 0 : fabs(found - expected) / tolerance;
}

double audit_at_least(audit *a, const char *what, double found, double expected, double tolerance) {
    double error = audit_compare(a, what, found, expected, tolerance);
    return found >= expected ? 0 : error;
}
