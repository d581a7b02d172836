#include "gp/kernel/prior.h"

#include "base/text.h"
#include "base/words.h"
#include "gp/context.h"
#include "gp/data.h"

#include <acgp/model.h>
#include <stdlib.h>
#include <string.h>

static const double unset_noise = 0.1;

acgp_status acgp_prior_create(acgp_context *context, const char *kernel, acgp_prior **prior) {
    if (!context || !prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    *prior = NULL;
    if (!kernel)
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "the kernel is NULL; give an expression such as \"matern32\"");
    acgp_prior *made = host_alloc(f, 1, sizeof *made);
    bool automatic = strcasecmp(kernel, "auto") == 0;
    if (!made || !kernel_parse(&made->kernel, automatic ? "matern32" : kernel, f)) {
        acgp_prior_destroy(made);
        return f->status;
    }
    made->context = context;
    made->noise = unset_noise;
    made->automatic = automatic;
    *prior = made;
    return ACGP_OK;
}

void acgp_prior_destroy(acgp_prior *prior) {
    if (!prior)
        return;
    kernel_free(&prior->kernel);
    free(prior);
}

acgp_status acgp_prior_set_lengthscale(acgp_prior *prior, int count, const double *lengthscale) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (!lengthscale)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "lengthscale is NULL");
    kernel changed;
    bool any = false;
    kernel_copy(&changed, &prior->kernel, f);
    for (term *t = changed.terms; t < changed.terms + changed.term_count; t++)
        if (term_has(t, FIELD_LENGTHSCALE) && t->kind != TERM_TREND)
            any = term_set(t, FIELD_LENGTHSCALE, count, lengthscale, f);
    if (!any)
        fault_set(f, ACGP_ERROR_ARGUMENT, "this kernel has no lengthscale; leave it out");
    kernel_free(f->status ? &changed : &prior->kernel);
    if (!f->status)
        prior->kernel = changed;
    return f->status;
}

acgp_status acgp_prior_set_variance(acgp_prior *prior, double variance) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    term_set(&prior->kernel.terms[0], FIELD_VARIANCE, 1, &variance, f);
    return f->status;
}

acgp_status acgp_prior_set_noise(acgp_prior *prior, double variance) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (!(variance >= 0 && isfinite(variance)))
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the noise is %g; give a positive, finite variance, or 0",
                         variance);
    prior->noise = variance;
    prior->noise_given = true;
    return ACGP_OK;
}

acgp_status acgp_prior_set_mean(acgp_prior *prior, double mean) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (!isfinite(mean))
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the mean is %g; give a finite number", mean);
    prior->mean = mean;
    prior->mean_given = true;
    return ACGP_OK;
}

acgp_status acgp_prior_set_mean_function(acgp_prior *prior, acgp_mean_fn mean, void *user) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    prior->mean_function = mean;
    prior->mean_user = user;
    return context_begin(prior->context)->status;
}

void prior_give_all(acgp_prior *prior) {
    prior->noise_given = prior->mean_given = true;
    for (int k = 0; k < MOST_OWN; k++)
        prior->own_given[k] = true;
}

void prior_set_likelihood(acgp_prior *prior, const likelihood *l) {
    prior->likelihood = l;
    prior->noise = prior->noise_given ? prior->noise : l ? 0 : unset_noise;
    for (int k = 0; k < MOST_OWN; k++) {
        prior->own[k] = l && k < l->own_count ? l->own[k].start : 0;
        prior->own_given[k] = false;
        prior->own_limits[k] = (limits){0};
    }
}

acgp_status acgp_prior_set_likelihood(acgp_prior *prior, acgp_likelihood kind) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (kind != ACGP_LIKELIHOOD_AUTO && !acgp_likelihood_name(kind))
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the likelihood is %d; give an acgp_likelihood", (int)kind);
    prior->likelihood_given = kind != ACGP_LIKELIHOOD_AUTO;
    prior_set_likelihood(prior, prior->likelihood_given ? likelihood_of(kind) : NULL);
    return ACGP_OK;
}

acgp_status acgp_prior_set_laplace(acgp_prior *prior, int enabled) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    prior->laplace = enabled;
    return context_begin(prior->context)->status;
}

acgp_status acgp_prior_set_custom_kernel(acgp_prior *prior, acgp_kernel_fn fill, void *user) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (!kernel_is_custom(&prior->kernel))
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "the kernel has no term named custom; put one in its expression");
    prior->custom = fill;
    prior->custom_user = user;
    prior->custom_on_host = false;
    return ACGP_OK;
}

acgp_status acgp_prior_set_host_kernel(acgp_prior *prior, acgp_kernel_fn fill, void *user) {
    acgp_status status = acgp_prior_set_custom_kernel(prior, fill, user);
    if (!status)
        prior->custom_on_host = true;
    return status;
}

acgp_prior *prior_copy(const acgp_prior *prior) {
    fault *f = &prior->context->fault;
    acgp_prior *copy = host_copy(f, prior, 1, sizeof *prior);
    if (!copy || kernel_copy(&copy->kernel, &prior->kernel, f))
        return copy;
    acgp_prior_destroy(copy);
    return NULL;
}

