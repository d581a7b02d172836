#include "solvers/conflicts.h"

#include "solvers/vecchia/neighbourhood.h"

void solver_refuse_conflicts(const acgp_options *options, const acgp_prior *prior, fault *f) {
    bool iterative = options->method == ACGP_METHOD_ITERATIVE;
    if (options->neighbours && !options_ask_neighbours(options))
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the %s method has no neighbours to count; leave out the one or the other",
                  iterative ? "iterative" : "exact");
    if ((iterative || options_ask_neighbours(options)) && neighbourhood_refusal(prior))
        fault_set(f, ACGP_ERROR_ARGUMENT, "%s, so %s; use the exact method", neighbourhood_refusal(prior),
                  iterative ? "iterations have no preconditioner" : "it cannot have neighbours");
}
