#include "fuzz.h"

#include <string.h>

/* Inputs that have lost the magic bytes are the table target's business. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    if (size >= 6 && memcmp(bytes, "\x93NUMPY", 6) == 0)
        fuzz_file(bytes, size);
    return 0;
}
