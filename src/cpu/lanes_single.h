/* As lanes.h, for a vector of floats. */
#ifndef ACGP_CPU_LANES_SINGLE_H
#define ACGP_CPU_LANES_SINGLE_H

#include "backend/jobs.h"

#include <string.h>

#define FORMULA PORTABLE

#if defined(VECTOR_AVX512)
#define LANES 16
#define VECTOR_LOG "_ZGVeN16v_logf"
#elif defined(VECTOR_AVX2)
#define LANES 8
#define VECTOR_LOG "_ZGVdN8v_logf"
#else
#define LANES 4
#endif

typedef float scalar;
typedef float num __attribute__((vector_size(4 * LANES)));
typedef uint32_t lane_mask __attribute__((vector_size(4 * LANES)));

#ifdef VECTOR_LOG
#include <immintrin.h>
num num_log(num x) __asm__(VECTOR_LOG) __attribute__((const));
#else
FORMULA num num_log(num x) {
    return (num){logf(x[0]), logf(x[1]), logf(x[2]), logf(x[3])};
}
#endif

FORMULA num num_all(float value) {
    return value - (num){0};
}

FORMULA num num_sqrt(num x) {
#if LANES == 16
    return _mm512_sqrt_ps(x);
#elif LANES == 8
    return _mm256_sqrt_ps(x);
#else
    return (num){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
#endif
}

FORMULA num num_min(num x, scalar limit) {
#if LANES == 16
    return _mm512_min_ps(x, num_all(limit));
#elif LANES == 8
    return _mm256_min_ps(x, num_all(limit));
#else
    lane_mask below = (lane_mask)(x < limit);
    return (num)((below & (lane_mask)x) | (~below & (lane_mask)num_all(limit)));
#endif
}

FORMULA num num_keep_below(num value, num test, scalar limit) {
    return (num)((lane_mask)(test < limit) & (lane_mask)value);
}

FORMULA num num_log1p(num x) {
    num sum = 1 + num_min(x, 1e37F);
    return num_log(sum) + num_keep_below((x - (sum - 1)) / sum, x, 1);
}

FORMULA scalar num_total(num x) {
#if LANES == 16
    return _mm512_reduce_add_ps(x);
#elif LANES == 8
    __m128 four = _mm256_castps256_ps128(x) + _mm256_extractf128_ps(x, 1),
           two = four + _mm_movehl_ps(four, four);
    return two[0] + two[1];
#else
    return (x[0] + x[2]) + (x[1] + x[3]);
#endif
}

/* For x from -80 to 80, to within two roundings. The polynomial is the minimax one of its form. */
enum { EXP_VECTORS = 8 };

FORMULA void nums_exp(num x[EXP_VECTORS]) {
    static const float series[] = {
        1, 1, 0.499999934F, 0.166665201F, 0.0416683942F, 0.00836878043F, 0.00138144667F};
    const float ln2_high = 0x1.62e4p-1F, ln2_low = 0x1.7f7d1cp-20F, shift = 0x1.8p23F;
    num shifted[EXP_VECTORS], sum[EXP_VECTORS];
    UNROLLED
    for (int v = 0; v < EXP_VECTORS; v++) {
        shifted[v] = x[v] * (float)M_LOG2E + shift;
        x[v] = x[v] - (shifted[v] - shift) * ln2_high - (shifted[v] - shift) * ln2_low;
        sum[v] = num_all(series[6]);
    }
    ROLLED
    for (int power = 5; power >= 0; power--) {
        UNROLLED
        for (int v = 0; v < EXP_VECTORS; v++)
            sum[v] = sum[v] * x[v] + series[power];
    }
    UNROLLED
    for (int v = 0; v < EXP_VECTORS; v++)
        x[v] = (num)((lane_mask)sum[v] + ((lane_mask)shifted[v] << 23));
}

#endif
