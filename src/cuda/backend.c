#include "backend/card.h"
#include "backend/plugin.h"
#include "base/machine.h"
#include "base/text.h"
#include "cuda/algebra.h"
#include "cuda/bundles.h"
#include "cuda/driver.h"
#include "cuda/elements.h"
#include "cuda/groups.h"
#include "cuda/kernels.h"
#include "cuda/memory.h"

#include <stdlib.h>

static bool find_device(backend_state *state) {
    fault *f = state->settings->fault;
    int count = 0, driver = 0, current;
    cudaError_t error = cudaGetDeviceCount(&count);
    if (error == cudaErrorInsufficientDriver && cudaDriverGetVersion(&driver) == cudaSuccess) {
        if (driver == 0)
            fault_set(f, ACGP_ERROR_BACKEND,
                      "there is no NVIDIA driver; install one, or use the cpu back end");
        fault_set(f, ACGP_ERROR_BACKEND,
                  "the NVIDIA driver runs CUDA %d.%d, and libacgp was built with %d.%d; update the driver, "
                  "or rebuild with an older toolkit",
                  driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10);
    }
    if (error == cudaErrorNoDevice)
        fault_set(f, ACGP_ERROR_BACKEND,
                  "the NVIDIA driver shows no GPU; check CUDA_VISIBLE_DEVICES, or use the cpu back end");
    if (!cuda_check(state, error, "cudaGetDeviceCount") || !CUDA(state, cudaGetDevice, &current))
        return false;
    state->device = state->settings->device < 0 ? current : state->settings->device;
    if (state->device >= count)
        fault_set(f, ACGP_ERROR_BACKEND, "there is no CUDA device %d; choose one from 0 to %d", state->device,
                  count - 1);
    return !f->status;
}

static double attribute(backend_state *state, enum cudaDeviceAttr which) {
    int value = 0;
    CUDA(state, cudaDeviceGetAttribute, &value, which, state->device);
    return value;
}

/* Clocks are in kilohertz. A fused multiply-add is two operations, and memory moves data twice a cycle. */
static void find_peaks(backend_state *state, const struct cudaDeviceProp *properties) {
    int lanes = 10 * properties->major + properties->minor <= 80 ? 64 : 128;
    state->traits.peak_rate =
        2e3 * lanes * properties->multiProcessorCount * attribute(state, cudaDevAttrClockRate);
    state->traits.peak_bandwidth =
        2e3 * properties->memoryBusWidth / 8 * attribute(state, cudaDevAttrMemoryClockRate);
}

/* Asks for a kernel's attributes too: otherwise a device that has no code would show only at the first
 * launch. */
static bool describe_device(backend_state *state) {
    struct cudaDeviceProp properties;
    struct cudaFuncAttributes attributes;
    int ratio = 2, driver = 0;
    cudaDriverGetVersion(&driver);
    if (!CUDA(state, cudaGetDeviceProperties, &properties, state->device) ||
        !CUDA(state, cudaDeviceGetAttribute, &ratio, cudaDevAttrSingleToDoublePrecisionPerfRatio,
              state->device))
        return false;
    cudaError_t error = cudaFuncGetAttributes(&attributes, cuda_kernel(KERNEL_map));
    if (error == cudaErrorNoKernelImageForDevice || error == cudaErrorInvalidDeviceFunction)
        fault_set(state->settings->fault, ACGP_ERROR_BACKEND,
                  "this build has no code for the %s; rebuild with -DCMAKE_CUDA_ARCHITECTURES=%d%d (below 75 "
                  "that needs CUDA 12)",
                  properties.name, properties.major, properties.minor);
    state->major = properties.major;
    state->traits = card_traits(ratio);
    state->traits.device_number = state->device;
    find_peaks(state, &properties);
    text_format(state->traits.device, sizeof state->traits.device, "%s, sm_%d%d, %.1f GB", properties.name,
                properties.major, properties.minor, (double)properties.totalGlobalMem / 1e9);
    text_format(state->traits.libraries, sizeof state->traits.libraries,
                "CUDA %d.%d, cuBLAS %d.%d, cuSOLVER %d.%d, a driver for CUDA %d.%d", CUDART_VERSION / 1000,
                CUDART_VERSION % 1000 / 10, CUBLAS_VER_MAJOR, CUBLAS_VER_MINOR, CUSOLVER_VER_MAJOR,
                CUSOLVER_VER_MINOR, driver / 1000, driver % 1000 / 10);
    return cuda_check(state, error, "cudaFuncGetAttributes");
}

