/* A prior meets its data: names of columns become inputs, and durations are checked against dates. */
#ifndef ACGP_GP_KERNEL_BINDING_H
#define ACGP_GP_KERNEL_BINDING_H

#include "gp/data.h"
#include "gp/kernel/prior.h"

/* Whether there is anything to do. */
bool binding_is_needed(const acgp_prior *prior);
/* Changes the prior, which is therefore a copy of the caller's. NULL passes. */
void binding_apply(acgp_prior *prior, const acgp_data *data);

#endif
