#include "cuda/state.h"

#include "base/text.h"

static bool fail(backend_state *state, bool memory, const char *what, const char *cause) {
    fault_set(state->settings->fault, memory ? ACGP_ERROR_MEMORY : ACGP_ERROR_BACKEND, "%s failed: %s; %s",
              what, cause,
              memory ? "free some device memory or lower max_points"
                     : "if it fails again, restart the process or use the cpu back end");
    return false;
}

bool cuda_check(backend_state *state, cudaError_t error, const char *what) {
    if (error == cudaSuccess)
        return !state->settings->fault->status;
    cudaGetLastError(); /* so that it does not turn up in the caller's own checks */
    return fail(state, error == cudaErrorMemoryAllocation, what, cudaGetErrorString(error));
}

bool cublas_check(backend_state *state, cublasStatus_t status, const char *what) {
    if (status == CUBLAS_STATUS_SUCCESS)
        return !state->settings->fault->status;
    return fail(state, status == CUBLAS_STATUS_ALLOC_FAILED, what, cublasGetStatusString(status));
}

bool cusolver_check(backend_state *state, cusolverStatus_t status, const char *what) {
    if (status == CUSOLVER_STATUS_SUCCESS)
        return !state->settings->fault->status;
    char cause[32];
    text_format(cause, sizeof cause, "cuSOLVER status %d", (int)status);
    return fail(state, status == CUSOLVER_STATUS_ALLOC_FAILED, what, cause);
}
