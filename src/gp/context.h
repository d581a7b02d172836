#ifndef ACGP_GP_CONTEXT_H
#define ACGP_GP_CONTEXT_H

#include "gp/open.h"

#include <acgp/model.h>

struct acgp_context {
    fault fault;
    backend_settings settings;
    acgp_backend wanted;
    acgp_precision precision;
    engine engine;
    bool entered;
    struct posterior *posteriors; /* the live ones, newest first */
    /* Has them give back their memory. NULL before the first. */
    void (*release_posteriors)(acgp_context *context);
    /* Under auto: whether the call that is starting needs CUDA or is worth it, whether that has been tried,
     * and what came of it. */
    bool wants_cuda, tried_cuda;
    open_failure cuda_unavailable;
    acgp_info info;
    acgp_scores scores;
};

/* Starts a public call: forgets the last one's messages. */
fault *context_begin(acgp_context *context);
/* Before context_enter: about how many operations the call will take. Infinity is for one that needs the
 * device. */
void context_expect(acgp_context *context, double operations);
/* Starts a public call that computes. NULL, with a fault, if the back end cannot be had. */
engine *context_enter(acgp_context *context);
/* Ends a call that context_enter started, and returns its status. */
acgp_status context_leave(acgp_context *context);

#endif
