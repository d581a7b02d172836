/* A text that grows. */
#ifndef ACGP_WORDS_H
#define ACGP_WORDS_H

#include "base/fault.h"

typedef struct {
    fault *fault;
    char *text; /* to be freed */
    size_t size, capacity;
} words;

/* At most a few hundred bytes at a time. */
void words_put(words *w, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
