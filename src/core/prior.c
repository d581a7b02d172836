#include "core/prior.h"

#include "core/context.h"

#include <stdlib.h>

acgp_status acgp_prior_create(acgp_context *context, const char *kernel, acgp_prior **prior) {
    if (!context || !prior)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    *prior = NULL;
    if (!kernel)
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "the kernel is NULL; give an expression such as \"matern32\"");
    acgp_prior *made = host_alloc(f, 1, sizeof *made);
    if (!made || !kernel_parse(&made->kernel, kernel, f)) {
        acgp_prior_destroy(made);
        return f->status;
    }
    made->context = context;
    made->noise = 0.1;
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
        if (term_has(t->kind, FIELD_LENGTHSCALE))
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
