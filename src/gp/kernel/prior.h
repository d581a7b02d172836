#ifndef ACGP_GP_KERNEL_PRIOR_H
#define ACGP_GP_KERNEL_PRIOR_H

#include "gp/kernel/kernel.h"
#include "gp/likelihood/likelihood.h"

/* A log-normal prior, unless its width is 0. Widths are deviations of the logarithm: each value's own, and
 * one that all the values of a field share. */
typedef struct {
    double median, width, shared_width;
    bool relative;  /* the median is a multiple of the target's variance, or of an input's deviation */
    double freedom; /* unless it is 0, the logarithms have Student's t in place of a Gaussian */
} hyperprior;

/* What has been said about a parameter in a fit. */
typedef struct {
    bool fixed, bounded;
    double lower, upper;
    hyperprior hyperprior;
} limits;

struct acgp_prior {
    acgp_context *context;
    kernel kernel;
    double noise, mean;
    bool noise_given, mean_given;
    bool automatic; /* a fit is to choose the kernel, and this one only stands in */
    acgp_mean_fn mean_function;
    void *mean_user;
    acgp_kernel_fn custom;
    void *custom_user;
    bool custom_on_host;
    limits term_limits[MAX_TERMS][FIELD_OFFSET], noise_limits, mean_limits;
    const likelihood *likelihood; /* NULL for the Gaussian */
    bool likelihood_given;        /* otherwise the kernel "auto" may take one for classes or counts */
    bool laplace;                 /* in place of variational inference */
    double own[MOST_OWN];
    bool own_given[MOST_OWN];
    limits own_limits[MOST_OWN];
};

/* Has a fit start from the values that it holds, and search for no others. */
void prior_give_all(acgp_prior *prior);

/* NULL is the Gaussian. */
void prior_set_likelihood(acgp_prior *prior, const likelihood *l);

/* NULL, with a fault in the prior's context, if memory has run out. */
acgp_prior *prior_copy(const acgp_prior *prior);

/* Whether a call on these counts on the device, if there is one. Either may be NULL. */
bool prior_expects_device(const acgp_prior *prior, const acgp_data *data);

#endif
