/* What a method cannot serve. */
#ifndef ACGP_SOLVERS_CONFLICTS_H
#define ACGP_SOLVERS_CONFLICTS_H

#include "base/fault.h"
#include "gp/kernel/prior.h"
#include "gp/options.h"

/* Fails if the options ask for a method that cannot go with the prior, or with their count of neighbours. */
void solver_refuse_conflicts(const acgp_options *options, const acgp_prior *prior, fault *f);

#endif
