/* A keyed permutation of 0..count-1 in O(1) memory: a Feistel network over the next power of four, applied
 * again until the value falls in range. */
#ifndef ACGP_SHUFFLE_H
#define ACGP_SHUFFLE_H

#include "base/portable.h"

typedef struct {
    uint64_t count, key;
    int half_bits; /* 0 for the identity */
} shuffle;

/* The SplitMix64 finaliser. */
PORTABLE uint64_t mix64(uint64_t z) {
    z += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

PORTABLE shuffle shuffle_make(int64_t count, uint64_t seed, bool enabled) {
    shuffle order = {(uint64_t)count, mix64(seed), enabled ? 2 : 0};
    while (enabled && order.half_bits < 32 && order.count >> (2 * order.half_bits) != 0)
        order.half_bits++;
    return order;
}

PORTABLE int64_t shuffle_at(shuffle order, int64_t position) {
    if (order.half_bits == 0)
        return position;
    uint64_t mask = ((uint64_t)1 << order.half_bits) - 1, value = (uint64_t)position;
    do {
        uint64_t left = value >> order.half_bits, right = value & mask;
        for (uint64_t round = 0; round < 8; round++) {
            uint64_t next = left ^ (mix64(order.key ^ (right << 3 | round)) & mask);
            left = right;
            right = next;
        }
        value = left << order.half_bits | right;
    } while (value >= order.count);
    return (int64_t)value;
}

#endif
