#include "fuzz.h"

#include "gp/kernel/kernel.h"

#include <string.h>

static char *reformat(const char *text) {
    fault f = {ACGP_OK};
    kernel k = {0};
    char *formatted = kernel_parse(&k, text, &f) ? kernel_format(&k, &f) : NULL;
    kernel_fits(&k, 3, &f);
    kernel_free(&k);
    return formatted;
}

/* Whatever parses has a text form that reads back as itself. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char *text = strndup((const char *)bytes, size), *first = reformat(text),
         *second = first ? reformat(first) : NULL;
    require(!first || (second && strcmp(first, second) == 0));
    free(text);
    free(first);
    free(second);
    return 0;
}
