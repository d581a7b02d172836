/* What device code needs in order to compile as plain C++. */
#ifndef ACGP_EMULATOR_THREADS_H
#define ACGP_EMULATOR_THREADS_H

#include <cuda_runtime_api.h>
#include <math.h>

#undef __shared__
#undef __launch_bounds__
#define __shared__ static
#define __launch_bounds__(...)

extern uint3 threadIdx, blockIdx;
extern dim3 gridDim;
extern long blocks_begun;

void __syncthreads();

template <typename real>
real sinpi(real x) {
    return (real)sin(M_PI * x);
}

inline void atomicMax(unsigned long long *at, unsigned long long value) {
    *at = value > *at ? value : *at;
}

#endif
