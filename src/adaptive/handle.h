/* What an acgp_posterior holds. Its files bring any solver's results to the accuracy that was asked for. */
#ifndef ACGP_ADAPTIVE_HANDLE_H
#define ACGP_ADAPTIVE_HANDLE_H

#include "gp/options.h"
#include "posterior/posterior.h"

#include <acgp/posterior.h>

struct acgp_posterior {
    posterior *posterior;
    acgp_options options; /* with the tolerance of its value */
    bool has_targets;

    /* These are made on request, and last until the posterior changes. */
    double lml, logdet; /* or NaN */
    acgp_parameter *gradient;
};

/* Starts a public call of about so many operations, and readies the back end. NULL on failure. */
engine *handle_enter(acgp_posterior *handle, double operations, bool with_factor);
/* The posterior's own rows and prior. */
solver_problem handle_problem(const acgp_posterior *handle);

static inline acgp_status handle_status(const acgp_posterior *handle) {
    return handle ? posterior_status(handle->posterior) : ACGP_ERROR_ARGUMENT;
}

#endif