/* The default math mode keeps TF32 out. Our own stream is a blocking one, so it follows the default stream.
 */
static bool create_handles(backend_state *state) {
    return CUDA(state, cudaStreamCreate, &state->own_stream) &&
           CUDA(state, cudaMallocHost, (void **)&state->pinned, PINNED_BYTES) &&
           CUBLAS(state, cublasCreate, &state->blas) &&
           CUBLAS(state, cublasSetPointerMode, state->blas, CUBLAS_POINTER_MODE_HOST) &&
           CUBLAS(state, cublasSetMathMode, state->blas, CUBLAS_DEFAULT_MATH) &&
           CUSOLVER(state, cusolverDnCreate, &state->solver) &&
           CUSOLVER(state, cusolverDnCreateParams, &state->solver_parameters);
}

static void cuda_close(backend_state *state) {
    driver_enter(state);
    cuda_release_scratch(state);
    if (state->solver_parameters)
        cusolverDnDestroyParams(state->solver_parameters);
    if (state->solver)
        cusolverDnDestroy(state->solver);
    if (state->blas)
        cublasDestroy(state->blas);
    if (state->pinned)
        cudaFreeHost(state->pinned);
    if (state->own_stream)
        cudaStreamDestroy(state->own_stream);
    driver_leave(state);
    free(state->host_workspace);
    free(state);
}

static backend_state *cuda_open(const backend_settings *settings) {
    backend_state *state = host_alloc(settings->fault, 1, sizeof *state);
    if (!state)
        return NULL;
    state->settings = settings;
    state->default_threads = machine_threads();
    if (!find_device(state) || !driver_open(state)) {
        free(state);
        return NULL;
    }
    if (driver_enter(state) && describe_device(state))
        create_handles(state);
    driver_leave(state);
    if (!settings->fault->status)
        return state;
    cuda_close(state);
    return NULL;
}

static void cuda_enter(backend_state *state, backend_traits *traits) {
    team_begin(&state->team, state->settings->threads ? state->settings->threads : state->default_threads);
    *traits = state->traits;
    traits->memory_limit = card_pool_limit(state->settings->memory_limit);
    state->stream = state->settings->stream ? state->settings->stream : state->own_stream;
    state->blas_ready = false;
    if (driver_enter(state) && CUBLAS(state, cublasSetStream, state->blas, state->stream) &&
        CUSOLVER(state, cusolverDnSetStream, state->solver, state->stream))
        cuda_follow_limit(state);
}

static void cuda_leave(backend_state *state) {
    cuda_wait(state);
    driver_leave(state);
    team_end(&state->team);
}

static void cuda_run_on_host(backend_state *state, task_fn task, const void *work, int64_t count) {
    team_run(&state->team, task, work, count);
}

static const backend cuda_backend = {
    .name = "cuda",
    .open = cuda_open,
    .close = cuda_close,
    .enter = cuda_enter,
    .leave = cuda_leave,
    .wait = cuda_wait,
    .free_bytes = cuda_free_bytes,
    .layout = cuda_layout,
    .allocate = cuda_allocate,
    .release = cuda_release,
    .release_scratch = cuda_release_scratch,
    .copy = cuda_copy,
    .is_current = driver_is_current,
    .reaches = cuda_reaches,
    .gather = cuda_gather,
    .map = cuda_map,
    .embed = cuda_embed,
    .move = cuda_move,
    .combine = cuda_combine,
    .fill = cuda_fill,
    .fill_custom = cuda_fill_custom,
    .contract = cuda_contract,
    .project = cuda_project,
    .sums = cuda_sums,
    .mix = cuda_mix,
    .multiply = cuda_multiply,
    .sparse = cuda_sparse,
    .blend = cuda_blend,
    .seek = cuda_seek,
    .groups = cuda_groups,
    .run_on_host = cuda_run_on_host,
    .gemm = cuda_gemm,
    .syrk = cuda_syrk,
    .trsm = cuda_trsm,
    .trmm = cuda_trmm,
    .potrf = cuda_potrf,
    .rotate = cuda_rotate,
};

DEFINE_PLUGIN(cuda_backend);
