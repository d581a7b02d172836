/* Random numbers, one after another, from a seed. */
#ifndef ACGP_STREAM_H
#define ACGP_STREAM_H

#include "base/random.h"

#include <math.h>

typedef struct {
    uint64_t key, draws;
} stream;

static inline double uniform(stream *s) {
    return random_uniform(s->key, s->draws++);
}

static inline double normal(stream *s) {
    return random_normal(s->key, s->draws++);
}

static inline double log_uniform(stream *s, double least, double most) {
    return least * pow(most / least, uniform(s));
}

#endif
