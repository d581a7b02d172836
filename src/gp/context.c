#include "gp/context.h"

#include "backend/pool.h"
#include "base/text.h"

#include <stdlib.h>

/* Starting CUDA takes half a second to a second, in which a few cores do about so many operations. */
static const double cuda_start_operations = 5e10;

const char *acgp_status_text(acgp_status status) {
#define STATUS_CASE(name, value, text)                                                                       \
    case name:                                                                                               \
        return text;
    switch (status) { ACGP_STATUS_LIST(STATUS_CASE) }
    return "unknown status";
}

const char *acgp_version(void) {
    return ACGP_VERSION;
}

acgp_status acgp_context_create(acgp_context **context) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    acgp_context *made = *context = calloc(1, sizeof *made);
    if (!made)
        return ACGP_ERROR_MEMORY;
    made->precision = ACGP_PRECISION_AUTO;
    made->settings.device = -1;
    made->settings.blas_gate = blas_gate_of_process();
    made->settings.fault = made->engine.fault = &made->fault;
    return ACGP_OK;
}

static void close_backend(acgp_context *context) {
    engine *e = &context->engine;
    context->tried_cuda = false;
    context->cuda_unavailable.text[0] = '\0';
    if (!e->ops)
        return;
    e->ops->enter(e->state, &e->traits);
    pool_empty(e);
    e->ops->leave(e->state);
    e->ops->close(e->state);
    e->ops = NULL;
}

void acgp_context_destroy(acgp_context *context) {
    if (!context)
        return;
    context_begin(context);
    context->settings.stream = NULL; /* the caller's may be gone by now */
    close_backend(context);
    free(context->engine.pool.buffers);
    free(context);
}

const char *acgp_context_message(const acgp_context *context) {
    return context ? context->fault.message : "there is no context";
}

const char *acgp_context_warning(const acgp_context *context) {
    return context ? context->fault.warning : "";
}

fault *context_begin(acgp_context *context) {
    context->fault.final = false;
    fault_recover(&context->fault);
    context->fault.warning[0] = '\0';
    return &context->fault;
}

void context_expect(acgp_context *context, double operations) {
    context->wants_cuda = context->wants_cuda || operations > cuda_start_operations;
}

/* Auto stays on the CPU until some call wants CUDA, and then moves there for good. Models make again what
 * they held. */
static void choose_backend(acgp_context *context) {
    const backend_settings *s = &context->settings;
    bool automatic = context->wanted == ACGP_BACKEND_AUTO,
         wanted = context->wants_cuda || s->device >= 0 || s->stream || s->allocate;
    context->wants_cuda = false;
    if (automatic && wanted && !context->tried_cuda) {
        engine device = {.fault = &context->fault};
        open_failure why = open_cuda_if_there(&device, s);
        if (device.ops) {
            if (context->release_posteriors)
                context->release_posteriors(context);
            close_backend(context);
            context->engine.ops = device.ops;
            context->engine.state = device.state;
        }
        context->tried_cuda = true;
        context->cuda_unavailable = why;
    }
    if (!context->engine.ops)
        open_backend(&context->engine, automatic ? ACGP_BACKEND_CPU : context->wanted, s);
}

engine *context_enter(acgp_context *context) {
    engine *e = &context->engine;
    fault *f = context_begin(context);
    if (context->entered) {
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the context is busy; give a callback or a second thread a context of its own");
        return NULL;
    }
    choose_backend(context);
    if (!e->ops)
        return NULL;
    context->entered = true;
    e->ops->enter(e->state, &e->traits);
    engine_reset_counters(e, false);
    if (engine_ready(e))
        return e;
    context_leave(context);
    return NULL;
}

acgp_status context_leave(acgp_context *context) {
    engine *e = &context->engine;
    e->ops->leave(e->state);
    context->entered = false;
    return context->fault.status;
}

/* For the settings that an open back end cannot change. */
static acgp_status reopen(acgp_context *context) {
    if (pool_in_use(&context->engine))
        return fault_set(
            &context->fault, ACGP_ERROR_ARGUMENT,
            "a model holds memory on the present back end; destroy it first, or use a new context");
    close_backend(context);
    return context->fault.status;
}

acgp_status acgp_context_set_backend(acgp_context *context, acgp_backend backend) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if ((unsigned)backend > ACGP_BACKEND_MPI)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "backend %d is not an acgp_backend", (int)backend);
    if (backend != context->wanted && !reopen(context))
        context->wanted = backend;
    return f->status;
}

