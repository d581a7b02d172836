/* For headers that are compiled for both the host and the device. */
#ifndef ACGP_PORTABLE_H
#define ACGP_PORTABLE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __CUDACC__
#define PORTABLE static __host__ __device__ __forceinline__
#ifdef __CUDA_ARCH__
#define UNROLLED _Pragma("unroll")
#define ROLLED _Pragma("unroll 1")
#else
#define UNROLLED
#define ROLLED
#endif
#else
#define PORTABLE static inline __attribute__((always_inline, unused))
#define UNROLLED _Pragma("GCC unroll 16")
#define ROLLED _Pragma("GCC unroll 1")
#endif

#define LOG_2PI 1.8378770664093454836

PORTABLE int64_t min64(int64_t a, int64_t b) {
    return a < b ? a : b;
}
PORTABLE int64_t max64(int64_t a, int64_t b) {
    return a > b ? a : b;
}
PORTABLE int64_t ceil_div(int64_t a, int64_t b) {
    return (a + b - 1) / b;
}

#endif
