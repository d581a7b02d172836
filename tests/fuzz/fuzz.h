#ifndef ACGP_FUZZ_H
#define ACGP_FUZZ_H

#include <acgp/table.h>
#include <stdbool.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static inline void require(bool promise) {
    if (!promise)
        abort();
}

/* Reads the bytes as a file, for training and then for the model that came of it. */
void fuzz_file(const uint8_t *bytes, size_t size);

#endif
