/* Each device has one context, which is made when first wanted, and each thread has a current one or none. */
#include "device.h"

#include <cuda.h>

struct CUctx_st {};

namespace {
CUctx_st contexts[DEVICE_COUNT];
thread_local CUcontext current;

bool create_context(int device) {
    if (emulator_set.busy_devices >> device & 1)
        return false;
    emulator_count.devices_with_context |= 1U << device;
    return true;
}
} // namespace

bool ensure_context() {
    if (!current && create_context(0))
        current = contexts;
    return current;
}

int current_device() {
    require(ensure_context(), "work was meant for a device that is busy");
    return (int)(current - contexts);
}

cudaError_t cudaGetDevice(int *device) {
    if (injected_failure())
        return cudaErrorUnknown;
    *device = current ? current_device() : 0;
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    if (injected_failure() || device < 0 || device >= DEVICE_COUNT)
        return cudaErrorInvalidDevice;
    if (!create_context(device))
        return cudaErrorDevicesUnavailable;
    current = contexts + device;
    return cudaSuccess;
}

CUresult cuDeviceGet(CUdevice *device, int number) {
    *device = number;
    return injected_failure() || number >= DEVICE_COUNT ? CUDA_ERROR_INVALID_DEVICE : CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    if (injected_failure())
        return CUDA_ERROR_UNKNOWN;
    *context = contexts + device;
    return create_context(device) ? CUDA_SUCCESS : CUDA_ERROR_DEVICE_UNAVAILABLE;
}

CUresult cuCtxGetCurrent(CUcontext *context) {
    *context = current;
    return injected_failure() ? CUDA_ERROR_UNKNOWN : CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context) {
    if (injected_failure())
        return CUDA_ERROR_UNKNOWN;
    current = context;
    return CUDA_SUCCESS;
}