/* Whether a name, such as "period" or "2.period", takes in that field of that term. */
static bool names_field(const char *name, const kernel *k, int index, field which) {
    char *rest;
    long number = strtol(name, &rest, 10);
    const char *field_name = number > 0 && *rest == '.' ? rest + 1 : name;
    return (field_name == name || number == index + 1) && term_has(&k->terms[index], which) &&
           k->terms[index].kind != TERM_TREND && strcmp(field_name, field_names[which]) == 0;
}

static acgp_status no_such_parameter(const acgp_prior *prior, const char *name, const char *others) {
    const likelihood *l = prior->likelihood;
    char own[64] = "";
    for (int k = 0; l && k < l->own_count; k++)
        text_format(own + strlen(own), sizeof own - strlen(own), "%s, ", l->own[k].name);
    return fault_set(
        &prior->context->fault, ACGP_ERROR_ARGUMENT,
        "this model has no parameter \"%.40s\"; name %s%svariance, lengthscale, period, alpha or angle, "
        "or one term's as in 2.variance",
        name, others, own);
}

/* Among the likelihood's own, or -1. */
static int own_place(const acgp_prior *prior, const char *name) {
    for (int k = 0; prior->likelihood && k < prior->likelihood->own_count; k++)
        if (strcmp(name, prior->likelihood->own[k].name) == 0)
            return k;
    return -1;
}

static acgp_status set_own(acgp_prior *prior, int place, int count, const double *values) {
    if (count != 1 || !(*values > 0 && isfinite(*values)))
        return fault_set(&prior->context->fault, ACGP_ERROR_ARGUMENT,
                         "the %s must be one positive, finite number", prior->likelihood->own[place].name);
    prior->own[place] = *values;
    prior->own_given[place] = true;
    return ACGP_OK;
}

acgp_status acgp_prior_set_parameter(acgp_prior *prior, const char *name, int count, const double *values) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (!name || !values)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the parameter's name or its values are NULL");
    if (own_place(prior, name) >= 0)
        return set_own(prior, own_place(prior, name), count, values);
    bool found = false;
    for (int i = 0; i < prior->kernel.term_count && !f->status; i++)
        for (int which = 0; which < FIELD_OFFSET; which++)
            if (names_field(name, &prior->kernel, i, which))
                found = term_set(&prior->kernel.terms[i], which, count, values, f);
    return found ? f->status : no_such_parameter(prior, name, "");
}

static acgp_status set_limits(acgp_prior *prior, const char *name, limits given) {
    bool found = strcmp(name, "noise") == 0 || strcmp(name, "mean") == 0;
    if (found)
        *(*name == 'n' ? &prior->noise_limits : &prior->mean_limits) = given;
    if (own_place(prior, name) >= 0) {
        prior->own_limits[own_place(prior, name)] = given;
        found = true;
    }
    for (int i = 0; i < prior->kernel.term_count; i++) {
        for (int which = 0; which < FIELD_OFFSET; which++) {
            if (names_field(name, &prior->kernel, i, which)) {
                prior->term_limits[i][which] = given;
                found = true;
            }
        }
    }
    return found ? ACGP_OK : no_such_parameter(prior, name, "noise, mean, ");
}

acgp_status acgp_prior_set_trend(acgp_prior *prior, const char *columns) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    if (prior->automatic || kernel_trend(&prior->kernel) >= 0)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "%s",
                         prior->automatic ? "the kernel auto takes no trend; give a kernel, such as matern32"
                                          : "the kernel has a trend already");
    char *before = kernel_format(&prior->kernel, f);
    words text = {f};
    words_put(&text, "%s+trend(columns=[%s])", before ? before : "", columns ? columns : "");
    kernel longer = {0};
    if (!f->status && kernel_parse(&longer, text.text, f)) {
        for (int i = 0; i < prior->kernel.term_count; i++)
            longer.terms[i].timed = prior->kernel.terms[i].timed;
        kernel_free(&prior->kernel);
        prior->kernel = longer;
    } else {
        kernel_free(&longer);
    }
    free(before);
    free(text.text);
    return f->status;
}

acgp_status acgp_prior_fix(acgp_prior *prior, const char *name) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    context_begin(prior->context);
    return set_limits(prior, name ? name : "", (limits){.fixed = true});
}

acgp_status acgp_prior_set_bounds(acgp_prior *prior, const char *name, double lower, double upper) {
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(prior->context);
    name = name ? name : "";
    bool any_sign = strcmp(name, "mean") == 0 || strstr(name, "angle");
    if (!(lower <= upper && lower < INFINITY && upper > (any_sign ? -INFINITY : 0) &&
          (any_sign || lower >= 0)))
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "the bounds of %.40s are %g and %g; give the lower first, and only the mean and an "
                         "angle may be negative",
                         name, lower, upper);
    return set_limits(prior, name, (limits){.fixed = false, .bounded = true, .lower = lower, .upper = upper});
}

bool prior_expects_device(const acgp_prior *prior, const acgp_data *data) {
    return (data && data->on_device) || (prior && prior->custom && !prior->custom_on_host);
}
