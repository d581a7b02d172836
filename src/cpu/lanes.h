/* A vector of doubles for the instruction set being compiled, with what backend/formulas.h needs of it. The
 * logarithm and the sine are glibc's vector versions. Both precisions compute in double here. */
#ifndef ACGP_CPU_LANES_H
#define ACGP_CPU_LANES_H

#include "backend/jobs.h"

#include <string.h>

#define FORMULA PORTABLE

#if defined(VECTOR_AVX512)
#define LANES 8
#define VECTOR_MATH(name) "_ZGVeN8v_" #name
#elif defined(VECTOR_AVX2)
#define LANES 4
#define VECTOR_MATH(name) "_ZGVdN4v_" #name
#else
#define LANES 2
#endif

typedef double scalar;
typedef double num __attribute__((vector_size(8 * LANES)));
typedef uint64_t lane_mask __attribute__((vector_size(8 * LANES)));
typedef float narrow_lanes __attribute__((vector_size(4 * LANES)));
typedef num wide;

#ifdef VECTOR_MATH
#include <immintrin.h>
#define LANEWISE(name) num num_##name(num x) __asm__(VECTOR_MATH(name)) __attribute__((const));
#else
#define LANEWISE(name)                                                                                       \
    FORMULA num num_##name(num x) {                                                                          \
        return (num){name(x[0]), name(x[1])};                                                                \
    }
#endif

LANEWISE(log)
LANEWISE(sin)

FORMULA num num_sqrt(num x) {
#if LANES == 8
    return _mm512_sqrt_pd(x);
#elif LANES == 4
    return _mm256_sqrt_pd(x);
#else
    return (num){sqrt(x[0]), sqrt(x[1])};
#endif
}

FORMULA num num_all(double value) {
    return value - (num){0};
}

/* exp x = 2^k exp r with |r| <= log(2) / 2, for x from -700 to 700, to within two roundings. One vector's
 * steps all wait for each other, so several take each step together. That takes half the time of a call to
 * glibc on each. */
enum { EXP_VECTORS = 8 };

FORMULA void nums_exp(num x[EXP_VECTORS]) {
    static const double series[] = {1,
                                    1,
                                    1.0 / 2,
                                    1.0 / 6,
                                    1.0 / 24,
                                    1.0 / 120,
                                    1.0 / 720,
                                    1.0 / 5040,
                                    1.0 / 40320,
                                    1.0 / 362880,
                                    1.0 / 3628800,
                                    1.0 / 39916800,
                                    1.0 / 479001600,
                                    1.0 / 6227020800};
    const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
    const double shift = 0x1.8p52; /* adding it leaves the nearest integer in the lowest bits */
    num shifted[EXP_VECTORS], sum[EXP_VECTORS];
    UNROLLED
    for (int v = 0; v < EXP_VECTORS; v++) {
        shifted[v] = x[v] * M_LOG2E + shift;
        x[v] = x[v] - (shifted[v] - shift) * ln2_high - (shifted[v] - shift) * ln2_low;
        sum[v] = num_all(series[13]);
    }
    ROLLED
    for (int power = 12; power >= 0; power--) {
        UNROLLED
        for (int v = 0; v < EXP_VECTORS; v++)
            sum[v] = sum[v] * x[v] + series[power];
    }
    UNROLLED
    for (int v = 0; v < EXP_VECTORS; v++)
        x[v] = (num)((lane_mask)sum[v] + ((lane_mask)shifted[v] << 52));
}

FORMULA scalar num_total(num x) {
#if LANES == 8
    return _mm512_reduce_add_pd(x);
#elif LANES == 4
    return (x[0] + x[2]) + (x[1] + x[3]);
#else
    return x[0] + x[1];
#endif
}

FORMULA bool num_all_below(num x, scalar limit) {
    lane_mask below = (lane_mask)(x < limit);
    uint64_t all = 1;
    for (int lane = 0; lane < LANES; lane++)
        all &= below[lane];
    return all;
}

FORMULA num num_narrow(wide x) {
    return x;
}

FORMULA num num_min(num x, scalar limit) {
#if LANES == 8
    return _mm512_min_pd(x, num_all(limit));
#elif LANES == 4
    return _mm256_min_pd(x, num_all(limit));
#else
    lane_mask below = (lane_mask)(x < limit);
    return (num)((below & (lane_mask)x) | (~below & (lane_mask)num_all(limit)));
#endif
}

FORMULA num num_keep_below(num value, num test, scalar limit) {
    return (num)((lane_mask)(test < limit) & (lane_mask)value);
}

/* The logarithm of the rounded sum, corrected by what the rounding lost. */
FORMULA num num_log1p(num x) {
    num sum = 1 + num_min(x, 1e300);
    return num_log(sum) + num_keep_below((x - (sum - 1)) / sum, x, 1);
}

/* The first `count` lanes come from memory, and the others are zero. */
FORMULA num lanes_load(const void *from, bool single, int64_t count) {
    if (single) {
        narrow_lanes value = {0};
        if (count >= LANES)
            memcpy(&value, from, sizeof value);
        else
            for (int i = 0; i < count; i++)
                value[i] = ((const float *)from)[i];
        return __builtin_convertvector(value, num);
    }
    num value = {0};
    if (count >= LANES)
        memcpy(&value, from, sizeof value);
    else
        for (int i = 0; i < count; i++)
            value[i] = ((const double *)from)[i];
    return value;
}

FORMULA void lanes_store(void *to, bool single, int64_t count, num value) {
    narrow_lanes narrow = __builtin_convertvector(value, narrow_lanes);
    if (count < LANES)
        memcpy(to, single ? (const void *)&narrow : (const void *)&value, count * (single ? 4 : 8));
    else if (single)
        memcpy(to, &narrow, sizeof narrow);
    else
        memcpy(to, &value, sizeof value);
}

#endif
