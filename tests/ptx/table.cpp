/* The translated kernels, as the back end's host code finds them. */
#include "cuda/kernels.h"

#define DECLARE(name) extern "C" void acgp_##name(kernel_argument argument);
#define ADDRESS(name) reinterpret_cast<const void *>(acgp_##name),

KERNEL_LIST(DECLARE)

const void *cuda_kernel(kernel_id id) {
    const void *const kernels[KERNELS] = {KERNEL_LIST(ADDRESS)};
    return kernels[id];
}
