#ifndef ACGP_PRIOR_H
#define ACGP_PRIOR_H

#include "kernel/kernel.h"

/* What the user has said about a parameter in a fit. */
typedef struct {
    bool fixed, bounded;
    double lower, upper;
} limits;

struct acgp_prior {
    acgp_context *context;
    kernel kernel;
    double noise, mean;
    bool noise_given, mean_given;
    acgp_mean_fn mean_function;
    void *mean_user;
    acgp_kernel_fn custom;
    void *custom_user;
    bool custom_on_host;
    limits term_limits[MAX_TERMS][FIELD_OFFSET], noise_limits, mean_limits;
};

/* NULL, with a fault in the prior's context, if memory has run out. */
acgp_prior *prior_copy(const acgp_prior *prior);

/* Whether a call on these counts on the device, if there is one. Either may be NULL. */
bool prior_expects_device(const acgp_prior *prior, const acgp_data *data);

#endif
