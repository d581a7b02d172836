/* Random numbers that depend only on a key and a counter, so that any row can be made on its own. */
#ifndef ACGP_RANDOM_H
#define ACGP_RANDOM_H

#include "base/shuffle.h"

/* In (0, 1). */
static inline double random_uniform(uint64_t key, uint64_t counter) {
    return ((double)(mix64(mix64(key) ^ mix64(~counter)) >> 12) + 0.5) * 0x1p-52;
}

/* FNV-1a, mixed once more so that every bit serves. */
static inline uint64_t hash_text(const char *text) {
    uint64_t hash = 0xcbf29ce484222325U;
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3U;
    return mix64(hash);
}

static inline double random_normal(uint64_t key, uint64_t counter) {
    return sqrt(-2 * log(random_uniform(mix64(key), counter))) *
           cos(2 * M_PI * random_uniform(~key, counter));
}

#endif
