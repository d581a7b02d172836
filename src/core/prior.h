#ifndef ACGP_PRIOR_H
#define ACGP_PRIOR_H

#include "core/kernel.h"

struct acgp_prior {
    acgp_context *context;
    kernel kernel;
    double noise, mean;
    bool noise_given, mean_given;
    acgp_mean_fn mean_function;
    void *mean_user;
};

#endif