acgp_status acgp_context_set_precision(acgp_context *context, acgp_precision precision) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if ((unsigned)precision > ACGP_PRECISION_AUTO)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "precision %d is not an acgp_precision", (int)precision);
    context->precision = precision;
    return ACGP_OK;
}

acgp_status acgp_context_set_threads(acgp_context *context, int threads) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if (threads < 0)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "threads is %d; give a positive number, or 0 for all",
                         threads);
    context->settings.threads = threads;
    return ACGP_OK;
}

void acgp_context_interrupt(acgp_context *context) {
    if (context)
        atomic_store(&context->engine.interrupted, true);
}

acgp_status acgp_context_set_device(acgp_context *context, int device) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if (device < -1)
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "the device is %d; give its number, or -1 for the current one", device);
    const engine *e = &context->engine;
    bool already = device == context->settings.device || (e->ops && device == e->traits.device_number);
    if (device < 0 && e->ops && e->ops->is_current && !context->posteriors)
        already = e->ops->is_current(e->state);
    /* What is held on the host need not go first: auto makes it again on the device. */
    bool on_host = e->ops && e->traits.device_number < 0 && pool_in_use(e);
    if (on_host || (already && device < 0))
        context->settings.device = device;
    if (!on_host && !already && !reopen(context))
        context->settings.device = device;
    return f->status;
}

acgp_status acgp_context_set_stream(acgp_context *context, void *stream) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    context->settings.stream = stream;
    return context_begin(context)->status;
}

acgp_status acgp_context_set_communicator(acgp_context *context, const void *communicator) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    context_begin(context);
    if (!reopen(context))
        context->settings.communicator = communicator;
    return context->fault.status;
}

acgp_status acgp_context_agree(acgp_context *context, acgp_status status) {
    if (!context || context->wanted != ACGP_BACKEND_MPI)
        return status;
    fault own = context->fault;
    if (!context_enter(context))
        return context->fault.status;
    text_format(context->fault.warning, sizeof own.warning, "%s", own.warning);
    if (status)
        fault_set(&context->fault, status, "%s", own.status ? own.message : acgp_status_text(status));
    return context_leave(context);
}

acgp_status acgp_context_set_allocator(acgp_context *context, acgp_allocate_fn allocate,
                                       acgp_release_fn release, void *user) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(context);
    if (!allocate != !release)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "an allocator needs both of its functions, or neither");
    if (reopen(context))
        return f->status;
    context->settings.allocate = allocate;
    context->settings.release = release;
    context->settings.allocator = user;
    return ACGP_OK;
}

acgp_status acgp_context_set_memory_limit(acgp_context *context, uint64_t bytes) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    context->settings.memory_limit = bytes;
    return acgp_context_release_memory(context);
}

acgp_status acgp_context_release_memory(acgp_context *context) {
    if (!context)
        return ACGP_ERROR_ARGUMENT;
    if (!context->engine.ops)
        return context_begin(context)->status;
    engine *e = context_enter(context);
    if (!e)
        return context->fault.status;
    pool_trim(e);
    if (e->ops->release_scratch)
        e->ops->release_scratch(e->state);
    return context_leave(context);
}

acgp_status acgp_context_allocate(acgp_context *context, size_t bytes, void **memory, int *device) {
    if (!context || !memory || !device)
        return ACGP_ERROR_ARGUMENT;
    *memory = NULL;
    context_expect(context, INFINITY);
    engine *e = context_enter(context);
    if (!e)
        return context->fault.status;
    if (engine_require_device(e, "an array", NULL))
        *memory = pool_take(e, bytes < SIZE_MAX / 2 ? bytes : SIZE_MAX / 2);
    *device = e->traits.device_number;
    return context_leave(context);
}

void acgp_context_free(acgp_context *context, void *memory) {
    if (context)
        pool_give(&context->engine, memory);
}

acgp_status acgp_context_info(acgp_context *context, const acgp_info **info) {
    if (!context || !info)
        return ACGP_ERROR_ARGUMENT;
    *info = NULL;
    context_expect(context, INFINITY);
    engine *e = context_enter(context);
    if (!e)
        return context->fault.status;
    context->info = (acgp_info){.backend = e->ops->name,
                                .device = e->traits.device,
                                .libraries = e->traits.libraries,
                                .vector_path = open_vector_path(),
                                .cuda_unavailable = context->cuda_unavailable.text,
                                .threads = e->traits.threads,
                                .memory = pool_budget(e),
                                .single_speedup = e->traits.single_speedup,
                                .rank = e->traits.rank};
    if (!context_leave(context))
        *info = &context->info;
    return context->fault.status;
}
