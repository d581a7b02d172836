#include "cuda/driver.h"

#include <dlfcn.h>

/* The driver is not linked, since a machine that builds need not have one. The runtime has loaded it by now.
 */
static bool find_function(backend_state *state, const char *name, void *function) {
    void *found = dlsym(RTLD_DEFAULT, name), *library = found ? NULL : dlopen("libcuda.so.1", RTLD_LAZY);
    if (library)
        found = dlsym(library, name);
    if (!found)
        fault_set(state->settings->fault, ACGP_ERROR_BACKEND, "the NVIDIA driver lacks %s; update it", name);
    memcpy(function, &found, sizeof found);
    return found;
}

#define DRIVER(state, function, ...) driver_check(state, (state)->driver.function(__VA_ARGS__), #function)

static bool driver_check(backend_state *state, CUresult result, const char *what) {
    if (result == CUDA_ERROR_DEVICE_UNAVAILABLE)
        fault_set(state->settings->fault, ACGP_ERROR_BACKEND,
                  "CUDA device %d is in exclusive use by another process; choose another device",
                  state->device);
    cuda_check(state, (cudaError_t)result, what); /* the two share their numbers */
    return result == CUDA_SUCCESS;
}

/* Like the runtime, this keeps a primary context for the life of the process. */
bool driver_open(backend_state *state) {
#define FIND(function) find_function(state, #function, &state->driver.function)
    int current;
    CUdevice device;
    if (!(FIND(cuCtxGetCurrent) && FIND(cuCtxSetCurrent) && FIND(cuDeviceGet) &&
          FIND(cuDevicePrimaryCtxRetain) && DRIVER(state, cuCtxGetCurrent, &state->context) &&
          CUDA(state, cudaGetDevice, &current)))
        return false;
    if (state->context && current == state->device)
        return true;
    return DRIVER(state, cuDeviceGet, &device, state->device) &&
           DRIVER(state, cuDevicePrimaryCtxRetain, &state->context, device);
}

bool driver_is_current(backend_state *state) {
    CUcontext present;
    int device;
    return state->driver.cuCtxGetCurrent(&present) == CUDA_SUCCESS &&
           (present ? present == state->context
                    : cudaGetDevice(&device) == cudaSuccess && device == state->device);
}

bool driver_enter(backend_state *state) {
    state->switched = false;
    if (!DRIVER(state, cuCtxGetCurrent, &state->callers_context))
        return false;
    if (state->callers_context == state->context)
        return true;
    return state->switched = DRIVER(state, cuCtxSetCurrent, state->context);
}

void driver_leave(backend_state *state) {
    if (state->switched)
        DRIVER(state, cuCtxSetCurrent, state->callers_context);
    state->switched = false;
}
